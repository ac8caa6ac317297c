// Supplementary points: their own rows of S, times the fit's singular vectors.
#include <cmath>
#include <limits>

#include "methods/fit.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

namespace {

Projection project_rows(Context& context, const TableView& view, const Frame& frame) {
  check_structure(view);
  check_gamma(frame.gamma);
  const Index n_columns = check_selection(frame.positions, view.columns, "column");
  require_memory(8.0 * static_cast<double>(view.rows) * static_cast<double>(frame.n_axes + 16),
                 "the projection", "project fewer points at a time");
  const Cells cells = frame.allow_negative ? Cells::any_sign : Cells::non_negative;
  CheckedTable table = check_table(context, view, cells, {frame.gamma > 0.0, false});

  // A plain profile does not depend on n, and its own table's keeps every number in range.
  const bool profiles = frame.gamma == 1.0 && !frame.predicted && table.total > 0.0;
  Weights weights;
  weights.total = profiles ? table.total : frame.grand_total * table.source.factor;
  weights.rows = blended_side(std::move(table.row_totals), weights.total, frame.gamma,
                              frame.fitted_rows, frame.predicted, Place::of_row);
  weights.columns.centre = Array(n_columns);
  weights.columns.scale = Array(n_columns);
  weights.columns.occupied = n_columns;
  Matrix vectors(n_columns, frame.n_axes);
  bool in_order = n_columns == view.columns;
  for (Index j = 0; j < n_columns; ++j) {
    const double root = std::sqrt(frame.masses[j]);
    weights.columns.centre[j] = frame.margins[j];
    weights.columns.scale[j] = 1.0 / root;
    for (Index k = 0; k < frame.n_axes; ++k)
      vectors(j, k) = root * frame.standard[j * frame.n_axes + k];
    in_order &= frame.positions[static_cast<std::size_t>(j)] == j;
  }
  const double noise = tuning::centroid_noise(std::max(frame.fitted_rows, n_columns)) *
                       std::sqrt(weights.columns.centre_norm_squared());

  const auto matrix = make_operator(context, table, std::move(weights), {},
                                    in_order ? Selection{} : Selection{frame.positions});
  const bool transposed = matrix->transposed();
  const Side& side = transposed ? matrix->weights().columns : matrix->weights().rows;
  Inertias inertias = matrix->inertias(context);
  Projection points{matrix->times(context, vectors.data(), frame.n_axes, transposed),
                    std::move(transposed ? inertias.columns : inertias.rows)};
  for (Index i = 0; i < view.rows; ++i) {
    const double scale =
        side.scale[i] > 0.0 ? side.scale[i] : std::numeric_limits<double>::quiet_NaN();
    const double length = std::sqrt(points.distances[i]);
    points.distances[i] = scale * (length > noise * side.centre[i] * scale ? length : 0.0);
    for (Index k = 0; k < frame.n_axes; ++k) points.principal(i, k) *= scale;
  }
  return points;
}

}  // namespace

Projection project(const TableView& table, const Frame& frame, const Execution& execution) {
  Context context(execution);
  if (!frame.of_columns) return project_rows(context, table, frame);
  try {
    return project_rows(context, table.transposed(), frame);
  } catch (const InputError& error) {
    throw InputError({error.place().column, error.place().row}, error.complaint());
  }
}

}  // namespace chimap
