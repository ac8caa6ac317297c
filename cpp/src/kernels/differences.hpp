// Sums of absolute or squared differences between every point of one panel and every point of
// another.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

CHIMAP_INLINE Vector magnitude(Vector value) {
  typedef Index Bits __attribute__((vector_size(8 * lanes)));
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(value) & 0x7fffffffffffffff);
}

template <bool Squared>
void add_differences_as(const double* a, const double* b, Index depth, double* sums) {
  constexpr int rows = registers == 32 ? 6 : 3, vectors = 3;
  for (Index j = 0; j < panel_points; j += vectors * lanes) {
    for (Index i = 0; i < panel_points; i += rows) {
      Vector tile[rows][vectors] = {};
      for (Index k = 0; k < depth * panel_points; k += panel_points) {
        Vector others[vectors];
        CHIMAP_UNROLL
        for (int v = 0; v < vectors; ++v) others[v] = load(b + k + j + v * lanes);
        CHIMAP_UNROLL
        for (int r = 0; r < rows; ++r) {
          const Vector own = splat(a[k + i + r]);
          CHIMAP_UNROLL
          for (int v = 0; v < vectors; ++v) {
            const Vector difference = own - others[v];
            tile[r][v] += Squared ? difference * difference : magnitude(difference);
          }
        }
      }
      CHIMAP_UNROLL
      for (int r = 0; r < rows; ++r) {
        CHIMAP_UNROLL
        for (int v = 0; v < vectors; ++v) {
          double* place = sums + (i + r) * panel_points + j + v * lanes;
          store(place, load(place) + tile[r][v]);
        }
      }
    }
  }
}

void add_differences(const double* a, const double* b, Index depth, bool squared, double* sums) {
  if (squared) return add_differences_as<true>(a, b, depth, sums);
  add_differences_as<false>(a, b, depth, sums);
}

}  // namespace
}  // namespace chimap
