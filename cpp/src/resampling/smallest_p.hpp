// Permutation p-values of many statistics on the same draws, and their adjustment by the smallest
// p of each draw (Westfall and Young 1993).
//
// With about as many statistics as draws, nearly every draw has the least possible p in one of
// them, and the adjustment would have no power. So of two equal p-values, that one counts as the
// smaller whose statistic lies more standard deviations above the mean of its draws. This treats
// the observed ordering like the others, and so keeps the level.
#pragma once

#include <atomic>
#include <mutex>

#include "core/array.hpp"

namespace chimap {

class SmallestP {
 public:
  /// For `tests` statistics from 0 to 1, each with the observed value and then `draws` more.
  SmallestP(Index tests, Index draws);

  /// Takes one test's values. Threads may call it at once. Returns false if they are all the same.
  bool add(Index test, const double* values);

  /// NaN for a test that was not added.
  Array pvalues() const;
  Array adjusted_pvalues() const;

 private:
  /// A key is the number of values at least as large, plus a fraction that breaks ties.
  Array observed_keys_, least_keys_;
  std::atomic<Index> greatest_rank_;  ///< Among the least keys.
  std::mutex mutex_;
};

}  // namespace chimap
