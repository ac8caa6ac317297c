// The figures that follow from a fit's principal coordinates F, masses m and singular values.
#include <limits>

#include "core/algebra.hpp"
#include "methods/description.hpp"
#include "runtime/machine.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

auto principal_of(const PointsView& points) {
  return ConstMatrixMap(points.principal, points.size, points.n_axes).array();
}

auto each_point(const double* values, const PointsView& points) {
  return ConstVectorMap(values, points.size).array();
}

/// A table of a batch has zeros beyond its own axes.
void clear_padding(Matrix& figure, const PointsView& points) {
  for (Index k = 0; k < points.n_axes; ++k) {
    if (points.singular_values[k] == 0.0) as_eigen(figure).col(k).setZero();
  }
}

/// d = sqrt(inertia / m)
Matrix distances(const PointsView& points) {
  if (points.distances != nullptr) return to_matrix(each_point(points.distances, points));
  const auto masses = each_point(points.masses, points);
  return to_matrix(
      (masses > 0.0).select((each_point(points.inertias, points) / masses).sqrt(), not_a_number));
}

/// X = F / sigma
Matrix standard(const PointsView& points) {
  const auto sigma = ConstVectorMap(points.singular_values, points.n_axes).array();
  Matrix result = to_matrix(principal_of(points).rowwise() / sigma.transpose());
  clear_padding(result, points);
  return result;
}

/// sqrt(m) X
Matrix contribution_coordinates(const PointsView& points) {
  Matrix result = standard(points);
  for (Index i = 0; i < points.size; ++i) as_eigen(result).row(i) *= std::sqrt(points.masses[i]);
  return result;
}

/// m X^2, and 0 for a point without mass.
Matrix contributions(const PointsView& points) {
  Matrix result = contribution_coordinates(points);
  as_eigen(result) = as_eigen(result).cwiseAbs2();
  for (Index i = 0; i < points.size; ++i) {
    if (!(points.masses[i] > 0.0)) as_eigen(result).row(i).setZero();
  }
  return result;
}

/// (F / d)^2, and 0 for a point on the centroid.
Matrix cos2(const PointsView& points) {
  const Matrix lengths = distances(points);
  Matrix result(points.size, points.n_axes);
  for (Index i = 0; i < points.size; ++i) {
    const double length = lengths(i, 0) == 0.0 ? HUGE_VAL : lengths(i, 0);
    as_eigen(result).row(i) = (principal_of(points).row(i) / length).square();
  }
  for (double& value : result.values) value = value > 1.0 ? 1.0 : value;  // NaN stays.
  clear_padding(result, points);
  return result;
}

/// [centre, diag(m) coordinates], with zeros for an empty point.
Matrix factor_of(const PointsView& points, const double* coordinates, Index n_axes) {
  Matrix factor(points.size, 1 + n_axes, 0.0);
  as_eigen(factor).col(0) = each_point(points.margins, points);
  const ConstMatrixMap all(coordinates, points.size, points.n_axes);
  for (Index i = 0; i < points.size; ++i) {
    if (points.masses[i] > 0.0) {
      as_eigen(factor).row(i).tail(n_axes) = points.masses[i] * all.row(i).head(n_axes);
    }
  }
  return factor;
}

PointsView view_of(const Points& points, const std::vector<Index>& empty, const Array& values) {
  const auto own_or = [](const Array& own, const Array& otherwise) {
    return (own.size() > 0 ? own : otherwise).data();
  };
  return {points.masses.size(),
          values.size(),
          points.principal.data(),
          points.masses.data(),
          points.inertias.data(),
          own_or(points.singular_values, values),
          nullptr,
          own_or(points.margins, points.masses),
          points.offsets.data(),
          points.count,
          points.subset ? points.subset->data() : nullptr,
          empty.data(),
          static_cast<Index>(empty.size())};
}

}  // namespace

FitView view_of(const Ordination& fit) {
  return {fit.method, fit.total_inertia, fit.grand_total,
          view_of(fit.rows, fit.empty_rows, fit.singular_values),
          view_of(fit.columns, fit.empty_columns, fit.singular_values)};
}

Matrix derive(Figure figure, const PointsView& points) {
  constexpr Matrix (*in_order[])(const PointsView&) = {
      distances, standard, contribution_coordinates, contributions, cos2};
  return in_order[static_cast<int>(figure)](points);
}

/// f(N) = n (w c' + diag(row masses) F Y' diag(column masses)), with Y the standard coordinates.
Matrix reconstruct(const FitView& fit, Index n_axes, const Execution& execution) {
  require(fit.method, Ability::reconstruct);
  require_memory(8.0 * static_cast<double>(fit.rows.size) * static_cast<double>(fit.columns.size),
                 "the reconstructed table", "work with the coordinates instead");
  Context context(execution);
  n_axes = std::clamp<Index>(n_axes, 0, fit.rows.n_axes);
  Matrix left = factor_of(fit.rows, fit.rows.principal, n_axes);
  as_eigen(left) *= fit.grand_total;
  const Matrix right = factor_of(fit.columns, standard(fit.columns).data(), n_axes);
  Matrix cells = product(context, left, right.transposed());
  if (const Transform* transform = fit.method.description->transform) transform->invert(cells, fit);
  return cells;
}

}  // namespace chimap
