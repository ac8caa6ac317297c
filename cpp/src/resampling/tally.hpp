// The chi-square statistic of a null table, which is drawn a line at a time and never held whole.
// A line is a row or a column, and its individuals carry the labels of the other side.
#pragma once

#include <memory>
#include <optional>

#include "resampling/drawn_table.hpp"
#include "resampling/random.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// What every draw has in common. Lines and labels that must stay empty are left out.
struct NullMargins {
  NullMargins(Null null, const Array& row_totals, const Array& column_totals);

  Index lines() const { return line_totals.size(); }
  Index labels() const { return n_labels; }
  /// The leading lines, which have at least this many individuals a cell.
  Index lines_above(Index per_cell) const;
  /// The most cells that are not 0.
  Index most_entries() const;
  /// Those that give Pearson's residuals.
  SideWeights lines_from(Index first) const { return {&line_centres[first], &line_scales[first]}; }
  SideWeights label_weights() const { return {shares.data(), label_scales.data()}; }

  Index total = 0, n_labels = 0;
  Buffer<Index> line_totals;   ///< Decreasing. Under the uniform null the lines are the columns.
  Buffer<Index> label_totals;  ///< Under independence.
  Array shares;                ///< The probability of each label, padded with zeros.
  Array inverse_shares;
  Array line_centres, line_scales, label_scales;
};

/// One thread's scratch. A sampler puts each line in turn into counts(), which start as zeros, and
/// ends it. Lines are added up a block at a time, in vector loops.
class Tally {
 public:
  /// With `keep_table`, each draw is also written out, lines by labels.
  Tally(Context& context, const NullMargins& margins, bool keep_table);

  void start();
  Index* counts() { return &counts_[pending_ * width_]; }
  void end_line() {
    if (++pending_ == block_.rows) add_pending();
  }

  /// Some whole lines, `stride` apart and padded with zeros, instead of counts().
  void add_lines(const std::int16_t* counts, Index stride, Index lines);

  /// Whether a line has so few individuals that visiting them beats visiting its cells.
  bool is_sparse(Index total) const { return 2 * total < margins_.labels(); }
  /// Adds a sparse line from the label of each individual, instead of counts(). Only sparse lines
  /// may follow it.
  void add_line(const Label* labels, Index total);

  /// Room for the labels of some individuals.
  Label* labels(Index count) { return room(labels_, count); }
  /// For a sampler's own use.
  Index* urn() { return urn_.data(); }
  std::int16_t* small_counts(Index count) { return room(small_counts_, count); }
  const Kernels& kernels() const { return context_.kernels(); }

  double statistic();
  /// After statistic().
  TableView table() const { return table_->view(); }

 private:
  template <class T>
  static T* room(Buffer<T>& buffer, Index count) {
    if (buffer.size() < count) buffer = Buffer<T>(count);
    return buffer.data();
  }
  template <class Count>
  void keep(const Count* counts, Index stride, Index lines);
  void add_pending();
  void spend(Index work);

  Context& context_;
  const NullMargins& margins_;
  std::optional<DrawnTable> table_;
  Index width_;
  Matrix block_;
  Array squares_;
  Buffer<Index> counts_, urn_;
  Index added_ = 0, pending_ = 0;  ///< Lines in the statistic, and in the block.
  Buffer<Label> labels_;
  Buffer<std::int16_t> small_counts_;
  double statistic_ = 0.0;
  Index work_ = 0;  ///< Since the last checkpoint.
};

/// Draws tables under one null. All threads share it.
struct NullSampler {
  virtual ~NullSampler() = default;
  virtual void draw(Random random, Tally& tally) const = 0;
  virtual double flops() const = 0;
};

std::unique_ptr<NullSampler> fixed_margins_sampler(const NullMargins& margins);
std::unique_ptr<NullSampler> uniform_sampler(const NullMargins& margins);

}  // namespace chimap
