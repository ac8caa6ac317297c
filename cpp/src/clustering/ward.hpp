// Ward's agglomeration of weighted points, in memory linear in their number.
#pragma once

#include <vector>

#include "clustering/cloud.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// Of the clusters that hold two points.
struct Merge {
  Index first;
  Index second;
  double loss;  ///< m m' / (m + m') times the squared distance between their centroids.
};

/// By rising loss. Centroids that differ by rounding error alone merge with a loss of 0.
std::vector<Merge> ward(Context& context, const Cloud& cloud);

}  // namespace chimap
