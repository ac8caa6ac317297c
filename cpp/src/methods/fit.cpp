// The fit of any method of one table: its transform, its weights, a solver and the points.
#include "methods/fit.hpp"

#include <string>

#include "methods/description.hpp"
#include "runtime/tuning.hpp"
#include "tables/owned.hpp"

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

double tolerance_of(const Options& options) {
  const double tolerance = options.tolerance.value_or(tuning::lanczos_tolerance);
  if (tolerance >= tuning::least_tolerance && tolerance <= tuning::most_tolerance) return tolerance;
  throw InputError("the tolerance must be from 1e-12 to 0.1");
}

Shape shape_of(const TableView& table, const Options& options) {
  check_structure(table);
  check(options);
  if (options.subset_rows || options.subset_columns) require(options, Ability::subsets);
  const Index rows = check_selection(options.subset_rows, table.rows, "row");
  const Index columns = check_selection(options.subset_columns, table.columns, "column");
  Shape shape{std::max(rows, columns),
              std::min(rows, columns),
              axes_wanted(options.n_axes, rows, columns),
              {}};
  if (table.sparse()) shape.sparse_entries = table.entries;
  shape.tolerance = tolerance_of(options);
  return shape;
}

Plan plan_fit(const TableView& table, const Options& options) {
  return make_plan(shape_of(table, options), options.solver);
}

static Weighed weighed_by(const Method& method) { return {method.gamma > 0.0, true}; }

WholeTable::WholeTable(CheckedTable& table, const Options& options)
    : options_(options), grand_total_(table.total / table.source.factor) {
  const auto weigh = options.description->weigh;
  if (weigh == nullptr) throw InputError(title(options, false) + " needs more than a table");
  Array totals = options.multiplicities != nullptr ? table.row_totals.copy() : Array();
  weights = weigh(table, options);
  if (options.multiplicities != nullptr) {
    weights.rows =
        repeated_rows(std::move(totals), table.total, options.gamma, options.multiplicities);
  }
  n_rows_ = weights.rows.size();
  n_columns_ = weights.columns.size();
  empty_rows_ = weights.rows.empty_points();
  empty_columns_ = weights.columns.empty_points();
}

void WholeTable::record_in(Ordination& result) {
  result.method = options_;
  result.grand_total = grand_total_;
  result.rows.count = n_rows_;
  result.columns.count = n_columns_;
  result.rows.subset = options_.subset_rows;
  result.columns.subset = options_.subset_columns;
  result.empty_rows = std::move(empty_rows_);
  result.empty_columns = std::move(empty_columns_);
}

Ordination fit(Context& context, const TableView& view, const Options& options, const Plan& plan) {
  // The operator would make this copy too, but the choice of a solver depends on it.
  if (plan.automatic && residual_kind(options) == ResidualKind::freeman_tukey) {
    if (const auto copy = sparse_copy(context, view))
      return fit(context, copy->view(), options, plan_fit(copy->view(), options));
  }
  std::optional<Transformed> transformed;
  if (const Transform* transform = options.description->transform) {
    transformed = transform->apply(context, checked_for_transform(context, view), options);
  }
  CheckedTable table =
      check_table(context, transformed ? transformed->table.view() : view,
                  transformed ? transformed->cells : cells_of(options), weighed_by(options));
  WholeTable whole(table, options);
  select(whole.weights, options);
  const bool averaging = is_averaging(whole.weights, table.kinds.non_negative);

  const auto matrix = make_operator(context, table, std::move(whole.weights), options.subset_rows,
                                    options.subset_columns);
  if (plan.solver == Solver::lanczos) matrix->expect_many_passes(context);
  Problem problem(*matrix, plan.shape.axes, averaging);
  problem.tolerance = plan.shape.tolerance;
  Ordination result = ordinate(context, *matrix, problem, solve(context, problem, plan));
  whole.record_in(result);
  if (transformed) {
    result.grand_total /= transformed->factor;
    result.rows.offsets = std::move(transformed->row_offsets);
    result.columns.offsets = std::move(transformed->column_offsets);
  }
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
