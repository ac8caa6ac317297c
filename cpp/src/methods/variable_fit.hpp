// The weighted regression of one variable on the axes of a map, for any order of its values.
#pragma once

#include <memory>

#include "core/variables.hpp"
#include "resampling/random.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// The sites of a map that have a weight and a value. X is their scores, centred, and r their
/// weights, which add up to 1. D_r^1/2 X = Q R.
struct Sample {
  /// Without `values`, all that have a weight.
  Sample(Context& context, const MapView& map, const double* values);

  Index size() const { return static_cast<Index>(sites.size()); }

  std::vector<Label> sites;
  /// A row for each site. For numbers it is r and D_r^1/2 Q, and for factors r and D_r X.
  Matrix for_numbers, for_factors;
  Matrix triangle;  ///< R, with a 1 on the diagonal for an axis that is aliased here.
  Array centre;     ///< What was taken from the scores.
  double inertia;   ///< Of X.
};

/// Calls use(width) for a Sample's rows, with a constant for two axes so that loops over it vanish.
template <class Use>
void with_width(Index width, const Use& use) {
  width == 3 ? use(std::integral_constant<Index, 3>{}) : use(width);
}

/// R^2 of a number z, from r'z, the `n_axes` elements of Q'D_r^1/2 z that follow it, and r'z^2.
inline double r2_of_sums(const double* sums, Index n_axes, double squares) {
  double explained = 0.0;
  for (Index k = 1; k <= n_axes; ++k) explained += sums[k] * sums[k];
  const double variance = squares - sums[0] * sums[0];
  return variance > 0.0 ? std::min(1.0, explained / variance) : 0.0;
}

class VariableFit {
 public:
  /// `whole` is the Sample of a variable with no missing value, and must outlive this.
  VariableFit(Context& context, const MapView& map, const Sample& whole, const double* values,
              Index levels);

  const Sample& sample() const { return own_ ? *own_ : whole_; }
  bool complete() const { return !own_; }
  bool varies() const { return varies_; }
  Index levels() const { return levels_; }
  /// Of each site of the map: a standardized number or a level, and NaN outside the sample.
  const Array& values() const { return values_; }

  /// If site m of the sample had the value of site sources[m]. `sums` is scratch.
  double r2(const Label* sources, std::vector<double>& sums) const;

  void write_arrow(double* arrow) const;
  void write_centroids(double* centroids) const;

 private:
  /// Leaves what r2_of_sums() takes in `sums`, or a row of masses and totals for each level.
  void add_up(const Label* sources, std::vector<double>& sums) const;

  const Sample& whole_;
  std::unique_ptr<const Sample> own_;
  Index levels_;
  Array values_;
  bool varies_ = false;
};

}  // namespace chimap
