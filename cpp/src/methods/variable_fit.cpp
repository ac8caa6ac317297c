#include "methods/variable_fit.hpp"

#include <cmath>
#include <limits>

#include "core/algebra.hpp"
#include "runtime/tuning.hpp"
#include "solvers/span.hpp"

namespace chimap {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

}  // namespace

Sample::Sample(Context& context, const MapView& map, const double* values)
    : triangle(map.n_axes, map.n_axes, 0.0), centre(map.n_axes, 0.0), inertia(0.0) {
  for (Index i = 0; i < map.sites; ++i) {
    if (map.weights[i] > 0.0 && !(values && std::isnan(values[i])))
      sites.push_back(static_cast<Label>(i));
  }
  const Index n = size(), axes = map.n_axes;
  for_numbers = Matrix(n, 1 + axes, 0.0);
  for_factors = Matrix(n, 1 + axes);
  if (n == 0) return;
  auto r = as_eigen(for_factors).col(0);
  auto x = as_eigen(for_factors).rightCols(axes);
  for (Index m = 0; m < n; ++m) {
    const Index site = sites[static_cast<std::size_t>(m)];
    for_factors(m, 0) = map.weights[site];
    std::copy_n(map.scores + site * axes, axes, &for_factors(m, 1));
  }
  r /= r.sum();
  as_eigen(for_numbers).col(0) = r;
  const Array roots = to_array(r.cwiseSqrt());
  Span span(context, n, std::min(n - 1, axes));
  Array coordinates(axes);
  std::vector<Index> kept;
  for (Index k = 0; k < axes; ++k) {
    const double length = x.col(k).cwiseProduct(as_eigen(roots)).norm();
    centre[k] = r.dot(x.col(k));
    const Array column = to_array((x.col(k).array() - centre[k]) * as_eigen(roots).array());
    x.col(k) = as_eigen(column).cwiseProduct(as_eigen(roots));
    triangle(k, k) = 1.0;
    if (as_eigen(column).norm() <= 1e3 * tuning::epsilon * length) x.col(k).setZero();
    if (x.col(k).isZero(0.0)) continue;
    inertia += as_eigen(column).squaredNorm();
    if (!span.add(column.data(), tuning::aliasing * as_eigen(column).norm(), coordinates.data()))
      continue;
    kept.push_back(k);
    for (Index a = 0; a < span.size(); ++a)
      triangle(kept[static_cast<std::size_t>(a)], k) = coordinates[a];
    as_eigen(for_numbers).col(1 + k) =
        ConstVectorMap(span[span.size() - 1], n).cwiseProduct(as_eigen(roots));
  }
}

VariableFit::VariableFit(Context& context, const MapView& map, const Sample& whole,
                         const double* values, Index levels)
    : whole_(whole), levels_(levels), values_(map.sites, not_a_number) {
  const auto is_missing = [&](Label site) { return std::isnan(values[site]); };
  if (std::any_of(whole.sites.begin(), whole.sites.end(), is_missing)) {
    own_ = std::make_unique<Sample>(context, map, values);
  }
  const Sample& own = sample();
  if (own.size() == 0) return;
  Array present(own.size());
  std::transform(own.sites.begin(), own.sites.end(), present.begin(),
                 [&](Label site) { return values[site]; });
  auto z = as_eigen(present).array();
  if (levels == 0) {
    // Scaling by a power of two keeps squares in range.
    z /= std::ldexp(1.0, std::ilogb(std::max(1e-300, z.abs().maxCoeff())));
  }
  varies_ = z.maxCoeff() - z.minCoeff() > tuning::constancy;
  if (levels == 0 && varies_) {
    const auto r = as_eigen(own.for_numbers).col(0).array();
    z -= (r * z).sum();
    z /= std::sqrt((r * z.square()).sum());
  }
  const double* next = present.data();
  for (const Label site : own.sites) values_[site] = *next++;
}

void VariableFit::add_up(const Label* sources, std::vector<double>& sums) const {
  const Matrix& rows = levels_ == 0 ? sample().for_numbers : sample().for_factors;
  sums.assign(static_cast<std::size_t>(levels_ == 0 ? rows.columns + 1 : levels_ * rows.columns),
              0.0);
  with_width(rows.columns, [&, values = values_.data(), n = rows.rows](auto width) {
    const double* __restrict row = rows.data();
    double* __restrict sum = sums.data();
    if (levels_ > 0) {
      for (Index m = 0; m < n; ++m, row += width) {
        const auto level = static_cast<Index>(values[sources[m]]);
        for (Index k = 0; k < width; ++k) sum[level * width + k] += row[k];
      }
      return;
    }
    // Three columns at a time, so that their sums stay in registers.
    for (Index first = 0; first < width; first += 3) {
      const Index count = std::min<Index>(3, width - first);
      double own[3] = {}, squares = 0.0;
      for (Index m = 0; m < n; ++m) {
        const double z = values[sources[m]], *cells = row + m * width;
        for (Index k = 0; k < count; ++k) own[k] += z * cells[first + k];
        squares += z * z * cells[0];
      }
      std::copy_n(own, count, sum + first);
      sum[width] = squares;
    }
  });
}

double VariableFit::r2(const Label* sources, std::vector<double>& sums) const {
  add_up(sources, sums);
  const Index axes = sample().centre.size();
  if (levels_ == 0) return r2_of_sums(sums.data(), axes, sums.back());
  // The inertia between the levels, over the total.
  const ConstMatrixMap by_level(sums.data(), levels_, 1 + axes);
  double between = 0.0;
  for (Index g = 0; g < levels_; ++g) {
    if (by_level(g, 0) > 0.0) between += by_level.row(g).tail(axes).squaredNorm() / by_level(g, 0);
  }
  return between > 0.0 ? std::min(1.0, between / sample().inertia) : 0.0;
}

/// The slopes R^-1 Q'D_r^1/2 z, at length 1.
void VariableFit::write_arrow(double* arrow) const {
  std::vector<double> sums;
  add_up(sample().sites.data(), sums);
  VectorMap slopes(arrow, sample().centre.size());
  slopes = ConstVectorMap(sums.data() + 1, slopes.size());
  as_eigen(sample().triangle).triangularView<Eigen::Upper>().solveInPlace(slopes);
  slopes.stableNormalize();
}

void VariableFit::write_centroids(double* centroids) const {
  std::vector<double> sums;
  add_up(sample().sites.data(), sums);
  const Index axes = sample().centre.size();
  const ConstMatrixMap by_level(sums.data(), levels_, 1 + axes);
  for (Index g = 0; g < levels_; ++g) {
    if (by_level(g, 0) == 0.0) continue;
    VectorMap(centroids + g * axes, axes) =
        by_level.row(g).tail(axes).transpose() / by_level(g, 0) + as_eigen(sample().centre);
  }
}

}  // namespace chimap
