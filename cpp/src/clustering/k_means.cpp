// Lloyd's steps, which the threads share, move every point to its nearest centre. When they stall,
// Hartigan's move single points wherever that lowers the inertia, given that both centres move too.
#include "clustering/k_means.hpp"

#include "core/algebra.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

class KMeans {
 public:
  KMeans(Context& context, const Cloud& cloud, Index count, Buffer<Index>& assignments)
      : context_(context),
        cloud_(cloud),
        assignments_(assignments),
        centres_(centroids(cloud, assignments, count)),
        sizes_(count, 0),
        nearest_(assignments.copy()),
        margins_(cloud.size(), 0.0) {
    for (const Index cluster : assignments) ++sizes_[cluster];
  }

  /// Gives whether any point moved.
  bool step() {
    if (!move_to_nearest() && !transfer()) return false;
    Cloud moved = centroids(cloud_, assignments_, centres_.size());
    shift_ = (as_eigen(moved.points) - as_eigen(centres_.points)).rowwise().norm().maxCoeff();
    centres_ = std::move(moved);
    return true;
  }

 private:
  void move(Index point, Index cluster) {
    --sizes_[assignments_[point]];
    ++sizes_[assignments_[point] = nearest_[point] = cluster];
  }

  bool move_to_nearest() {
    const Matrix& centres = centres_.points;
    for_each_point(context_, cloud_.size(), centres.values.size(), [&](Index i) {
      if ((margins_[i] -= 2.0 * shift_) > 0.0 && nearest_[i] == assignments_[i]) return;
      const double* point = cloud_.points.row(i);
      const TwoNearest found(point, centres.data(), centres.rows, centres.columns);
      const double own = squared_distance(point, centres.row(assignments_[i]), centres.columns);
      nearest_[i] = found.first < own ? found.centre : assignments_[i];
      margins_[i] = std::sqrt(found.second) - std::sqrt(found.first);
    });
    bool any = false;
    for (Index i = 0; i < cloud_.size(); ++i) {
      if (nearest_[i] == assignments_[i] || sizes_[assignments_[i]] == 1) continue;
      move(i, nearest_[i]);
      any = true;
    }
    return any;
  }

  /// A point of mass m costs m M / (M + m) d^2 in another cluster, and m M / (M - m) d^2 in its
  /// own.
  bool transfer() {
    Matrix centres = to_matrix(as_eigen(centres_.points));
    Array masses = centres_.masses.copy();
    bool any = false;
    for (Index i = 0; i < cloud_.size(); ++i) {
      if (i % 256 == 0) context_.checkpoint();
      const Index own = assignments_[i];
      const double m = cloud_.masses[i];
      if (sizes_[own] == 1 || masses[own] - m <= tuning::least_mass_left * m) continue;
      const auto cost = [&](Index c, double added) {
        return squared_distance(cloud_.points.row(i), centres.row(c), centres.columns) *
               (masses[c] / (masses[c] + added));
      };
      Index best = own;
      double least = cost(own, -m) * (1.0 - tuning::least_gain);
      for (Index c = 0; c < centres.rows; ++c) {
        if (const double there = cost(c, m); c != own && there < least) best = c, least = there;
      }
      if (best == own) continue;
      for (const auto& [c, added] : {std::pair(own, -m), std::pair(best, m)}) {
        auto centre = as_eigen(centres).row(c);
        centre += added / (masses[c] += added) * (as_eigen(cloud_.points).row(i) - centre);
      }
      move(i, best);
      margins_[i] = 0.0;
      any = true;
    }
    return any;
  }

  Context& context_;
  const Cloud& cloud_;
  Buffer<Index>& assignments_;
  Cloud centres_;
  Buffer<Index> sizes_, nearest_;
  /// A lower bound on how much farther from each point the second centre is than its own. While it
  /// is positive the point stays, so most are not looked at.
  Array margins_;
  double shift_ = 0.0;  ///< The farthest that a centre moved in the last step.
};

}  // namespace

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
  KMeans k_means(context, cloud, count, assignments);
  Consolidation run;
  while (run.iterations < most_iterations && !run.converged) {
    run.converged = !k_means.step();
    ++run.iterations;
  }
  return run;
}

}  // namespace chimap
