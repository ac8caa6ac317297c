// Large arrays of zeros. The first touch of fresh memory can take seconds, so these can be
// cancelled.
#pragma once

#include "core/array.hpp"
#include "runtime/context.hpp"

namespace chimap {

inline Array zeros(Context& context, Index size) {
  constexpr Index slice = 1 << 19;
  Array values(size);
  for (Index first = 0; first < size; first += slice) {
    if (first > 0) context.checkpoint();
    std::fill_n(values.data() + first, std::min(slice, size - first), 0.0);
  }
  return values;
}

inline Matrix zeros(Context& context, Index rows, Index columns) {
  Matrix matrix;
  matrix.values = zeros(context, rows * columns);
  matrix.rows = rows;
  matrix.columns = columns;
  return matrix;
}

}  // namespace chimap
