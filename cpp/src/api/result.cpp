#include "api/result.hpp"

#include <cmath>
#include <limits>

namespace chimap::api {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

bool absent(const chimap_array& array) { return array.layers < 0; }

/// Element by element, as figure(position, that of its point, that of its axis).
template <class Figure>
Array tabulate(const chimap_array& like, const Figure& figure) {
  Array values(like.layers * like.rows * like.columns);
  for (Index layer = 0, point = 0, at = 0; layer < like.layers; ++layer) {
    for (Index i = 0; i < like.rows; ++i, ++point) {
      for (Index k = 0; k < like.columns; ++k, ++at) {
        values[at] = figure(at, point, layer * like.columns + k);
      }
    }
  }
  return values;
}

void add_points(Fields& fields, chimap_field side, Points points, const std::vector<Index>& empty) {
  fields.add(side + CHIMAP_ROW_MASSES, std::move(points.masses));
  fields.add(side + CHIMAP_ROW_INERTIAS, std::move(points.inertias));
  fields.add(side + CHIMAP_ROW_PRINCIPAL, std::move(points.principal));
  fields.add(side + CHIMAP_EMPTY_ROWS, empty);
}

/// The inertia over 1 - sum(c^2), as a sum over pairs that does not cancel.
double tau(double inertia, const Array& margins) {
  double before = 0.0, pairs = 0.0;
  for (const double margin : margins) pairs += margin * std::exchange(before, before + margin);
  return inertia == 0.0 ? 0.0 : inertia / (2.0 * pairs);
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

void Fields::add_number(chimap_field field, double value) {
  entries_.push_back({field, {}, false, {}, {}, value, 0});
}

void Fields::add_integer(chimap_field field, Index value) {
  entries_.push_back({field, {}, true, {}, {}, 0.0, value});
}

chimap_array Fields::find(chimap_field field) const {
  for (const Entry& entry : entries_) {
    if (entry.field != field) continue;
    const double* values = entry.values.data() ? entry.values.data() : &entry.value;
    const Index* integers = entry.integers.data() ? entry.integers.data() : &entry.integer;
    const auto [layers, rows, columns] = entry.extents;
    return {entry.integral ? nullptr : values, entry.integral ? integers : nullptr, layers, rows,
            columns};
  }
  return {nullptr, nullptr, -1, 0, 0};
}

void add_ordination(Fields& fields, Ordination fit) {
  const Diagnostics& run = fit.diagnostics;
  fields.add_integer(CHIMAP_N_AXES, fit.singular_values.size());
  fields.add(CHIMAP_SINGULAR_VALUES, std::move(fit.singular_values));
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
  add_points(fields, 0, std::move(fit.rows), fit.empty_rows);
  add_points(fields, to_columns, std::move(fit.columns), fit.empty_columns);
}

void add_fit(chimap_result& result, Ordination fit, const TableView& table, Options options) {
  if (options.predictor != Predictor::none) {
    const Points& predicted = options.predictor == Predictor::rows ? fit.columns : fit.rows;
    result.fields.add_number(CHIMAP_TAU, tau(fit.total_inertia, predicted.margins));
  }
  result.fitted = Fitted{
      {{table.rows, std::move(options.subset_rows), std::move(fit.rows.margins), fit.empty_rows},
       {table.columns, std::move(options.subset_columns), std::move(fit.columns.margins),
        fit.empty_columns}},
      options.gamma,
      options.predictor,
      options.allow_negative};
  add_ordination(result.fields, std::move(fit));
}

void add_projection(chimap_result& result, const chimap_result& fit, chimap_field side,
                    Projection points) {
  const chimap_array axes = fit.get(CHIMAP_SINGULAR_VALUES);
  Array sigma(axes.rows);
  std::copy_n(axes.values, axes.rows, sigma.begin());
  result.row_singular_values = fit.row_singular_values.copy();
  result.fields.add_integer(CHIMAP_N_AXES, axes.rows);
  result.fields.add(CHIMAP_SINGULAR_VALUES, std::move(sigma));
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

  const chimap_array masses = fields.find(side + CHIMAP_ROW_MASSES);
  const bool own_scale = side == 0 && row_singular_values.size() > 0;
  const double *sigma = own_scale ? row_singular_values.data() : axes.values, *mass = masses.values;
  const auto standard = [&](Index at, Index, Index k) {
    return sigma[k] > 0.0 ? principal.values[at] / sigma[k] : 0.0;  // A batch pads with zeros.
  };
  const auto weighted = [&](Index at, Index i, Index k) {
    return standard(at, i, k) * std::sqrt(mass[i]);
  };
  const auto keep = [&](const chimap_array& like, const auto& figure) {
    derived_->add(field, tabulate(like, figure), {like.layers, like.rows, like.columns});
  };
  if (field == CHIMAP_INERTIAS) {
    keep(axes, [&](Index at, Index, Index) { return axes.values[at] * axes.values[at]; });
  } else if (field == side + CHIMAP_ROW_DISTANCES) {
    const double* inertias = fields.find(side + CHIMAP_ROW_INERTIAS).values;
    keep(masses, [&](Index i, Index, Index) {
      return mass[i] > 0.0 ? std::sqrt(inertias[i] / mass[i]) : not_a_number;
    });
  } else if (field == side + CHIMAP_ROW_STANDARD) {
    keep(principal, standard);
  } else if (field == side + CHIMAP_ROW_CONTRIBUTION_COORDINATES) {
    keep(principal, weighted);
  } else if (field == side + CHIMAP_ROW_CONTRIBUTIONS) {
    keep(principal, [&](Index at, Index i, Index k) {
      return mass[i] > 0.0 ? std::pow(weighted(at, i, k), 2) : 0.0;
    });
  } else if (field == side + CHIMAP_ROW_COS2) {
    const double* distances = get(side + CHIMAP_ROW_DISTANCES).values;
    keep(principal, [&](Index at, Index i, Index) {
      return distances[i] == 0.0 ? 0.0
                                 : std::min(std::pow(principal.values[at] / distances[i], 2), 1.0);
    });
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
