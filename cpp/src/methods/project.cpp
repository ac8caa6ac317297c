// Supplementary points: their own rows of S, times the fit's singular vectors.
#include <cmath>
#include <limits>
#include <numeric>

#include "methods/description.hpp"
#include "methods/fit.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

/// The fit's columns that have a mass: their weights, their singular vectors V = sqrt(m) G / sigma,
/// and where each is in the new table.
struct Basis {
  Basis(const PointsView& columns, const std::vector<Index>& order) {
    const Matrix all = derive(Figure::contribution_coordinates, columns);
    const Index count = std::count_if(columns.masses, columns.masses + columns.size,
                                      [](double m) { return m > 0; });
    weights = {Array(count), Array(count), count};
    vectors = Matrix(count, columns.n_axes);
    for (Index j = 0, kept = 0; j < columns.size; ++j) {
      if (!(columns.masses[j] > 0.0)) continue;
      weights.centre[kept] = columns.margins[j];
      weights.scale[kept] = 1.0 / std::sqrt(columns.masses[j]);
      std::copy_n(all.row(j), all.columns, vectors.row(kept++));
      positions.push_back(
          order.at(static_cast<std::size_t>(columns.subset ? columns.subset[j] : j)));
    }
  }

  /// No value if they are all the columns of the new table, in order.
  Selection selection(Index count) const {
    const bool all = static_cast<Index>(positions.size()) == count;
    return all && std::is_sorted(positions.begin(), positions.end()) ? Selection{} : positions;
  }

  Side weights;
  Matrix vectors;
  std::vector<Index> positions;
};

/// The new rows as the fit would have seen them: transformed, and without the counts in its empty
/// columns, which it gave no place.
class NewRows {
 public:
  NewRows(Context& context, const FitView& fit, const TableView& given,
          const std::vector<Index>& order)
      : view(given), cells(cells_of(fit.method)) {
    const Transform* transform = fit.method.description->transform;
    if (transform == nullptr && fit.columns.n_empty == 0) return;
    const CheckedTable whole = transform ? checked_for_transform(context, view)
                                         : check_table(context, view, cells, {false, false});
    Buffer<bool> dropped(view.columns, false);
    for (Index k = 0; k < fit.columns.n_empty; ++k) {
      const Index j = order.at(static_cast<std::size_t>(fit.columns.empty[k]));
      dropped[j] = true;
      if (whole.column_totals[j] != 0.0) ignored.push_back(fit.columns.empty[k]);
    }
    const bool drop = !ignored.empty() || (fit.columns.n_empty > 0 && !whole.kinds.non_negative);
    if (transform == nullptr && !drop) return;
    own_ = transform ? transform->apply_to_new_rows(context, whole, fit, order)
                     : Transformed{{context, view}, cells};
    if (drop) {
      own_->table.change_each(context, 1.0, [&](Index, Index j, double& cell) {
        if (dropped[j]) cell = 0.0;
      });
    }
    view = own_->table.view();
    cells = own_->cells;
  }

  TableView view;
  Cells cells;
  std::vector<Index> ignored;

 private:
  std::optional<Transformed> own_;
};

Projection project_rows(Context& context, const FitView& fit, const TableView& view,
                        const std::vector<Index>& order) {
  const Method& method = fit.method;
  const Index n_axes = fit.columns.n_axes;
  require_memory(8.0 * static_cast<double>(view.rows) * static_cast<double>(n_axes + 16),
                 "the projection", "project fewer points at a time");
  NewRows rows(context, fit, view, order);
  CheckedTable table = check_table(context, rows.view, rows.cells, {method.gamma > 0.0, false});
  Basis basis(fit.columns, order);
  if (basis.positions.empty()) {
    throw InputError("every point of the fit's subset is empty, so it cannot place others");
  }
  check_selection(basis.positions, view.columns, "column");

  // A plain profile does not depend on n, and its own table's keeps every number in range.
  const bool predicted = method.predictor == Predictor::columns;
  const bool profiles = method.gamma == 1.0 && !predicted && table.total > 0.0;
  const double total = profiles ? table.total : fit.grand_total * table.source.factor;
  Weights weights{blended_side(std::move(table.row_totals), total, method.gamma, fit.rows.count,
                               predicted, Place::of_row),
                  std::move(basis.weights), total};
  const double noise = tuning::centroid_noise(std::max(fit.rows.count, basis.vectors.rows)) *
                       std::sqrt(weights.columns.centre_norm_squared());

  const auto matrix =
      make_operator(context, table, std::move(weights), {}, basis.selection(view.columns));
  const bool transposed = matrix->transposed();
  const Side& side = transposed ? matrix->weights().columns : matrix->weights().rows;
  Inertias inertias = matrix->inertias(context);
  Projection points{matrix->times(context, basis.vectors.data(), n_axes, transposed),
                    std::move(transposed ? inertias.columns : inertias.rows),
                    std::move(rows.ignored)};
  for (Index i = 0; i < view.rows; ++i) {
    const double scale =
        side.scale[i] > 0.0 ? side.scale[i] : std::numeric_limits<double>::quiet_NaN();
    const double length = std::sqrt(points.distances[i]);
    points.distances[i] = scale * (length > noise * side.centre[i] * scale ? length : 0.0);
    for (Index k = 0; k < n_axes; ++k) points.principal(i, k) *= scale;
  }
  return points;
}

/// The same fit, as that of the transposed table. Gamma blends the weights of the rows alone.
FitView transposed(FitView fit) {
  std::swap(fit.rows, fit.columns);
  fit.method.gamma = 1.0;
  Predictor& predictor = fit.method.predictor;
  if (predictor != Predictor::none) {
    predictor = predictor == Predictor::rows ? Predictor::columns : Predictor::rows;
  }
  return fit;
}

}  // namespace

Projection project(const FitView& fit, const TableView& table, bool of_columns,
                   const Selection& order, const Execution& execution) {
  check(fit.method);
  if (of_columns || !can(fit.method, Ability::average_rows)) {
    require(fit.method, of_columns ? Ability::project_columns : Ability::project_rows);
  }
  check_structure(table);
  const char* noun = of_columns ? "row" : "column";
  const Index given = of_columns ? table.rows : table.columns;
  const Index needed = (of_columns ? fit.rows : fit.columns).count;
  if (given != needed || check_selection(order, given, noun) != needed) {
    throw InputError("the new table has " + std::to_string(given) + " " + noun +
                     "s, but needs the fitted table's " + std::to_string(needed));
  }
  std::vector<Index> same(order ? 0 : static_cast<std::size_t>(given));
  std::iota(same.begin(), same.end(), 0);
  const std::vector<Index>& places = order ? *order : same;

  Context context(execution);
  if (!of_columns) return project_rows(context, fit, table, places);
  try {
    return project_rows(context, transposed(fit), table.transposed(), places);
  } catch (const MemoryShortage&) {
    throw;
  } catch (const InputError& error) {
    throw InputError({error.place().column, error.place().row}, error.complaint());
  }
}

}  // namespace chimap
