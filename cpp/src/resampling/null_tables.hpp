// Tables drawn under a null, a line at a time, in memory that follows the margins alone.
//
// A line is a row or a column, and its individuals carry the labels of the other side. A heavy line
// is drawn cell by cell, as in Patefield (1981), at a cost that its total does not affect. A light
// one is drawn individual by individual, at a cost that its empty cells do not affect. With both
// margins fixed, light lines go in batches: a batch is drawn like one heavy line, and its labels
// are then shuffled in the cache and dealt out.
#pragma once

#include <vector>

#include "resampling/drawn_table.hpp"
#include "resampling/random.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// What all draws share. Lines and labels that must stay empty are left out.
struct NullPlan {
  NullPlan(Null null, const Array& row_totals, const Array& column_totals);

  struct Batch {
    Range lines;
    Index individuals;
  };

  Index lines() const { return line_totals.size(); }
  Index labels() const { return shares.size(); }
  /// The most cells that are not 0.
  Index most_entries() const;

  Null null;
  Index total = 0;
  Buffer<Index> line_totals;   ///< Falling. Under the uniform null the lines are the columns.
  Buffer<Index> label_totals;  ///< Under independence.
  Array shares;                ///< The chance of each label,
  Array inverse_shares;
  Index heavy_lines = 0;
  std::vector<Batch> batches;  ///< Of the light lines.
  double flops = 0.0;          ///< Of a draw.
};

class NullTables {
 public:
  /// Each draw is also written to `table`, lines by labels, unless that is null.
  NullTables(Context& context, const NullPlan& plan, DrawnTable* table);

  /// Returns the chi-square statistic of the draw.
  double draw(Random random);

 private:
  /// Puts the labels of some individuals in counts_, and under independence takes them from the
  /// urn.
  void draw_counts(Random& random, Index individuals);
  void deal(Random& random, const NullPlan::Batch& batch);
  // Both finish a line, return its part of the statistic, and leave counts_ at zero.
  double finish_counts(Index total);
  double finish_labels(const Label* labels, Index total);

  Context& context_;
  const NullPlan& plan_;
  DrawnTable* table_;
  Buffer<Index> urn_;
  Index in_urn_ = 0;
  Buffer<Index> counts_;
  Buffer<Label> labels_;
};

}  // namespace chimap
