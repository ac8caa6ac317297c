#include "resampling/tally.hpp"

#include <functional>
#include <limits>

#include "core/errors.hpp"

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

NullMargins::NullMargins(Null null, const Array& row_totals, const Array& column_totals)
    : line_totals(falling_positive(column_totals)) {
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
}

Index NullMargins::lines_above(Index per_cell) const {
  return std::count_if(line_totals.begin(), line_totals.end(),
                       [&](Index line) { return line >= per_cell * labels(); });
}

Index NullMargins::most_entries() const {
  Index entries = 0;
  for (const Index line : line_totals) entries += std::min(line, labels());
  return entries;
}

Tally::Tally(Context& context, const NullMargins& margins, bool keep_table)
    : context_(context),
      margins_(margins),
      counts_(margins.labels(), 0),
      urn_(margins.label_totals.size()) {
  if (keep_table) table_.emplace(margins.lines(), margins.labels(), margins.most_entries());
}

void Tally::start() {
  statistic_ = 0.0;
  if (table_) table_->clear();
}

Label* Tally::labels(Index count) {
  if (labels_.size() < count) labels_ = Buffer<Label>(count);
  return labels_.data();
}

void Tally::spend(Index work) {
  if ((work_ += work) < tuning::cached_cells) return;
  work_ = 0;
  context_.checkpoint();
}

void Tally::end_line(Index total) {
  const Index size = margins_.labels();
  Index* counts = counts_.data();
  if (table_) {
    for (Index i = 0; i < size; ++i) table_->add(i, counts[i]);
    table_->end_row();
  }
  const double *shares = margins_.shares.data(), *inverses = margins_.inverse_shares.data();
  const auto n = static_cast<double>(total);
  double squares = 0.0;
  for (Index i = 0; i < size; ++i) {
    const double residual = static_cast<double>(std::exchange(counts[i], 0)) - n * shares[i];
    squares += residual * residual * inverses[i];
  }
  statistic_ += squares / n;
  spend(size);
}

void Tally::add_line(const Label* labels, Index total) {
  Index* counts = counts_.data();
  for (Index k = 0; k < total; ++k) ++counts[labels[k]];
  // Most cells are empty, so the line is far from its expected counts, and little cancels in
  // sum(count^2 / expected) - total.
  const double* inverses = margins_.inverse_shares.data();
  double squares = 0.0;
  for (Index k = 0; k < total; ++k) {
    const Index count = std::exchange(counts[labels[k]], 0);
    squares += static_cast<double>(count * count) * inverses[labels[k]];
    if (table_ && count > 0) table_->add(labels[k], count);
  }
  if (table_) table_->end_row();
  statistic_ += squares / static_cast<double>(total) - static_cast<double>(total);
  spend(total);
}

}  // namespace chimap
