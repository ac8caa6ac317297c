#include "resampling/smallest_p.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "core/algebra.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

SmallestP::SmallestP(Index tests, Index draws)
    : observed_keys_(tests, std::numeric_limits<double>::quiet_NaN()),
      least_keys_(1 + draws, HUGE_VAL) {}

bool SmallestP::add(Index test, double* values) {
  const Index count = least_keys_.size();
  const auto all = ConstVectorMap(values, count).array();
  const double mean = all.mean(), spread = std::sqrt((all - mean).square().mean());
  std::vector<std::pair<double, Index>> ranking(static_cast<std::size_t>(count));
  for (Index k = 0; k < count; ++k) ranking[static_cast<std::size_t>(k)] = {values[k], k};
  std::sort(ranking.begin(), ranking.end(),
            [](const auto& a, const auto& b) { return a.first > b.first; });

  const auto least_tied = [](double value) {
    return value - tuning::tie * std::sqrt(value) - 1e-20;
  };
  const bool varies = ranking.back().first < least_tied(ranking.front().first);
  auto below = ranking.begin();
  for (const auto& [value, k] : ranking) {
    const double least = least_tied(value);
    while (below != ranking.end() && below->first >= least) ++below;
    // Rounded, so that equal statistics of different tests stay equal.
    const double z = varies ? std::round(1e6 * ((below - 1)->first - mean) / spread) / 1e6 : 0.0;
    values[k] = static_cast<double>(below - ranking.begin()) + 1.0 / (2.0 + std::max(z, 0.0));
  }
  observed_keys_[test] = values[0];
  const std::lock_guard lock(mutex_);
  as_eigen(least_keys_) = as_eigen(least_keys_).cwiseMin(all.matrix());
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
