#include "resampling/alignment.hpp"

#include <limits>

#include "core/algebra.hpp"
#include "resampling/draws.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// Sets every coordinate of the points without mass to `value`.
void fill_absent(const Array& masses, double* coordinates, Index axes, double value) {
  for (Index i = 0; i < masses.size(); ++i) {
    if (masses[i] == 0.0) std::fill_n(coordinates + i * axes, axes, value);
  }
}

/// D F, for principal coordinates F and masses D.
Matrix weighted_coordinates(const Points& points) {
  Matrix weighted = to_matrix(as_eigen(points.masses).asDiagonal() * as_eigen(points.principal));
  fill_absent(points.masses, weighted.data(), weighted.columns, 0.0);
  return weighted;
}

/// F* times the rotation, with NaN for the points that the replicate lacks.
void write_rotated(Context& context, const Points& points, const Matrix& rotation, double* out) {
  const Matrix& principal = points.principal;
  const Index axes = rotation.columns;
  context.multiply(principal.rows, axes, principal.columns,
                   {principal.data(), principal.columns, 1}, rotation.data(), axes, out, axes,
                   Update::assign);
  fill_absent(points.masses, out, axes, std::numeric_limits<double>::quiet_NaN());
}

/// Over the draws in which each point was present, by Welford's updates: the n-th, with d = x -
/// mean, adds d / n to the mean and (1 - 1 / n) d d' to the sums of products.
Matrix covariances(Context& context, const Matrix& replicates, Index points, Index axes) {
  Matrix means(points, axes, 0.0), sums(points, axes * axes, 0.0);
  Array present(points, 0.0), step(axes);
  for (Index draw = 0; axes > 0 && draw < replicates.rows; ++draw) {
    context.checkpoint();
    for (Index i = 0; i < points; ++i) {
      const double* x = replicates.row(draw) + i * axes;
      if (std::isnan(x[0])) continue;
      const double share = 1.0 / ++present[i];
      for (Index a = 0; a < axes; ++a) means(i, a) += share * (step[a] = x[a] - means(i, a));
      for (Index a = 0; a < axes; ++a) {
        for (Index b = 0; b < axes; ++b) sums(i, a * axes + b) += step[a] * step[b] * (1.0 - share);
      }
    }
  }
  const auto n = as_eigen(present).array();
  const Array df = to_array((n > 1.0).select(n - 1.0, std::numeric_limits<double>::quiet_NaN()));
  as_eigen(sums).array().colwise() /= as_eigen(df).array();
  return sums;
}

/// `rotations` has a row for each draw. Summing afterwards keeps the threads out of the result.
Matrix mean_squares(const Matrix& rotations, Index own_axes, Index axes) {
  Matrix means(own_axes, axes, 0.0);
  for (Index draw = 0; draw < rotations.rows; ++draw) {
    as_eigen(means.values) +=
        as_eigen(rotations).row(draw).cwiseAbs2() / static_cast<double>(rotations.rows);
  }
  return means;
}

}  // namespace

Alignment::Alignment(Bootstrap& result, bool with_rows, Index spare_axes, Index draws)
    : result_(result), axes_(result.fit.singular_values.size()), spare_axes_(spare_axes) {
  if (with_rows) sides_.push_back({&Ordination::rows, &result.rows, {}});
  sides_.push_back({&Ordination::columns, &result.columns, {}});
  Index points = 0;
  for (const Aligned& side : sides_) points += (result.fit.*side.points).masses.size();
  // A covariance matrix takes the room of `axes` draws, and a rotation that of `own_axes` points.
  check_draws(draws, static_cast<double>((points + own_axes()) * axes_) *
                         (1.0 + static_cast<double>(axes_) / static_cast<double>(draws)));
  for (Aligned& side : sides_) {
    side.target = weighted_coordinates(result.fit.*side.points);
    side.out->replicates = Matrix(draws, side.target.values.size());
  }
  rotations_ = Matrix(draws, own_axes() * axes_, 0.0);
}

/// The rotation, with reflections, that takes a replicate's principal coordinates F* and G* closest
/// to the target (orthogonal Procrustes) is U V', where U Sigma V' = F*' D_r F + G*' D_c G. The
/// points that the replicate lacks are moved to the origin, where they add nothing.
void Alignment::add(Context& context, Index draw, Ordination replicate) {
  const Index found = replicate.singular_values.size();
  Matrix overlap(std::max(axes_, found), axes_, 0.0);
  for (const Aligned& side : sides_) {
    Points& points = replicate.*side.points;
    fill_absent(points.masses, points.principal.data(), found, 0.0);
    context.multiply(found, axes_, side.target.rows, {points.principal.data(), 1, found},
                     side.target.data(), axes_, overlap.data(), axes_, Update::add);
  }
  const Svd svd = thin_svd(context, std::move(overlap));
  const Matrix rotation = product(context, svd.left, svd.right.transposed());
  std::copy(rotation.values.begin(), rotation.values.end(), rotations_.row(draw));
  for (const Aligned& side : sides_) {
    write_rotated(context, replicate.*side.points, rotation, side.out->replicates.row(draw));
  }
}

void Alignment::finish(Context& context) {
  for (const Aligned& side : sides_) {
    side.out->covariances = covariances(context, side.out->replicates, side.target.rows, axes_);
  }
  result_.mixing = mean_squares(rotations_, own_axes(), axes_);
}

}  // namespace chimap
