#include "api/result.hpp"

#include <limits>

namespace chimap::api {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

bool absent(const chimap_array& array) { return array.layers < 0; }

void add_points(Fields& fields, chimap_field side, const Points& points,
                const std::vector<Index>& empty) {
  fields.lend(side + CHIMAP_ROW_MASSES, points.masses);
  fields.lend(side + CHIMAP_ROW_INERTIAS, points.inertias);
  fields.lend(side + CHIMAP_ROW_PRINCIPAL, points.principal);
  if (points.cos2.rows > 0) fields.lend(side + CHIMAP_ROW_COS2, points.cos2);
  fields.add(side + CHIMAP_EMPTY_ROWS, empty);
}

std::optional<Figure> figure_of(chimap_field row_field) {
  switch (row_field) {
    case CHIMAP_ROW_DISTANCES:
      return Figure::distances;
    case CHIMAP_ROW_STANDARD:
      return Figure::standard;
    case CHIMAP_ROW_CONTRIBUTION_COORDINATES:
      return Figure::contribution_coordinates;
    case CHIMAP_ROW_CONTRIBUTIONS:
      return Figure::contributions;
    case CHIMAP_ROW_COS2:
      return Figure::cos2;
    default:
      return {};
  }
}

/// `first` is the first of some tables of a batch, whose figures follow one another.
Array derive_each(Figure figure, PointsView first, Index layers) {
  if (layers == 1) return std::move(derive(figure, first).values);
  const Index cells = first.size * first.n_axes;
  const Index each = figure == Figure::distances ? first.size : cells;
  Array values(layers * each);
  for (Index layer = 0; layer < layers; ++layer) {
    std::copy_n(derive(figure, first).data(), each, values.data() + layer * each);
    first.principal += cells;
    first.masses += first.size;
    first.inertias += first.size;
    first.singular_values += first.n_axes;
  }
  return values;
}

}  // namespace

void Fields::add(chimap_field field, Array values, Extents extents) {
  entries_.push_back({field, extents, false, std::move(values), {}});
}

void Fields::add(chimap_field field, Buffer<Index> integers, Extents extents) {
  entries_.push_back({field, extents, true, {}, std::move(integers)});
}

void Fields::add(chimap_field field, Array values) {
  const Index size = values.size();
  add(field, std::move(values), {1, size, 1});
}

void Fields::add(chimap_field field, Matrix matrix) {
  add(field, std::move(matrix.values), {1, matrix.rows, matrix.columns});
}

void Fields::add(chimap_field field, const std::vector<Index>& integers) {
  const auto size = static_cast<Index>(integers.size());
  Buffer<Index> copy = size > 0 ? Buffer<Index>(size) : Buffer<Index>();
  std::copy(integers.begin(), integers.end(), copy.begin());
  add(field, std::move(copy), {1, size, 1});
}

void Fields::lend(chimap_field field, const Array& values) {
  entries_.push_back({field, {1, values.size(), 1}, false, {}, {}, 0.0, 0, values.data()});
}

void Fields::lend(chimap_field field, const Matrix& matrix) {
  entries_.push_back(
      {field, {1, matrix.rows, matrix.columns}, false, {}, {}, 0.0, 0, matrix.data()});
}

void Fields::add_number(chimap_field field, double value) {
  entries_.push_back({field, {}, false, {}, {}, value, 0});
}

void Fields::add_integer(chimap_field field, Index value) {
  entries_.push_back({field, {}, true, {}, {}, 0.0, value});
}

chimap_array Fields::find(chimap_field field) const {
  for (const Entry& entry : entries_) {
    if (entry.field != field) continue;
    const double* stored = entry.lent ? entry.lent : entry.values.data();
    const double* values = stored ? stored : &entry.value;
    const Index* integers = entry.integers.data() ? entry.integers.data() : &entry.integer;
    const auto [layers, rows, columns] = entry.extents;
    return {entry.integral ? nullptr : values, entry.integral ? integers : nullptr, layers, rows,
            columns};
  }
  return {nullptr, nullptr, -1, 0, 0};
}

