// Weighted points, as the steps of a clustering share them.
#pragma once

#include <cmath>

#include "core/array.hpp"

namespace chimap {

struct Cloud {
  Matrix points;
  Array masses;  ///< All positive.

  Index size() const { return points.rows; }
  Index n_axes() const { return points.columns; }
};

inline double squared_distance(const double* a, const double* b, Index n_axes) {
  double sum = 0.0;
  for (Index k = 0; k < n_axes; ++k) sum += (a[k] - b[k]) * (a[k] - b[k]);
  return sum;
}

/// The nearest of some centres, and the squared distances to it and to the next.
struct TwoNearest {
  TwoNearest(const double* point, const double* centres, Index count, Index n_axes) {
    for (Index c = 0; c < count; ++c) {
      const double squared = squared_distance(point, centres + c * n_axes, n_axes);
      second = std::min(second, std::max(first, squared));
      if (squared < first) first = squared, centre = c;
    }
  }

  Index centre = -1;
  double first = HUGE_VAL, second = HUGE_VAL;
};

}  // namespace chimap
