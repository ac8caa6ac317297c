// Exact binomial and hypergeometric variates, in a time that does not grow with their parameters.
#pragma once

#include "resampling/random.hpp"

namespace chimap {

/// Successes in `trials`, each with a chance of part / whole.
Index binomial(Random& random, Index trials, Index part, Index whole);

/// How many of `part` individuals are among `sample` that are taken from `whole`.
Index hypergeometric(Random& random, Index sample, Index part, Index whole);

}  // namespace chimap
