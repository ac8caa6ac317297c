// Exact discrete variates, in a time that does not grow with their parameters.
#pragma once

#include <vector>

#include "resampling/random.hpp"

namespace chimap {

/// Successes in `trials`, each with a probability of part / whole.
Index binomial(Random& random, Index trials, Index part, Index whole);

/// How many of `part` individuals are among `sample` that are taken from `whole`.
Index hypergeometric(Random& random, Index sample, Index part, Index whole);

/// Poisson variates of one mean, up to tuning::poisson_mean, by Walker's alias method.
class PoissonTable {
 public:
  explicit PoissonTable(double mean);

  /// Fills `counts`, and returns their sum.
  Index draw(Random& random, Index* counts, Index size) const;

 private:
  static constexpr Random::Word alias_bits = 1023;

  Index least_;
  /// The probability of keeping each slot as a fraction, with its alias in the lowest bits.
  std::vector<Random::Word> slots_;
};

}  // namespace chimap
