#include "resampling/smallest_p.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "core/algebra.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

SmallestP::SmallestP(Index tests, Index draws)
    : observed_keys_(tests, std::numeric_limits<double>::quiet_NaN()),
      least_keys_(1 + draws, static_cast<double>(2 + draws)),
      greatest_rank_(1 + draws) {}

bool SmallestP::add(Index test, const double* values) {
  const Index count = least_keys_.size();
  const auto all = ConstVectorMap(values, count).array();
  const double mean = all.mean(), spread = std::sqrt((all - mean).square().mean());
  const auto least_tied = [](double value) {
    return value - tuning::tie * std::sqrt(value) - 1e-20;
  };
  const bool varies = all.minCoeff() < least_tied(all.maxCoeff());
  // For the number of values that reach one, and the least of those.
  const auto key = [&](Index reached, double least) {
    // Rounded, so that equal statistics of different tests stay equal.
    const double z = varies ? std::round(1e6 * (least - mean) / spread) / 1e6 : 0.0;
    return static_cast<double>(reached) + 1.0 / (2.0 + std::max(z, 0.0));
  };
  const auto reaching = all >= least_tied(values[0]);
  observed_keys_[test] = key(reaching.count(), reaching.select(all, HUGE_VAL).minCoeff());

  // Only the largest values, and their ties, can lower a draw's least key.
  using Draw = std::pair<double, Index>;
  std::vector<Draw> ranking(static_cast<std::size_t>(count));
  for (Index k = 0; k < count; ++k) ranking[static_cast<std::size_t>(k)] = {values[k], k};
  const auto larger = [](const Draw& a, const Draw& b) { return a.first > b.first; };
  const auto first = ranking.begin(), last = first + greatest_rank_ - 1;
  std::nth_element(first, last, ranking.end(), larger);
  const auto end = std::partition(
      last + 1, ranking.end(),
      [least = least_tied(last->first)](const Draw& own) { return own.first >= least; });
  std::sort(first, end, larger);

  const std::lock_guard lock(mutex_);
  for (auto own = first, below = first; own <= last; ++own) {
    while (below != end && below->first >= least_tied(own->first)) ++below;
    double& least = least_keys_[own->second];
    if (static_cast<double>(below - first) < least)
      least = std::min(least, key(below - first, (below - 1)->first));
  }
  greatest_rank_ = std::min(count, static_cast<Index>(as_eigen(least_keys_).maxCoeff()));
  return varies;
}

Array SmallestP::pvalues() const {
  return to_array(as_eigen(observed_keys_).array().floor() /
                  static_cast<double>(least_keys_.size()));
}

Array SmallestP::adjusted_pvalues() const {
  Array sorted = least_keys_.copy(), adjusted = pvalues();
  std::sort(sorted.begin(), sorted.end());
  for (Index test = 0; test < adjusted.size(); ++test) {
    if (std::isnan(adjusted[test])) continue;
    const auto reached = std::upper_bound(sorted.begin(), sorted.end(), observed_keys_[test]);
    adjusted[test] = std::max(adjusted[test], static_cast<double>(reached - sorted.begin()) /
                                                  static_cast<double>(sorted.size()));
  }
  return adjusted;
}

}  // namespace chimap
