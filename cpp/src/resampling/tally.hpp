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
  Index labels() const { return shares.size(); }
  /// The leading lines, which have at least this many individuals a cell.
  Index lines_above(Index per_cell) const;
  /// The most cells that are not 0.
  Index most_entries() const;

  Index total = 0;
  Buffer<Index> line_totals;   ///< Falling. Under the uniform null the lines are the columns.
  Buffer<Index> label_totals;  ///< Under independence.
  Array shares;                ///< The chance of each label.
  Array inverse_shares;
};

/// One thread's scratch. A sampler puts a line into counts(), which start as zeros, and ends it.
class Tally {
 public:
  /// With `keep_table`, each draw is also written out, lines by labels.
  Tally(Context& context, const NullMargins& margins, bool keep_table);

  void start();
  Index* counts() { return counts_.data(); }
  void end_line(Index total);

  /// Whether a line has so few individuals that visiting them beats visiting its cells.
  bool is_sparse(Index total) const { return 2 * total < margins_.labels(); }
  /// A sparse line, from the label of each individual instead of counts().
  void add_line(const Label* labels, Index total);

  /// Room for the labels of some individuals.
  Label* labels(Index count);
  /// For a sampler's own use.
  Index* urn() { return urn_.data(); }

  double statistic() const { return statistic_; }
  TableView table() const { return table_->view(); }

 private:
  void spend(Index work);

  Context& context_;
  const NullMargins& margins_;
  std::optional<DrawnTable> table_;
  Buffer<Index> counts_, urn_;
  Buffer<Label> labels_;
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
