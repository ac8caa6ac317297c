// Clusters of the points of a map: Ward's tree with masses, its cut, and k-means from there.
#pragma once

#include "core/array.hpp"
#include "core/execution.hpp"

namespace chimap {

struct CloudView {
  Index size = 0;
  Index n_axes = 0;
  const double* coordinates = nullptr;  ///< Row-major. Not read where the mass is 0.
  const double* masses = nullptr;
};

struct ClusterOptions {
  Index n_clusters = 0;  ///< 0 takes the proposed number.
  /// Of k-means, which stops sooner if no point moves. 0 keeps the cut of the tree.
  Index most_iterations = 1000;
};

/// The clusters are in the order of their centres on the first axis.
struct Clusters {
  static constexpr Index n_typical = 5;

  Buffer<Index> assignments;  ///< -1 for a point without mass.
  Matrix centres;
  Array masses;
  Array inertias;  ///< Within each.
  /// The leaves are the points with mass. A row has the two nodes that are merged, the height
  /// sqrt(2 loss / mean mass), and the number of leaves; row k makes node leaves + k.
  Matrix linkage;
  Array losses;  ///< Of inertia, by each merge; the largest first.
  /// Each cluster has n_typical, padded with -1: its members nearest its centre, and those farthest
  /// from the nearest other centre.
  Buffer<Index> paragons;
  Buffer<Index> specific;
  Index proposed = 0;
  Index iterations = 0;
  bool converged = true;
};

CHIMAP_TO_PYTHON Clusters cluster(const CloudView& cloud, const ClusterOptions& options = {},
                                  const Execution& execution = {});

/// The nearest of some centres to each point, or -1 for a point with NaN. Masses are not read.
CHIMAP_TO_PYTHON Buffer<Index> nearest_centres(const CloudView& points, const CloudView& centres,
                                               const Execution& execution = {});

}  // namespace chimap
