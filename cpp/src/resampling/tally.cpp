#include "resampling/tally.hpp"

#include <cmath>
#include <functional>
#include <limits>

#include "core/errors.hpp"
#include "runtime/partial_sums.hpp"
#include "tables/source.hpp"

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
  n_labels = uniform ? row_totals.size() : label_totals.size();
  if (labels() > std::numeric_limits<Label>::max()) {
    throw InputError("the table has too many rows to resample; the limit is 2^32 - 1");
  }
  shares = Array(padded(labels()), 0.0);
  inverse_shares = Array(labels());
  label_scales = shares.copy();
  for (Index i = 0; i < labels(); ++i) {
    shares[i] = uniform ? 1.0 / static_cast<double>(labels())
                        : static_cast<double>(label_totals[i]) / static_cast<double>(total);
    inverse_shares[i] = 1.0 / shares[i];
    label_scales[i] = std::sqrt(inverse_shares[i]);
  }
  line_centres = Array(lines());
  line_scales = Array(lines());
  for (Index i = 0; i < lines(); ++i) {
    line_centres[i] = static_cast<double>(line_totals[i]);
    line_scales[i] = 1.0 / std::sqrt(line_centres[i]);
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
      width_(padded(margins.labels())),
      block_(std::max<Index>(1, tuning::tallied_cells / width_), width_),
      squares_(width_ + block_.rows, 0.0),
      counts_(block_.values.size(), 0),
      urn_(margins.label_totals.size()) {
  if (keep_table) table_.emplace(margins.lines(), margins.labels(), margins.most_entries());
}

void Tally::start() {
  statistic_ = 0.0;
  added_ = 0;
  if (table_) table_->clear();
}

void Tally::spend(Index work) {
  if ((work_ += work) < tuning::cached_cells) return;
  work_ = 0;
  context_.checkpoint();
}

template <class Count>
void Tally::keep(const Count* counts, Index stride, Index lines) {
  for (Index line = 0; table_ && line < lines; ++line) {
    for (Index i = 0; i < margins_.labels(); ++i) table_->add(i, counts[line * stride + i]);
    table_->end_row();
  }
}

void Tally::add_pending() {
  if (pending_ == 0) return;
  const Index cells = pending_ * width_;
  keep(counts_.data(), width_, pending_);
  kernels().convert(Number::int64, counts_.data(), 0, 1, 1, cells, 1.0, block_.data(), 0);
  std::fill_n(counts_.begin(), cells, 0);
  // With centres that are the lines' totals, and a total of 1, S holds Pearson's residuals.
  kernels().standardize({pending_, width_, block_.data(), width_, 1.0, margins_.lines_from(added_),
                         margins_.label_weights(), nullptr, 0, &squares_[width_], squares_.data()});
  statistic_ += pairwise_sum(&squares_[width_], pending_);
  added_ += std::exchange(pending_, 0);
  spend(cells);
}

void Tally::add_lines(const std::int16_t* counts, Index stride, Index lines) {
  add_pending();
  keep(counts, stride, lines);
  statistic_ += kernels().chi_square(
      {counts, stride, lines, width_, margins_.lines_from(added_), margins_.label_weights()});
  added_ += lines;
  spend(lines * width_);
}

double Tally::statistic() {
  add_pending();
  return statistic_;
}

void Tally::add_line(const Label* labels, Index total) {
  Index* counts = this->counts();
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
