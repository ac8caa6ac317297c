// One analysis, inside a context that the caller owns.
#pragma once

#include "core/ca.hpp"
#include "solvers/solvers.hpp"

namespace chimap {

/// Throws unless the positions are distinct and below `count`. Returns how many are selected.
Index check_selection(const Selection& selection, Index count, const std::string& noun);

/// Throws if a side, whose points are `selection`, has an empty one.
void refuse_empty(const Side& side, const Selection& selection, Place (*place)(Index));

/// Cuts the weights to the subsets, and refuses empty points if the options say so.
void select(Weights& weights, const Options& options);

inline Cells cells_of(ResidualKind residuals, bool allow_negative) {
  if (residuals == ResidualKind::freeman_tukey) return Cells::never_negative;
  return allow_negative ? Cells::any_sign : Cells::non_negative;
}
inline Cells cells_of(const Method& method) {
  return cells_of(residual_kind(method), method.allow_negative);
}

/// Whether each side's points are weighted averages of the other's; see Problem::averaging.
inline bool is_averaging(const Weights& weights, bool non_negative) {
  return weights.rows.closed && weights.columns.closed && !weights.rows.predicted &&
         !weights.columns.predicted && non_negative;
}

/// A table's weights by its method, before any subset, and what a fit keeps of them.
class WholeTable {
 public:
  /// Takes the table's totals.
  WholeTable(CheckedTable& table, const Options& options);
  void record_in(Ordination& result);

  Weights weights;

 private:
  const Options& options_;
  double grand_total_;
  Index n_rows_, n_columns_;
  std::vector<Index> empty_rows_, empty_columns_;
};

Index axes_wanted(Index n_axes, Index rows, Index columns);

/// Checked, or the default.
double tolerance_of(const Options& options);

/// Checks all that can be checked without reading a cell.
Shape shape_of(const TableView& table, const Options& options);
/// That, and the choice of a solver.
Plan plan_fit(const TableView& table, const Options& options);

Ordination fit(Context& context, const TableView& table, const Options& options, const Plan& plan);

/// From singular vectors to the points of a map. Uses up the operator and the solution.
Ordination ordinate(Context& context, Operator& matrix, const Problem& problem,
                    Decomposition&& solution);

}  // namespace chimap
