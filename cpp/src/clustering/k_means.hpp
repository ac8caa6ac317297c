// k-means with masses, from given clusters.
#pragma once

#include "clustering/cloud.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// The weighted mean and the mass of each of `count` clusters, none of them empty.
Cloud centroids(const Cloud& cloud, const Buffer<Index>& assignments, Index count);

struct Consolidation {
  Index iterations = 0;
  bool converged = false;
};

/// Moves points until no move of one would lower the inertia. A cluster keeps its last point.
Consolidation consolidate(Context& context, const Cloud& cloud, Index count, Index most_iterations,
                          Buffer<Index>& assignments);

/// Calls visit(i) for each of `points`, which is to compare it with `cells` coordinates.
template <class Visit>
void for_each_point(Context& context, Index points, Index cells, const Visit& visit) {
  const Index run = 1 + 100'000 / (1 + cells);
  const double flops = 10.0 * static_cast<double>(points) * static_cast<double>(cells);
  context.for_each((points + run - 1) / run, flops, [&](Index k) {
    for (Index i = k * run; i < std::min(points, (k + 1) * run); ++i) visit(i);
  });
}

}  // namespace chimap
