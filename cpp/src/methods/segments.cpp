#include "methods/segments.hpp"

#include <cmath>

#include "core/algebra.hpp"
#include "core/errors.hpp"

namespace chimap {
namespace {

constexpr Index standard_segments = 20;
/// DECORANA starts each sum just below 0, and so tells a blank segment from one that has sites.
constexpr double blank = -1e-20;

/// The segment of each site, among `count` of equal width. An empty site is put in the first.
Buffer<Index> cut(const Side& sites, const Array& scores, Index count) {
  const auto [low, high] = range_of(sites, scores);
  const double width = (high - low) / static_cast<double>(count);
  Buffer<Index> segments(scores.size(), 0);
  for (Index i = 0; i < scores.size() && width > 0.0; ++i) {
    if (sites.centre[i] == 0.0) continue;
    // A site on a boundary, as in a regular gradient, must not change sides with rounding error.
    segments[i] = std::min(static_cast<Index>((scores[i] - low) / width + 1e-9), count - 1);
  }
  return segments;
}

/// Passes of the 1-2-1 filter, until three in a row have met no blank from the third value on.
void smooth(Array& values) {
  const Index n = values.size();
  for (int pass = 0, clean = 0; pass < 50 && clean < 3; ++pass) {
    clean = (as_eigen(values).tail(n - 2).array() > 0.0).all() ? clean + 1 : 0;
    double before = values[0];
    for (Index k = 0; k < n; ++k) {
      const double after = values[std::min(k + 1, n - 1)];
      before = std::exchange(values[k], 0.5 * values[k] + 0.25 * (before + after));
    }
  }
}

}  // namespace

std::pair<double, double> range_of(const Side& side, const Array& scores) {
  const auto occupied = as_eigen(side.centre).array() > 0.0;
  const auto x = as_eigen(scores).array();
  return {occupied.select(x, HUGE_VAL).minCoeff(), occupied.select(x, -HUGE_VAL).maxCoeff()};
}

Detrending::Detrending(const Side& sites, const Array& scores, Index segments)
    : roots_(to_array(as_eigen(sites.centre).cwiseSqrt())),
      segments_(cut(sites, scores, segments)),
      masses_(segments, 0.0) {
  for (Index i = 0; i < sites.size(); ++i) masses_[segments_[i]] += sites.centre[i];
}

void Detrending::apply(double* u) const {
  using Row = Eigen::Map<Eigen::Matrix<double, 1, narrow_block>>;
  const Index count = masses_.size(), n = roots_.size(), *segments = segments_.data();
  const double* roots = roots_.data();
  Matrix sums(count, narrow_block, 0.0), trend(count, narrow_block, 0.0);
  const auto row = [](double* block, Index i) { return Row(block + i * narrow_block); };
  for (Index i = 0; i < n; ++i) row(sums.data(), segments[i]) += roots[i] * row(u, i);
  for (Index start = -2; start < count; ++start) {
    const Index first = std::max<Index>(start, 0), size = std::min(start + 3, count) - first;
    const double mass = as_eigen(masses_).segment(first, size).sum();
    for (Index k = 0; k < narrow_block && mass > 0.0; ++k) {
      const double mean = as_eigen(sums).col(k).segment(first, size).sum() / mass;
      as_eigen(trend).col(k).segment(first, size).array() += mean / 3.0;
    }
  }
  for (Index i = 0; i < n; ++i) row(u, i) -= roots[i] * row(trend.data(), segments[i]);
}

Array Rescaling::profile(const Gradient& gradient, Index segments) const {
  const Buffer<Index> segment_of = cut(sites_, gradient.sites, segments);
  Array variances(segments, blank), corrections(segments, blank);
  for (Index i = 0; i < sites_.size(); ++i) {
    if (sites_.centre[i] == 0.0) continue;
    // The second term only decides what is blank, so it must stay tiny for a tiny total.
    variances[segment_of[i]] += gradient.variances[i] - 2.0 * blank / std::max(totals_[i], 1.0);
    corrections[segment_of[i]] += 1.0 - std::min(0.9999, concentrations_[i]);
  }
  smooth(variances);
  smooth(corrections);
  return to_array(as_eigen(variances).cwiseQuotient(as_eigen(corrections)).cwiseMax(0.0));
}

void Rescaling::standardize(Gradient& gradient) const {
  const double low = range_of(sites_, gradient.sites).first;
  const double variance = as_eigen(profile(gradient, standard_segments)).mean();
  if (!(variance > 0.0 && variance < HUGE_VAL)) {
    throw InputError(
        "an axis cannot be rescaled, as the sites have too few species each; pass rescalings=0");
  }
  for (Array* scores : {&gradient.sites, &gradient.species}) {
    as_eigen(*scores) = (as_eigen(*scores).array() - low) / std::sqrt(variance);
  }
  as_eigen(gradient.variances) /= variance;
}

Array Rescaling::stretched(const Gradient& gradient) const {
  const double length = range_of(sites_, gradient.sites).second;
  const auto count = static_cast<Index>(std::clamp(5.0 * length + 1.0, 10.0, 45.0));
  Array widths = to_array((0.2 / length + as_eigen(profile(gradient, count)).array()).rsqrt());
  as_eigen(widths) *= length / as_eigen(widths).sum();
  Array starts(count, 0.0);
  for (Index k = 1; k < count; ++k) starts[k] = starts[k - 1] + widths[k - 1];

  Array moved(gradient.species.size());
  for (Index j = 0; j < moved.size(); ++j) {
    const double place = gradient.species[j] * static_cast<double>(count) / length;
    const auto k = static_cast<Index>(std::clamp(place, 0.0, static_cast<double>(count - 1)));
    moved[j] = starts[k] + widths[k] * (place - static_cast<double>(k));
  }
  return moved;
}

}  // namespace chimap
