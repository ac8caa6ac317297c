// Sums that several threads add to.
#pragma once

#include <vector>

#include "core/array.hpp"
#include "runtime/zeros.hpp"

namespace chimap {

/// One array of zeros per part, added up in the order of the parts so that a result does not
/// depend on which thread ran first.
class PartialSums {
 public:
  PartialSums(Index size, int parts) : size_(size), others_(static_cast<std::size_t>(parts - 1)) {}

  /// Call it once, from the part's own thread, which then pays for touching the memory.
  double* start(int part) { return (sums_of(part) = Array(size_, 0.0)).data(); }
  /// The same for sums the size of a Gram matrix.
  double* start(Context& context, int part) {
    return (sums_of(part) = zeros(context, size_)).data();
  }

  Array finish() {
    finish(0, size_);
    return std::move(first_);
  }

  /// Adds up some of the elements, so that threads can share the work. Gives the whole array.
  double* finish(Index begin, Index end) {
    double* total = first_.data();
    for (const Array& other : others_) {
      const double* addend = other.data();
      for (Index i = begin; i < end; ++i) total[i] += addend[i];
    }
    return total;
  }

 private:
  Array& sums_of(int part) {
    return part == 0 ? first_ : others_[static_cast<std::size_t>(part - 1)];
  }

  Index size_;
  Array first_;
  std::vector<Array> others_;
};

/// The sum of some numbers, with an error that grows with the logarithm of their count.
inline double pairwise_sum(const double* values, Index count) {
  if (count > 32) {
    return pairwise_sum(values, count / 2) + pairwise_sum(values + count / 2, count - count / 2);
  }
  double total = 0.0;
  for (Index i = 0; i < count; ++i) total += values[i];
  return total;
}

inline double pairwise_sum(const Array& values) {
  return pairwise_sum(values.data(), values.size());
}

}  // namespace chimap
