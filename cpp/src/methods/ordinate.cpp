// From S = U diag(sigma) V' to principal coordinates F = diag(a) U diag(sigma) and
// G = diag(b) V diag(sigma) (rare-objects paper, eq. 3), with their signs fixed.
#include <cmath>
#include <limits>

#include "methods/fit.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

bool has_tiny_mass(const Side& side, Index i) {
  return side.centre[i] < tuning::tiny_mass && side.centre[i] > 0.0;
}

bool has_points_of_tiny_mass(const Side& side) {
  if (side.predicted) return false;  // Its coordinates are not magnified.
  for (Index i = 0; i < side.size(); ++i) {
    if (has_tiny_mass(side, i)) return true;
  }
  return false;
}

/// Recomputes the coordinates of points of tiny mass as averages of the other side's, wherever that
/// has the smaller error. `image` is the product with S that gives `vectors` times `factors`.
void place_points_of_tiny_mass(const Side& side, const Array& inertias, const Array& values,
                               const Matrix& image, const Array& factors, Matrix& vectors) {
  for (Index i = 0; i < side.size(); ++i) {
    if (!has_tiny_mass(side, i)) continue;
    const double size = std::sqrt(std::max(inertias[i], side.centre[i]));
    for (Index k = 0; k < values.size() && values[k] > size; ++k) {
      vectors(i, k) = image(i, k) / factors[k];
    }
  }
}

void place_points_of_tiny_mass(Context& context, const Operator& matrix, Decomposition& solution) {
  const Weights& weights = matrix.weights();
  const Index axes = solution.values.size();
  const bool tiny_rows = has_points_of_tiny_mass(weights.rows);
  const bool tiny_columns = has_points_of_tiny_mass(weights.columns);
  const auto place_rows = [&] {
    place_points_of_tiny_mass(weights.rows, solution.inertias.rows, solution.values,
                              matrix.times(context, solution.right.data(), axes, false),
                              Array(axes, 1.0), solution.scaled_left);
  };
  if (tiny_rows) place_rows();
  if (!tiny_columns) return;
  Array squares = solution.values.copy();
  for (double& value : squares) value *= value;
  place_points_of_tiny_mass(weights.columns, solution.inertias.columns, solution.values,
                            matrix.times(context, solution.scaled_left.data(), axes, true), squares,
                            solution.right);
  place_rows();
}

/// On each axis, the sign that makes the largest element positive; among near ties, the first.
Array axis_signs(Context& context, const Matrix& vectors) {
  const Index axes = vectors.columns;
  Array signs(2 * axes);
  double *lowest = signs.data(), *highest = lowest + axes;
  context.kernels().column_extremes(vectors.data(), vectors.rows, axes, lowest, highest);
  for (Index k = 0; k < axes; ++k) {
    const double near_peak = (1.0 - tuning::sign_tie) * std::max(highest[k], -lowest[k]);
    double peak = highest[k] + lowest[k];
    if (std::min(highest[k], -lowest[k]) >= near_peak) {
      Index i = 0;
      while (std::abs(vectors(i, k)) < near_peak) ++i;
      peak = vectors(i, k);
    }
    signs[k] = peak < 0.0 ? -1.0 : 1.0;
  }
  return signs;
}

/// `noise` is the squared distance to the centroid that rounding alone can give a profile.
Points make_points(Context& context, Side side, Array inertias, Matrix vectors,
                   const double* axis_factors, double noise) {
  const double flops = static_cast<double>(vectors.values.size()) * tuning::flops_per_streamed_cell;
  const int parts = context.parts(flops, vectors.rows);
  context.parallel(parts, [&](int part) {
    const Range own = share(vectors.rows, part, parts);
    context.kernels().scale(vectors.row(own.begin), own.size(), vectors.columns,
                            &side.scale[own.begin], axis_factors);
  });
  for (const Index i : side.empty_points()) {
    std::fill_n(vectors.row(i), vectors.columns, std::numeric_limits<double>::quiet_NaN());
  }
  for (Index i = 0, size = side.size(); i < size; ++i) {
    const double root = side.centre[i] * side.scale[i];
    inertias[i] = inertias[i] > noise * root * root ? inertias[i] : 0.0;
  }
  Points points{std::move(side.centre), {}, std::move(inertias), std::move(vectors)};
  points.count = points.masses.size();
  if (side.predicted) points.margins = std::exchange(points.masses, std::move(side.scale));
  return points;
}

Index count_groups(Context& context, const Problem& problem, const Decomposition& solution) {
  if (solution.groups > 0) return solution.groups;
  if (!problem.averaging || solution.values.size() == 0 || solution.values[0] < 1.0 - 1e-9)
    return 1;
  const Side& side = problem.matrix.weights().columns;
  Groups groups(side.size(), side.occupied);
  problem.matrix.join_columns(context, groups);
  return groups.count();
}

/// Whether the axes that were found hold all the inertia, as far as rounding lets one tell.
bool is_complete(const Problem& problem, const Ordination& result, Index dimensions) {
  const Array& values = result.singular_values;
  if (values.size() == dimensions || values.size() < problem.axes) return true;
  double left_out = result.total_inertia;
  for (const double value : values) left_out -= value * value;
  return left_out <= problem.rank.relative * result.total_inertia;
}

}  // namespace

Ordination ordinate(Context& context, Operator& matrix, const Problem& problem,
                    Decomposition&& solution) {
  Ordination result;
  result.groups = count_groups(context, problem, solution);
  place_points_of_tiny_mass(context, matrix, solution);

  const bool transposed = matrix.transposed();
  const Index axes = solution.values.size();
  Array factors = axis_signs(context, transposed ? solution.scaled_left : solution.right);
  double *signs = factors.data(), *signed_values = signs + axes;
  for (Index k = 0; k < axes; ++k) signed_values[k] = signs[k] * solution.values[k];

  const double rounding = tuning::centroid_noise(matrix.rows()) * problem.rank.centre_norm;
  const double noise = rounding * rounding;
  Weights weights = matrix.release_weights();
  const Index dimensions = std::min(weights.rows.dimensions(), weights.columns.dimensions());
  result.rows = make_points(context, std::move(weights.rows), std::move(solution.inertias.rows),
                            std::move(solution.scaled_left), signs, noise);
  result.columns =
      make_points(context, std::move(weights.columns), std::move(solution.inertias.columns),
                  std::move(solution.right), signed_values, noise);
  result.total_inertia = pairwise_sum(result.rows.inertias);
  if (transposed) std::swap(result.rows, result.columns);

  result.singular_values = std::move(solution.values);
  result.complete = is_complete(problem, result, dimensions);
  result.diagnostics = solution.diagnostics;
  result.diagnostics.instruction_set = context.kernels().instruction_set;
  result.diagnostics.threads = context.threads_used();
  return result;
}

}  // namespace chimap
