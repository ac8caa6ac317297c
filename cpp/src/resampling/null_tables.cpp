#include "resampling/null_tables.hpp"

#include <functional>
#include <limits>

#include "chimap/errors.hpp"
#include "resampling/variates.hpp"

namespace chimap {
namespace {

Buffer<Index> falling_positive(const Array& totals) {
  const auto positive = [](double total) { return total > 0.0; };
  Buffer<Index> kept(std::count_if(totals.begin(), totals.end(), positive));
  Index* next = kept.begin();
  for (const double total : totals) {
    if (positive(total)) *next++ = static_cast<Index>(total);
  }
  std::sort(kept.begin(), kept.end(), std::greater<>());
  return kept;
}

}  // namespace

NullPlan::NullPlan(Null given, const Array& row_totals, const Array& column_totals)
    : null(given), line_totals(falling_positive(column_totals)) {
  const bool uniform = null == Null::uniform;
  if (!uniform) {
    label_totals = falling_positive(row_totals);
    if (label_totals.size() > line_totals.size()) std::swap(label_totals, line_totals);
  }
  for (const Index line : line_totals) total += line;
  shares = Array(uniform ? row_totals.size() : label_totals.size());
  if (labels() > std::numeric_limits<Label>::max()) {
    throw InputError("the table has too many rows to resample; the limit is 2^32 - 1");
  }
  inverse_shares = Array(labels());
  for (Index i = 0; i < labels(); ++i) {
    shares[i] = uniform ? 1.0 / static_cast<double>(labels())
                        : static_cast<double>(label_totals[i]) / static_cast<double>(total);
    inverse_shares[i] = 1.0 / shares[i];
  }

  const Index heavy = labels() * (uniform ? tuning::binomial_worth : tuning::hypergeometric_worth);
  while (heavy_lines < lines() && line_totals[heavy_lines] >= heavy) ++heavy_lines;
  flops = static_cast<double>(heavy_lines * labels()) * tuning::flops_per_variate;
  const Index full = std::max<Index>(1 << 13, 2 * heavy);
  for (Index line = heavy_lines; line < lines(); ++line) {
    if (batches.empty() || batches.back().individuals >= full) batches.push_back({{line, line}, 0});
    ++batches.back().lines.end;
    batches.back().individuals += line_totals[line];
    flops += static_cast<double>(line_totals[line]) * tuning::flops_per_individual;
  }
}

Index NullPlan::most_entries() const {
  Index entries = 0;
  for (const Index line : line_totals) entries += std::min(line, labels());
  return entries;
}

NullTables::NullTables(Context& context, const NullPlan& plan, DrawnTable* table)
    : context_(context),
      plan_(plan),
      table_(table),
      urn_(plan.label_totals.size()),
      counts_(plan.labels(), 0) {
  Index largest = 0;
  for (const auto& batch : plan.batches) largest = std::max(largest, batch.individuals);
  labels_ = Buffer<Label>(largest + Random::overrun);
}

double NullTables::draw(Random random) {
  std::copy(plan_.label_totals.begin(), plan_.label_totals.end(), urn_.begin());
  in_urn_ = plan_.total;
  if (table_ != nullptr) table_->clear();
  double statistic = 0.0;
  for (Index line = 0, cells = 0; line < plan_.heavy_lines; ++line) {
    if ((cells += plan_.labels()) > tuning::cached_cells) {
      context_.checkpoint();
      cells = 0;
    }
    draw_counts(random, plan_.line_totals[line]);
    statistic += finish_counts(plan_.line_totals[line]);
  }
  for (const auto& batch : plan_.batches) {
    if (plan_.batches.size() > 1) context_.checkpoint();
    deal(random, batch);
    const Label* next = labels_.data();
    for (Index line = batch.lines.begin; line < batch.lines.end; ++line) {
      statistic += finish_labels(next, plan_.line_totals[line]);
      next += plan_.line_totals[line];
    }
  }
  return statistic;
}

void NullTables::draw_counts(Random& random, Index individuals) {
  Index others = std::exchange(in_urn_, in_urn_ - individuals);
  for (Index i = 0; individuals > 0; individuals -= counts_[i++]) {
    if (plan_.null == Null::uniform) {
      counts_[i] = binomial(random, individuals, 1, plan_.labels() - i);
    } else {
      counts_[i] = hypergeometric(random, individuals, urn_[i], others);
      others -= std::exchange(urn_[i], urn_[i] - counts_[i]);
    }
  }
}

void NullTables::deal(Random& random, const NullPlan::Batch& batch) {
  Label* next = labels_.data();
  if (plan_.null == Null::uniform) return random.fill(next, batch.individuals, plan_.labels());
  draw_counts(random, batch.individuals);
  for (Index i = 0; i < plan_.labels(); ++i) {
    next = std::fill_n(next, std::exchange(counts_[i], 0), static_cast<Label>(i));
  }
  // The first line takes what the others leave.
  random.shuffle(labels_.data(), batch.individuals, plan_.line_totals[batch.lines.begin]);
}

double NullTables::finish_counts(Index total) {
  const Index size = plan_.labels();
  Index* counts = counts_.data();
  if (table_ != nullptr) {
    for (Index i = 0; i < size; ++i) table_->add(i, counts[i]);
    table_->end_row();
  }
  const double *shares = plan_.shares.data(), *inverses = plan_.inverse_shares.data();
  const auto n = static_cast<double>(total);
  double squares = 0.0;
  for (Index i = 0; i < size; ++i) {
    const double residual = static_cast<double>(std::exchange(counts[i], 0)) - n * shares[i];
    squares += residual * residual * inverses[i];
  }
  return squares / n;
}

double NullTables::finish_labels(const Label* labels, Index total) {
  Index* counts = counts_.data();
#pragma GCC unroll 4
  for (Index k = 0; k < total; ++k) ++counts[labels[k]];
  if (2 * total >= plan_.labels()) return finish_counts(total);

  // Most cells are empty, so the line is far from its expected counts, and little cancels in
  // sum(count^2 / expected) - total.
  const double* inverses = plan_.inverse_shares.data();
  double squares = 0.0;
  for (Index k = 0; k < total; ++k) {
    const Index count = std::exchange(counts[labels[k]], 0);
    squares += static_cast<double>(count * count) * inverses[labels[k]];
    if (table_ != nullptr && count > 0) table_->add(labels[k], count);
  }
  if (table_ != nullptr) table_->end_row();
  return squares / static_cast<double>(total) - static_cast<double>(total);
}

}  // namespace chimap
