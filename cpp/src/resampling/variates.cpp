#include "resampling/variates.hpp"

#include <cmath>

#include "runtime/tuning.hpp"

namespace chimap {
namespace {

double real(Index count) { return static_cast<double>(count); }

class LogFactorials {
 public:
  LogFactorials() {
    double factorial = 1.0;
    for (Index k = 0; k < size; ++k) {
      table_[k] = k < stirling_from ? std::log(factorial) : stirling(real(k));
      if (k < stirling_from) factorial *= real(k + 1);
    }
  }

  /// log(a! / b!). Large factorials are not subtracted, which would cancel their digits.
  double ratio(Index a, Index b) const {
    return (a | b) < size ? table_[a] - table_[b] : large_ratio(a, b);
  }

 private:
  static constexpr Index size = 1 << 14, stirling_from = 64;

  static double tail(double x) {
    const double inverse = 1.0 / x, square = inverse * inverse;
    return inverse * (1.0 / 12 - square * (1.0 / 360 - square / 1260));
  }

  static double stirling(double x) {
    constexpr double log_root_two_pi = 0.91893853320467274178;
    return (x + 0.5) * std::log(x) - x + log_root_two_pi + tail(x);
  }

  double large_ratio(Index a, Index b) const {
    const double x = real(a), y = real(b);
    if (a < stirling_from) return table_[a] - stirling(y);
    if (b < stirling_from) return stirling(x) - table_[b];
    return (x + 0.5) * std::log1p((x - y) / y) + (x - y) * (std::log(y) - 1.0) + tail(x) - tail(y);
  }

