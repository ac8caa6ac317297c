// Sums of absolute or squared differences, or of minima, between every point of one panel and every
// point of another.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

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

void add_minima(const std::int32_t* a, const std::int32_t* b, Index depth, std::int32_t* sums) {
  constexpr int width = lanes == 2 ? 4 : 8, rows = registers == 32 ? 6 : 3, vectors = 3;
  typedef std::int32_t Counts __attribute__((vector_size(4 * width), aligned(4)));
  for (Index j = 0; j < panel_points; j += vectors * width) {
    for (Index i = 0; i < panel_points; i += rows) {
      Counts tile[rows][vectors] = {};
      for (Index k = 0; k < depth * panel_points; k += panel_points) {
        CHIMAP_UNROLL
        for (int r = 0; r < rows; ++r) {
          const Counts own = a[k + i + r] + Counts{};
          CHIMAP_UNROLL
          for (int v = 0; v < vectors; ++v) {
            const Counts others = reinterpret_cast<const Counts*>(b + k + j)[v];
            tile[r][v] += own < others ? own : others;
          }
        }
      }
      CHIMAP_UNROLL
      for (int r = 0; r < rows; ++r) {
        CHIMAP_UNROLL
        for (int v = 0; v < vectors; ++v)
          reinterpret_cast<Counts*>(sums + (i + r) * panel_points + j)[v] += tile[r][v];
      }
    }
  }
}

}  // namespace
}  // namespace chimap
