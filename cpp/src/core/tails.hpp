// Tail probabilities as logarithms, for counts far beyond where the probabilities underflow.
#pragma once

#include "core/array.hpp"
#include "core/execution.hpp"

namespace chimap {

/// Whole numbers. Of `whole` individuals, `part` are marked; a `sample` of them has `found` marked.
struct UrnsView {
  Index count = 0;
  const double* found = nullptr;
  const double* sample = nullptr;
  const double* part = nullptr;
  const double* whole = nullptr;
};

struct LogTails {
  Array at;  ///< log P(X = found)
  /// log P(X > found) if `found` is above its expectation, and else log P(X < found).
  Array beyond;
};

CHIMAP_TO_PYTHON LogTails hypergeometric_tails(const UrnsView& urns,
                                               const Execution& execution = {});

}  // namespace chimap
