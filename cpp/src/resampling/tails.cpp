// A hypergeometric probability is a ratio of binomial ones. Their logarithms are written as
// Stirling's errors and deviances, which are small, where differences of log-factorials would lose
// a digit for each digit of the counts. The tail is then a sum of ratios to that probability.
#include "core/tails.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "runtime/context.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

constexpr double two_pi = 6.283185307179586477;

/// log n! - (n log n - n), which is 0 for n = 0.
double log_factorial_rest(double n) {
  if (n < 16.0) {
    double factorial = 1.0;
    for (double k = 2.0; k <= n; ++k) factorial *= k;
    return n == 0.0 ? 0.0 : std::log(factorial / std::pow(n, n)) + n;
  }
  const double s = 1.0 / (n * n);
  return 0.5 * std::log(two_pi * n) +
         (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / n;
}

/// x log(x / e) + e - x, for a count x that exceeds its expectation e by `excess`.
double deviance(double x, double expected, double excess) {
  if (x == 0.0) return expected;
  const double ratio = excess / (x + expected);
  if (std::abs(ratio) >= 0.1) return x * std::log(x / expected) - excess;
  // log(x / e) = 2 atanh(ratio)
  double series = 0.0;
  for (double k = 17.0; k > 1.0; k -= 2.0) series = (series + 1.0 / k) * ratio * ratio;
  return ratio * (excess + 2.0 * x * series);
}

/// The two-by-two table of an urn.
struct Crosstab {
  double a, b, c, d;

  /// a less its expectation. The fused operations keep the difference of the products exact.
  double excess() const {
    const double product = b * c;
    return (std::fma(a, d, -product) - std::fma(b, c, -product)) / (a + b + c + d);
  }

  double log_probability() const {
    const double top = a + b, bottom = c + d, left = a + c, right = b + d, whole = top + bottom;
    const auto cell = [&](double x, double row, double column, double more) {
      return log_factorial_rest(x) + deviance(x, row * column / whole, more);
    };
    const double e = excess();
    return log_factorial_rest(top) + log_factorial_rest(bottom) + log_factorial_rest(left) +
           log_factorial_rest(right) - log_factorial_rest(whole) - cell(a, top, left, e) -
           cell(b, top, right, -e) - cell(c, bottom, left, -e) - cell(d, bottom, right, e);
  }

  /// P(X > a) / P(X = a), for a at or above its expectation, where the terms soon fall.
  double upper_ratio(Context& context) const {
    double sum = 0.0, term = 1.0;
    for (Index step = 0; term > tuning::epsilon / 1024 * sum; ++step) {
      if (step % 65536 == 65535) context.checkpoint();
      const auto k = static_cast<double>(step);
      sum += term *= (b - k) * (c - k) / ((a + k + 1.0) * (d + k + 1.0));
    }
    return sum;
  }
};

}  // namespace

LogTails hypergeometric_tails(const UrnsView& urns, const Execution& execution) {
  constexpr Index run = 256;
  Context context(execution, Context::light);
  LogTails tails{Array(urns.count), Array(urns.count)};
  const double flops = static_cast<double>(urns.count) * 5 * tuning::flops_per_variate;
  context.for_each((urns.count + run - 1) / run, flops, [&](Index k) {
    for (Index i = k * run; i < std::min(urns.count, (k + 1) * run); ++i) {
      const double a = urns.found[i], b = urns.sample[i] - a, c = urns.part[i] - a;
      Crosstab table{a, b, c, urns.whole[i] - a - b - c};
      for (const double cell : {a, b, c, table.d}) {
        if (cell >= 0.0 && cell <= 0x1p53 && cell == std::floor(cell)) continue;
        throw InputError("a hypergeometric tail needs whole counts that fit together, up to 2^53");
      }
      if (urns.whole[i] == 0.0) table.d = 1.0;
      if (table.excess() <= 0.0) table = {table.b, table.a, table.d, table.c};
      tails.at[i] = std::min(0.0, table.log_probability());
      tails.beyond[i] = tails.at[i] + std::log(table.upper_ratio(context));
    }
  });
  return tails;
}

}  // namespace chimap