void add_ordination(chimap_result& result, Ordination given) {
  Fields& fields = result.fields;
  const Ordination& fit = result.fit.emplace(std::move(given));
  if (fit.rows.singular_values.size() > 0) {
    result.row_singular_values = fit.rows.singular_values.copy();
  }
  if (const auto share = tau(view_of(fit))) fields.add_number(CHIMAP_TAU, *share);
  const Diagnostics& run = fit.diagnostics;
  fields.add_integer(CHIMAP_N_AXES, fit.singular_values.size());
  fields.lend(CHIMAP_SINGULAR_VALUES, fit.singular_values);
  fields.add_number(CHIMAP_TOTAL_INERTIA, fit.total_inertia);
  fields.add_number(CHIMAP_GRAND_TOTAL, fit.grand_total);
  fields.add_integer(CHIMAP_COMPLETE, fit.complete);
  fields.add_integer(CHIMAP_GROUPS, fit.groups);
  fields.add_integer(CHIMAP_SOLVER_USED, static_cast<Index>(run.solver));
  fields.add_integer(CHIMAP_ITERATIONS, run.iterations);
  fields.add_number(CHIMAP_SOLVER_RESIDUAL, run.residual);
  fields.add_integer(CHIMAP_INSTRUCTION_SET_USED,
                     CHIMAP_BASELINE + static_cast<Index>(run.instruction_set));
  fields.add_integer(CHIMAP_THREADS_USED, run.threads);
  add_points(fields, 0, fit.rows, fit.empty_rows);
  add_points(fields, to_columns, fit.columns, fit.empty_columns);
}

void add_projection(chimap_result& result, const FitView& fit, bool of_columns, Projection points) {
  const chimap_field side = of_columns ? to_columns : 0;
  const auto singular_values = [](const PointsView& own) {
    Array values(own.n_axes);
    std::copy_n(own.singular_values, own.n_axes, values.begin());
    return values;
  };
  result.row_singular_values = singular_values(fit.rows);
  result.fields.add_integer(CHIMAP_N_AXES, fit.columns.n_axes);
  result.fields.add(CHIMAP_SINGULAR_VALUES, singular_values(fit.columns));
  for (const chimap_field field : {CHIMAP_ROW_MASSES, CHIMAP_ROW_INERTIAS}) {
    result.fields.add(side + field, Array(points.distances.size(), 0.0));
  }
  result.fields.add(side + CHIMAP_ROW_DISTANCES, std::move(points.distances));
  result.fields.add(side + CHIMAP_ROW_PRINCIPAL, std::move(points.principal));
}

}  // namespace chimap::api

using namespace chimap;
using namespace chimap::api;

chimap_array chimap_result::derived(chimap_field field) const {
  const std::lock_guard lock(mutex_);
  if (!derived_) derived_.emplace();
  const chimap_array known = derived_->find(field);
  const chimap_field side = field >= CHIMAP_COLUMN_MASSES ? to_columns : 0;
  const chimap_array axes = fields.find(CHIMAP_SINGULAR_VALUES);
  const chimap_array principal = fields.find(side + CHIMAP_ROW_PRINCIPAL);
  if (!absent(known) || absent(field == CHIMAP_INERTIAS ? axes : principal)) return known;

  if (field == CHIMAP_INERTIAS) {
    Array squares(axes.layers * axes.rows);
    for (Index k = 0; k < squares.size(); ++k) squares[k] = axes.values[k] * axes.values[k];
    derived_->add(field, std::move(squares), {axes.layers, axes.rows, 1});
  } else if (const auto figure = figure_of(field - side)) {
    const bool own_scale = side == 0 && row_singular_values.size() > 0;
    const PointsView first{principal.rows,
                           principal.columns,
                           principal.values,
                           fields.find(side + CHIMAP_ROW_MASSES).values,
                           fields.find(side + CHIMAP_ROW_INERTIAS).values,
                           own_scale ? row_singular_values.data() : axes.values,
                           fields.find(side + CHIMAP_ROW_DISTANCES).values};
    derived_->add(field, derive_each(*figure, first, principal.layers),
                  {principal.layers, first.size, *figure == Figure::distances ? 1 : first.n_axes});
  }
  return derived_->find(field);
}

chimap_array chimap_result::get(chimap_field field) const {
  chimap_array array = fields.find(field);
  if (absent(array)) array = derived(field);
  if (!absent(array)) return array;
  throw Refusal("this result has no field " + std::to_string(field), CHIMAP_NO_SUCH_FIELD);
}

chimap_status chimap_get(const chimap_result* result, chimap_field field, chimap_array* array) {
  return guarded([&] {
    present(array, "the place for the array");
    *array = {};
    *array = present(result, "the result")->get(field);
  });
}

double chimap_number(const chimap_result* result, chimap_field field) {
  double number = not_a_number;
  guarded([&] {
    const chimap_array array = present(result, "the result")->get(field);
    if (array.layers * array.rows * array.columns != 1) {
      throw Refusal("field " + std::to_string(field) + " is not one number; use chimap_get");
    }
    number = array.values ? *array.values : static_cast<double>(*array.integers);
  });
  return number;
}

void chimap_free(chimap_result* result) { delete result; }