  double table_[size];
};

const LogFactorials& log_factorials() {
  static const LogFactorials table;
  return table;
}

/// Inversion, for a small mean. step(k) is f(k + 1) / f(k).
template <class Step>
Index add_up_from_zero(Random& random, double probability_of_zero, const Step& step) {
  for (;;) {
    double left = random.uniform(), probability = probability_of_zero;
    for (double k = 0.0; probability > 0.0; probability *= step(k), ++k) {
      if ((left -= probability) <= 0.0) return static_cast<Index>(k);
    }
    // Rounding has left the sum of the probabilities just short of the number drawn.
  }
}

/// The ratio of uniforms (Stadlober 1990), for 0 to `most`. log_height(k) is log(f(k) / f(mode)).
template <class LogHeight>
Index by_ratio_of_uniforms(Random& random, double mean, double variance, Index most,
                           const LogHeight& log_height) {
  // 2 sqrt(2 / e) and 3 - 2 sqrt(3 / e).
  const double width = 1.7155277699214135 * std::sqrt(variance + 0.5) + 0.8989161620588988;
  for (;;) {
    const double u = random.uniform();
    const double x = mean + 0.5 + width * (random.uniform() - 0.5) / u;
    if (x < 0.0 || x >= real(most) + 1.0) continue;
    const auto k = static_cast<Index>(x);
    const double height = log_height(k);
    // u - 1 / u <= 2 log u <= u (4 - u) - 3 settles most cases without a logarithm.
    if (u * (4.0 - u) - 3.0 <= height) return k;
    if (u * (u - height) < 1.0 && 2.0 * std::log(u) <= height) return k;
  }
}

/// For a probability of at most a half.
Index rare_binomial(Random& random, Index trials, Index part, Index whole) {
  if (trials == 0 || part == 0) return 0;
  const double n = real(trials), p = real(part) / real(whole), odds = p / (1.0 - p);
  if (n * p < tuning::inversion_mean) {
    return add_up_from_zero(random, std::exp(n * std::log1p(-p)),
                            [=](double k) { return odds * (n - k) / (k + 1.0); });
  }
  const LogFactorials& logs = log_factorials();
  const auto mode = static_cast<Index>((n + 1.0) * p);
  const double log_odds = std::log(odds);
  return by_ratio_of_uniforms(random, n * p, n * p * (1.0 - p), trials, [&](Index k) {
    return logs.ratio(mode, k) + logs.ratio(trials - mode, trials - k) + real(k - mode) * log_odds;
  });
}

/// For few <= many <= whole / 2. The law is symmetric in the sample and the part.
Index rare_hypergeometric(Random& random, Index few, Index many, Index whole) {
  if (few == 0) return 0;
  const LogFactorials& logs = log_factorials();
  const Index neither = whole - few - many;
  const double a = real(few), b = real(many), n = real(whole), per_whole = 1.0 / n;
  const double mean = a * b * per_whole;
  if (mean < tuning::inversion_mean) {
    const double zero = logs.ratio(whole - many, neither) - logs.ratio(whole, whole - few);
    return add_up_from_zero(random, std::exp(zero), [=](double k) {
      return (a - k) * (b - k) / ((k + 1.0) * (real(neither) + k + 1.0));
    });
  }
  const auto mode = static_cast<Index>((a + 1.0) * (b + 1.0) / (n + 2.0));
  const double variance = mean * (n - a) * per_whole * (n - b) / (n - 1.0);
  return by_ratio_of_uniforms(random, mean, variance, few, [&](Index k) {
    return logs.ratio(mode, k) + logs.ratio(few - mode, few - k) +
           logs.ratio(many - mode, many - k) + logs.ratio(neither + mode, neither + k);
  });
}

}  // namespace

Index binomial(Random& random, Index trials, Index part, Index whole) {
  if (2 * part <= whole) return rare_binomial(random, trials, part, whole);
  return trials - rare_binomial(random, trials, whole - part, whole);
}

Index hypergeometric(Random& random, Index sample, Index part, Index whole) {
  const Index taken = std::min(sample, whole - sample), marked = std::min(part, whole - part);
  Index both = rare_hypergeometric(random, std::min(taken, marked), std::max(taken, marked), whole);
  if (marked != part) both = taken - both;
  return taken != sample ? part - both : both;
}

PoissonTable::PoissonTable(double mean) {
  // Probabilities below 2^-70 of the mode's are far beyond the resolution of a word.
  least_ = static_cast<Index>(mean);
  for (double height = 1.0; least_ > 0 && height > 0x1p-70; --least_) height *= real(least_) / mean;
  std::vector<double> heights{1.0};
  double sum = 1.0;
  for (double k = real(least_ + 1); heights.back() > 0x1p-70 * sum; ++k) {
    heights.push_back(heights.back() * mean / k);
    sum += heights.back();
  }
  std::vector<std::size_t> low, high;
  for (std::size_t k = 0; k < heights.size(); ++k) {
    heights[k] *= static_cast<double>(heights.size()) / sum;
    (heights[k] < 1.0 ? low : high).push_back(k);
    slots_.push_back(k);  // Its own alias, until it gets another.
  }
  while (!low.empty() && !high.empty()) {
    const std::size_t own = low.back(), alias = high.back();
    low.pop_back();
    slots_[own] = (static_cast<Random::Word>(heights[own] * 0x1p64) & ~alias_bits) | alias;
    if ((heights[alias] -= 1.0 - heights[own]) >= 1.0) continue;
    high.pop_back();
    low.push_back(alias);
  }
}

Index PoissonTable::draw(Random& random, Index* counts, Index size) const {
  Random own = random;
  const Random::Word *slots = slots_.data(), n_slots = slots_.size();
  Index sum = 0;
  for (Index i = 0, least = least_; i < size; ++i) {
    Random::Word word = own.bits();
    const Random::Word slot = Random::next_digit(word, n_slots), entry = slots[slot];
    const Random::Word kept = -Random::Word{(word | alias_bits) < entry};  // A mask, not a branch.
    sum += counts[i] = least + static_cast<Index>((slot & kept) | (entry & alias_bits & ~kept));
  }
  random = own;
  return sum;
}

}  // namespace chimap
