#include "clustering/k_means.hpp"

#include "core/algebra.hpp"

namespace chimap {

Cloud centroids(const Cloud& cloud, const Buffer<Index>& assignments, Index count) {
  Cloud means{Matrix(count, cloud.n_axes(), 0.0), Array(count, 0.0)};
  for (Index i = 0; i < cloud.size(); ++i) {
    const double mass = cloud.masses[i], *point = cloud.points.row(i);
    double* sum = means.points.row(assignments[i]);
    means.masses[assignments[i]] += mass;
    for (Index k = 0; k < cloud.n_axes(); ++k) sum[k] += mass * point[k];
  }
  as_eigen(means.points).array().colwise() /= as_eigen(means.masses).array();
  return means;
}

Consolidation consolidate(Context& context, const Cloud& cloud, Index count, Index most_iterations,
                          Buffer<Index>& assignments) {
  const Index n_axes = cloud.n_axes();
  Buffer<Index> sizes(count, 0), wanted = assignments.copy();
  for (const Index cluster : assignments) ++sizes[cluster];
  // A lower bound on how much farther from each point the second centre is than its own. While it
  // is positive the point stays, so most are not looked at (Hamerly's bounds, as one number).
  Array margins(cloud.size(), 0.0);
  Matrix centres = centroids(cloud, assignments, count).points;
  double shift = 0.0;
  for (Consolidation run;; ++run.iterations) {
    for_each_point(context, cloud.size(), count * n_axes, [&](Index i) {
      if ((margins[i] -= 2.0 * shift) > 0.0 && wanted[i] == assignments[i]) return;
      const double* point = cloud.points.row(i);
      const TwoNearest found(point, centres.data(), count, n_axes);
      const double own = squared_distance(point, centres.row(assignments[i]), n_axes);
      wanted[i] = found.first < own ? found.centre : assignments[i];
      margins[i] = std::sqrt(found.second) - std::sqrt(found.first);
    });
    run.converged = true;
    for (Index i = 0; i < cloud.size(); ++i) {
      if (wanted[i] == assignments[i] || sizes[assignments[i]] == 1) continue;
      run.converged = false;
      if (run.iterations == most_iterations) return run;
      --sizes[assignments[i]];
      ++sizes[assignments[i] = wanted[i]];
    }
    if (run.converged) return run;
    Matrix moved = centroids(cloud, assignments, count).points;
    shift = (as_eigen(moved) - as_eigen(centres)).rowwise().norm().maxCoeff();
    centres = std::move(moved);
  }
}

}  // namespace chimap
