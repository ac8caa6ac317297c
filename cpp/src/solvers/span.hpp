// The span of some variables, built one at a time so that the later of two aliases is left out.
#pragma once

#include "core/array.hpp"
#include "runtime/context.hpp"

namespace chimap {

class Span {
 public:
  Span(Context& context, Index length, Index capacity)
      : context_(context), vectors_(capacity + 1, length) {}

  Index size() const { return size_; }
  /// Orthonormal.
  const double* operator[](Index k) const { return vectors_.row(k); }

  /// Adds a vector's component orthogonal to the span, unless its norm is `least` or less. The
  /// vector's coordinates on the resulting basis go to `coordinates`, if that is given.
  bool add(const double* vector, double least, double* coordinates = nullptr);

  /// Some of the vectors, as rows and as columns.
  Matrix rows(Range some) const;
  Matrix columns(Range some) const;

 private:
  Context& context_;
  Matrix vectors_;
  Index size_ = 0;
};

}  // namespace chimap
