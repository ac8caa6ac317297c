// Supplementary points: their own rows of S, times the fit's singular vectors.
#include <cmath>
#include <limits>

#include "methods/fit.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

namespace {

/// The table with zeros in some columns. It keeps its values in `storage`.
TableView without_columns(Context& context, TableView view, const std::vector<Index>& columns,
                          Array& storage) {
  Buffer<bool> dropped(view.columns, false);
  for (const Index j : columns) dropped[j] = true;
  const bool sparse = view.sparse();
  const Index height = sparse ? 1 : view.rows;
  const Index width = sparse ? line_offset(view, line_count(view)) : view.columns;
  require_memory(8.0 * static_cast<double>(height) * static_cast<double>(width), "the projection",
                 "project fewer points at a time");
  storage = Array(height * width);
  context.kernels().convert(view.number, view.values, view.row_stride,
                            sparse ? 1 : view.column_stride, height, width, 1.0, storage.data(),
                            width);
  for (Index line = 0; line < line_count(view); ++line) {
    const Index begin = sparse ? line_offset(view, line) : line * width;
    const Index end = sparse ? line_offset(view, line + 1) : begin + width;
    for (Index k = begin; k < end; ++k) {
      const Index j = !sparse                        ? k - begin
                      : view.storage == Storage::csc ? line
                      : view.wide_indices ? static_cast<const std::int64_t*>(view.indices)[k]
                                          : static_cast<const std::int32_t*>(view.indices)[k];
      if (dropped[j]) storage[k] = 0.0;
    }
  }
  view.number = Number::float64;
  view.values = storage.data();
  if (!sparse) view.row_stride = width, view.column_stride = 1;
  return view;
}

Projection project_rows(Context& context, const TableView& view, const Frame& frame) {
  check_structure(view);
  check_gamma(frame.gamma);
  const Index n_columns = check_selection(frame.positions, view.columns, "column");
  require_memory(8.0 * static_cast<double>(view.rows) * static_cast<double>(frame.n_axes + 16),
                 "the projection", "project fewer points at a time");
  const Cells cells = frame.allow_negative ? Cells::any_sign : Cells::non_negative;
  Array kept;
  TableView used = view;
  if (!frame.ignored.empty()) {
    check_selection(frame.ignored, view.columns, "column");
    const CheckedTable whole = check_table(context, view, cells, {false, false});
    const auto counted = [&](Index j) { return whole.column_totals[j] != 0.0; };
    if (frame.allow_negative || std::any_of(frame.ignored.begin(), frame.ignored.end(), counted)) {
      used = without_columns(context, view, frame.ignored, kept);
    }
  }
  CheckedTable table = check_table(context, used, cells, {frame.gamma > 0.0, false});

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
  } catch (const MemoryShortage&) {
    throw;
  } catch (const InputError& error) {
    throw InputError({error.place().column, error.place().row}, error.complaint());
  }
}

}  // namespace chimap
