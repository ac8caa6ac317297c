// What Hill's DECORANA does with the segments of an axis: detrending, and nonlinear rescaling.
#pragma once

#include <utility>

#include "operators/weights.hpp"

namespace chimap {

/// Detrending against a finished axis: D = I - (P_0 + P_1 + P_2) / 3. Each P gives a site the mean
/// of its block of three segments, and the three differ in where the blocks start.
class Detrending {
 public:
  Detrending(const Side& sites, const Array& scores, Index segments);

  /// Replaces u by D u, for a narrow block of scores times the roots of the masses.
  void apply(double* u) const;

 private:
  Array roots_;
  Buffer<Index> segments_;
  Array masses_;  ///< Of each segment.
};

/// One axis, for the points that are not empty.
struct Gradient {
  Array species;    ///< y
  Array sites;      ///< x, the weighted averages of y
  Array variances;  ///< Of y within each site.
};

class Rescaling {
 public:
  /// `totals` and `concentrations` have each site's sum of cells, and of squared shares. All three
  /// must outlive it.
  Rescaling(const Side& sites, const Array& totals, const Array& concentrations)
      : sites_(sites), totals_(totals), concentrations_(concentrations) {}

  /// Moves the lowest site to 0, and makes the mean variance within the sites 1.
  void standardize(Gradient& gradient) const;
  /// The species' scores on segments that are stretched where the variance is small.
  Array stretched(const Gradient& gradient) const;

 private:
  /// The variance within the sites of each segment, smoothed.
  Array profile(const Gradient& gradient, Index segments) const;

  const Side& sites_;
  const Array &totals_, &concentrations_;
};

/// The least and the greatest score of the points that are not empty.
std::pair<double, double> range_of(const Side& side, const Array& scores);

}  // namespace chimap
