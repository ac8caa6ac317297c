// The dense matrix product. A is read in place, an element at a time, so it may have any strides;
// B is copied into strips that stay in the first-level cache.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

constexpr int strip_vectors = 3;
constexpr Index strip_columns = strip_vectors * lanes;
constexpr Index strip_depth = 128;
constexpr Index rows_per_strip_copy = 256;

/// Rows of C in a tile: as many as leave registers for a row of B and an element of A.
constexpr int tile_rows(int vectors) {
  return registers == 32 || vectors == 1 ? 8 : vectors == 2 ? 6 : 4;
}

/// One tile of C, held in registers for the whole depth. Rows of B are whole vectors.
template <int Rows, int Vectors>
CHIMAP_INLINE void multiply_tile(const Product& p, Index first_row) {
  const double* a = p.a.data + first_row * p.a.row_stride;
  const double* b = p.b;
  double* c = p.c + first_row * p.c_stride;
  const Index row_stride = p.a.row_stride, c_stride = p.c_stride;
  const Index last_lanes = p.columns - (Vectors - 1) * lanes;
  const Update update = p.update;

  Vector tile[Rows][Vectors];
  CHIMAP_UNROLL
  for (int i = 0; i < Rows; ++i) {
    CHIMAP_UNROLL
    for (int v = 0; v < Vectors; ++v) {
      tile[i][v] = Vector{};
      if (Vectors > 1) __builtin_prefetch(c + i * c_stride + v * lanes, 1);
    }
  }
#pragma GCC unroll 4
  for (Index k = p.depth; k > 0; --k, a += p.a.column_stride, b += p.b_stride) {
    Vector row[Vectors];
    CHIMAP_UNROLL
    for (int v = 0; v < Vectors; ++v) row[v] = load(b + v * lanes);
    CHIMAP_UNROLL
    for (int i = 0; i < Rows; ++i) {
      const Vector element = splat(a[i * row_stride]);
      CHIMAP_UNROLL
      for (int v = 0; v < Vectors; ++v) tile[i][v] += element * row[v];
    }
  }
  if (update != Update::assign) {
    const Vector sign = splat(update == Update::subtract ? -1.0 : 1.0);
    CHIMAP_UNROLL
    for (int i = 0; i < Rows; ++i) {
      CHIMAP_UNROLL
      for (int v = 0; v < Vectors; ++v) {
        const double* from = c + i * c_stride + v * lanes;
        tile[i][v] =
            sign * tile[i][v] + (v + 1 < Vectors ? load(from) : load_first(from, last_lanes));
      }
    }
  }
  CHIMAP_UNROLL
  for (int i = 0; i < Rows; ++i) {
    CHIMAP_UNROLL
    for (int v = 0; v + 1 < Vectors; ++v) store(c + i * c_stride + v * lanes, tile[i][v]);
    store_first(c + i * c_stride + (Vectors - 1) * lanes, tile[i][Vectors - 1], last_lanes);
  }
}

/// The remaining rows form one tile: smaller ones have too few accumulators to hide the latency.
template <int Most, int Vectors>
CHIMAP_INLINE void multiply_last_tile(const Product& p, Index first_row) {
  if (p.rows - first_row == Most) return multiply_tile<Most, Vectors>(p, first_row);
  if constexpr (Most > 1) multiply_last_tile<Most - 1, Vectors>(p, first_row);
}

template <int Vectors>
void multiply_strip(Product p, bool fetch_next) {
  constexpr Index width = Vectors * lanes;
  alignas(64) double strip[strip_depth * width];
  // The next strip of B is fetched meanwhile, as copying it would otherwise wait for memory.
  const double* next = p.b + width;
  const Index next_stride = p.b_stride;
  Index unfetched = fetch_next ? p.depth : 0;
  if (p.columns != width || (p.b_stride > strip_columns && p.rows > tile_rows(Vectors))) {
    for (Index k = 0; k < p.depth; ++k) {
      const double* from = p.b + k * p.b_stride;
      CHIMAP_UNROLL
      for (int v = 0; v < Vectors; ++v) {
        const Index count = v + 1 < Vectors ? lanes : p.columns - v * lanes;
        store(strip + k * width + v * lanes, load_first(from + v * lanes, count));
      }
    }
    p.b = strip;
    p.b_stride = width;
  }
  constexpr int height = tile_rows(Vectors);
  Index first = 0;
  for (; first + height <= p.rows; first += height) {
    for (int k = 0; k < height && unfetched > 0; ++k, --unfetched, next += next_stride) {
      CHIMAP_UNROLL
      for (Index j = 7; j < width + 7; j += 8) fetch(next + j);
    }
    multiply_tile<height, Vectors>(p, first);
  }
  multiply_last_tile<height - 1, Vectors>(p, first);
}

void multiply(const Product& whole) {
  for (Index top = 0; top < whole.rows; top += rows_per_strip_copy) {
    const Index bottom = smaller(whole.rows, top + rows_per_strip_copy);
    for (Index k = 0; k < larger<Index>(whole.depth, 1); k += strip_depth) {
      for (Index j = 0, width = 0; j < whole.columns; j += width) {
        // Four vectors are left: a strip of one would load more than it multiplies.
        width = (whole.columns - j - 1) / lanes == strip_vectors ? 2 * lanes : strip_columns;
        const Index i = whole.update == Update::add_lower ? larger(top, j) : top;
        if (i >= bottom) break;
        Product p = whole;
        p.rows = bottom - i;
        p.columns = smaller(width, whole.columns - j);
        p.depth = smaller(strip_depth, whole.depth - k);
        p.a.data += i * p.a.row_stride + k * p.a.column_stride;
        p.b += k * p.b_stride + j;
        p.c += i * p.c_stride + j;
        if (k > 0 && p.update == Update::assign) p.update = Update::add;
        if (p.columns > 2 * lanes) {
          multiply_strip<3>(p, whole.b_stride > 256 && j + 2 * width + 8 <= whole.columns);
        } else if (p.columns > lanes) {
          multiply_strip<2>(p, false);
        } else {
          multiply_strip<1>(p, false);
        }
      }
    }
  }
}

}  // namespace
}  // namespace chimap
