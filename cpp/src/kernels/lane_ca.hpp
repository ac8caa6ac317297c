// The whole analysis of several small tables at once, one in each lane of a vector. It takes the
// Gram solver's route, and a table's result does not depend on its neighbours.
#pragma once

#include "core/thresholds.hpp"
#include "kernels/lane_eigen.hpp"

namespace chimap {
namespace {

/// The rows or the columns of the tables.
struct LaneSide {
  Index size;
  Index step;  ///< From the cells of one point to those of the next.
  Vector *centre, *inertias, *principal, *scale;
};

/// Replaces the cells by S. Clears `usable` for a table with a bad cell or a point of tiny mass.
Vector standardize_lanes(Vector* cells, const LaneSide& rows, const LaneSide& columns, double gamma,
                         Vector& usable) {
  Vector total{}, lowest{};
  for (Index j = 0; j < columns.size; ++j) columns.centre[j] = columns.inertias[j] = Vector{};
  for (Index i = 0; i < rows.size; ++i) {
    Vector across{};
    for (Index j = 0; j < columns.size; ++j) {
      const Vector cell = cells[i * columns.size + j];
      across += cell;
      columns.centre[j] += cell;
      lowest = smaller(cell, lowest);
    }
    total += rows.centre[i] = across;
  }
  usable = lowest == 0.0 ? usable : Vector{};
  usable = total > 1.0 / tuning::unscaled_total ? usable : Vector{};
  usable = total < tuning::unscaled_total ? usable : Vector{};
  const Vector per_total = 1.0 / total;
  const auto weigh = [&](const LaneSide& side, double share) {
    for (Index i = 0; i < side.size; ++i) {
      side.centre[i] =
          side.centre[i] * (share * per_total) + (1.0 - share) / static_cast<double>(side.size);
      usable = side.centre[i] >= tuning::tiny_mass ? usable : Vector{};
      side.scale[i] = 1.0 / root(side.centre[i]);
    }
  };
  weigh(rows, gamma);
  weigh(columns, 1.0);
  for (Index i = 0; i < rows.size; ++i) {
    const Vector expected = total * rows.centre[i], factor = per_total * rows.scale[i];
    Vector across{};
    for (Index j = 0; j < columns.size; ++j) {
      Vector& cell = cells[i * columns.size + j];
      cell = (cell - expected * columns.centre[j]) * factor * columns.scale[j];
      across += cell * cell;
      columns.inertias[j] += cell * cell;
    }
    rows.inertias[i] = across;
  }
  return total;
}

void fit_lane_tables(const LaneTables& job) {
  const auto vectors = [](double* data) { return reinterpret_cast<Vector*>(data); };
  const auto side = [&](Index size, Index step, Index first) {
    return LaneSide{size,
                    step,
                    vectors(job.masses) + first,
                    vectors(job.inertias) + first,
                    vectors(job.principal) + first * job.axes,
                    vectors(job.work) + first};
  };
  const LaneSide rows = side(job.rows, job.columns, 0), columns = side(job.columns, 1, job.rows);
  const LaneSide &tall = job.rows < job.columns ? columns : rows,
                 &narrow = job.rows < job.columns ? rows : columns;
  const Index m = tall.size, n = narrow.size, axes = job.axes;
  Vector *cells = vectors(job.cells), *matrix = vectors(job.work) + m + n, usable = splat(1.0);
  const Vector total = standardize_lanes(cells, rows, columns, job.gamma, usable);

  Vector inertia{};
  for (Index p = 0; p < n; ++p) {
    for (Index q = 0; q <= p; ++q) {
      Vector dot{};
      for (Index i = 0; i < m * tall.step; i += tall.step)
        dot += cells[i + p * narrow.step] * cells[i + q * narrow.step];
      matrix[p * n + q] = matrix[q * n + p] = usable > 0.0 ? dot : Vector{};
    }
    inertia += narrow.inertias[p];
  }
  LaneEigen pairs(matrix, matrix + n * n, n, 0x1p-55 * inertia);
  usable = pairs.failed == 0.0 ? usable : Vector{};
  pairs.sort(axes);

  Vector* values = vectors(job.values);
  for (Index k = 0; k < axes; ++k) {
    const Vector* right = matrix + (n + k) * n;
    values[k] = root(pairs.values[k]);
    for (Index j = 0; j < n; ++j) narrow.principal[j * axes + k] = values[k] * right[j];
    in_groups<4>(m, [&](Index i, auto group) {
      Vector dots[group.value] = {};
      for (Index j = 0; j < n; ++j) {
        CHIMAP_UNROLL
        for (int g = 0; g < group.value; ++g)
          dots[g] += cells[(i + g) * tall.step + j * narrow.step] * right[j];
      }
      CHIMAP_UNROLL
      for (int g = 0; g < group.value; ++g) tall.principal[(i + g) * axes + k] = dots[g];
    });
    Vector high{}, low{};
    for (Index j = 0; j < columns.size; ++j) {
      high = larger(columns.principal[j * axes + k], high);
      low = larger(-columns.principal[j * axes + k], low);
    }
    usable =
        smaller(high, low) < (1.0 - 2.0 * tuning::sign_tie) * larger(high, low) ? usable : Vector{};
    const Vector sign = high > low ? splat(1.0) : splat(-1.0);
    for (Index i = 0; i < m + n; ++i) rows.principal[i * axes + k] *= sign * rows.scale[i];
  }
  // Small singular values, points at the centroid and disconnected groups need the general solver.
  usable = values[axes - 1] > larger(tuning::small_value_ratio * values[0], splat(1e-6)) ? usable
                                                                                         : Vector{};
  for (Index i = 0; i < m + n; ++i)
    usable = rows.inertias[i] > 1e-20 * rows.centre[i] ? usable : Vector{};
  if (job.gamma == 1.0) usable = values[0] < 1.0 - 1e-6 ? usable : Vector{};
  values[axes] = inertia;
  values[axes + 1] = total;
  values[axes + 2] = usable;
}

}  // namespace
}  // namespace chimap
