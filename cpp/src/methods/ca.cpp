// CA, CA of raw data, their blend, non-symmetric CA and subset CA.
#include <string>

#include "methods/fit.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

void refuse_empty(const Side& side, const Selection& selection, Place (*place)(Index)) {
  if (side.occupied == side.size()) return;
  const Index first = side.empty_points().front();
  throw InputError(
      place(selection ? (*selection)[static_cast<std::size_t>(first)] : first),
      "it is empty (all zeros), so it has no profile; drop it, or pass empty=\"warn\"");
}

Index check_selection(const Selection& selection, Index count, const std::string& noun) {
  if (!selection) return count;
  if (selection->empty()) throw InputError("the subset of " + noun + "s is empty");
  std::vector<Index> sorted = *selection;
  std::sort(sorted.begin(), sorted.end());
  for (const Index position : {sorted.front(), sorted.back()}) {
    if (position >= 0 && position < count) continue;
    throw InputError("the subset asks for " + noun + " " + std::to_string(position) +
                     ", but the table has " + noun + "s 0 to " + std::to_string(count - 1));
  }
  if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end()); twice != sorted.end()) {
    throw InputError(noun == "row" ? Place::of_row(*twice) : Place::of_column(*twice),
                     "it is in the subset twice; list it once");
  }
  return static_cast<Index>(sorted.size());
}

void select(Weights& weights, const Options& options) {
  if (options.subset_rows) weights.rows = weights.rows.subset(*options.subset_rows);
  if (options.subset_columns) weights.columns = weights.columns.subset(*options.subset_columns);
  if (!options.allow_empty) {
    refuse_empty(weights.rows, options.subset_rows, Place::of_row);
    refuse_empty(weights.columns, options.subset_columns, Place::of_column);
  }
}

Index axes_wanted(Index n_axes, Index rows, Index columns) {
  if (n_axes < automatic_axes) throw InputError("the number of axes cannot be negative");
  const bool large =
      static_cast<double>(rows) * static_cast<double>(columns) > tuning::all_axes_up_to_cells;
  if (n_axes == automatic_axes && large) n_axes = tuning::axes_of_a_large_table;
  return std::min({rows, columns, n_axes >= 0 ? n_axes : rows});
}

Shape shape_of(const TableView& table, const Options& options) {
  check_structure(table);
  check_gamma(options.gamma);
  if (options.predictor != Predictor::none && options.gamma != 1.0) {
    throw InputError("non-symmetric CA is defined for gamma = 1 only");
  }
  const Index rows = check_selection(options.subset_rows, table.rows, "row");
  const Index columns = check_selection(options.subset_columns, table.columns, "column");
  Shape shape{std::max(rows, columns),
              std::min(rows, columns),
              axes_wanted(options.n_axes, rows, columns),
              {}};
  if (table.sparse()) shape.sparse_entries = table.entries;
  return shape;
}

Plan plan_fit(const TableView& table, const Options& options) {
  return make_plan(shape_of(table, options), options.solver);
}

Ordination fit(Context& context, const TableView& view, const Options& options, const Plan& plan) {
  const Cells cells = options.allow_negative ? Cells::any_sign : Cells::non_negative;
  CheckedTable table = check_table(context, view, cells, {options.gamma > 0.0, true});
  Weights weights = weigh(table, options.gamma, options.predictor);
  std::vector<Index> empty_rows = weights.rows.empty_points();
  std::vector<Index> empty_columns = weights.columns.empty_points();
  select(weights, options);
  const bool averaging = weights.rows.closed && weights.columns.closed &&
                         options.predictor == Predictor::none && table.kinds.non_negative;

  const auto matrix = make_operator(context, table, std::move(weights), options.subset_rows,
                                    options.subset_columns);
  if (plan.solver == Solver::lanczos) matrix->expect_many_passes(context);
  const Problem problem(*matrix, plan.shape.axes, averaging);
  Ordination result = ordinate(context, *matrix, problem, solve(context, problem, plan));
  result.grand_total = table.total / table.source.factor;
  result.empty_rows = std::move(empty_rows);
  result.empty_columns = std::move(empty_columns);
  return result;
}

Ordination ca(const TableView& table, const Options& options, const Execution& execution) {
  const Plan plan = plan_fit(table, options);
  Context context(execution, plan.load());
  // In a tall table the passes are most of the work. A thread that is there from the first of them
  // finds its rows in its own cache.
  if (plan.solver == Solver::gram && plan.shape.rows >= 8 * plan.shape.columns) {
    context.start_threads(
        context.parts(plan.product_flops(), plan.shape.rows / tuning::panel_lines));
  }
  return fit(context, table, options, plan);
}

}  // namespace chimap
