// Products between many long vectors and a block of a few: the lines of a dense table or a Krylov
// basis on one side, and what they are applied to on the other. Both kernels read the long vectors
// once, while the block stays in the cache.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

constexpr int overlap_rows = registers == 32 ? 4 : 3;
constexpr Index most_streams = 12;

template <class Value, int Rows, int Columns>
CHIMAP_INLINE void overlap_tile(const BlockProduct& p, Index q, Index w) {
  const Value* many = static_cast<const Value*>(p.many) + q * p.many_stride;
  const Value* next = p.fetch_next ? many + (p.n_many - (q + 1) / 2) * p.many_stride : many;
  const double* block = p.block + w * p.block_stride;
  Vector sums[Rows][Columns] = {};
  for_each_vector(p.length, [&](auto place) {
    Vector long_ones[Rows];
    CHIMAP_UNROLL
    for (int i = 0; i < Rows; ++i) long_ones[i] = place.read(many + i * p.many_stride);
    CHIMAP_UNROLL
    for (int i = 0; i < (Rows + 1) / 2; ++i) fetch(next + i * p.many_stride + place.at);
    CHIMAP_UNROLL
    for (int j = 0; j < Columns; ++j) {
      const Vector from_block = place.read(block + j * p.block_stride);
      CHIMAP_UNROLL
      for (int i = 0; i < Rows; ++i) sums[i][j] += long_ones[i] * from_block;
    }
  });
  CHIMAP_UNROLL
  for (int i = 0; i < Rows; ++i) {
    CHIMAP_UNROLL
    for (int j = 0; j < Columns; ++j) p.weights[(q + i) * p.n_block + w + j] += sum(sums[i][j]);
  }
}

template <class Value>
void add_overlaps_of(const BlockProduct p) {
  in_groups<overlap_rows>(p.n_many, [&](Index q, auto rows) {
    constexpr int height = rows.value;
    in_groups<4>(p.n_block, [&](Index w, auto columns) {
      overlap_tile<Value, height, columns.value>(p, q, w);
    });
  });
}

void add_overlaps(const BlockProduct& p) {
  if (p.number == Number::int16) return add_overlaps_of<std::int16_t>(p);
  p.number == Number::float32 ? add_overlaps_of<float>(p) : add_overlaps_of<double>(p);
}

/// Adds to a few vectors' worth of each of the block's vectors, which stay in registers.
template <class Value, int Columns, int Pieces, class Place>
CHIMAP_INLINE void combination_tile(const BlockProduct& p, const Place& place) {
  const auto* many = static_cast<const Value*>(p.many);
  const Value* next = p.fetch_next ? many + (p.n_many + p.n_many / 2) * p.many_stride : many;
  Vector sums[Columns][Pieces];
  CHIMAP_UNROLL
  for (int j = 0; j < Columns; ++j) {
    CHIMAP_UNROLL
    for (int v = 0; v < Pieces; ++v)
      sums[j][v] = place.read(p.block + j * p.block_stride + v * lanes);
  }
  in_groups<2>(p.n_many, [&](Index first, auto pair) __attribute__((always_inline)) {
    CHIMAP_UNROLL
    for (int v = 0; v < Pieces; v += int{64 / sizeof(Value) / lanes})
      fetch(next + place.at + v * lanes);
    next += p.many_stride;
    CHIMAP_UNROLL
    for (int k = 0; k < pair.value; ++k) {
      const Index i = first + k;
      Vector pieces[Pieces];
      CHIMAP_UNROLL
      for (int v = 0; v < Pieces; ++v) pieces[v] = place.read(many + i * p.many_stride + v * lanes);
      CHIMAP_UNROLL
      for (int j = 0; j < Columns; ++j) {
        const Vector weight = splat(p.weights[i * p.n_block + j]);
        CHIMAP_UNROLL
        for (int v = 0; v < Pieces; ++v) sums[j][v] += weight * pieces[v];
      }
    }
  });
  CHIMAP_UNROLL
  for (int j = 0; j < Columns; ++j) {
    CHIMAP_UNROLL
    for (int v = 0; v < Pieces; ++v)
      place.write(p.block + j * p.block_stride + v * lanes, sums[j][v]);
  }
}

template <class Value>
void add_combinations_of(const BlockProduct& whole) {
  for (Index q = 0; q < whole.n_many; q += most_streams) {
    in_groups<4>(whole.n_block, [&](Index w, auto columns) {
      BlockProduct p = whole;
      p.many = static_cast<const Value*>(p.many) + q * p.many_stride;
      p.n_many = smaller(most_streams, whole.n_many - q);
      p.block += w * p.block_stride;
      p.weights += q * p.n_block + w;
      Index at = 0;
      for (; at + 2 * lanes <= p.length; at += 2 * lanes) {
        combination_tile<Value, columns.value, 2>(p, WholeVector{at});
      }
      for (; at < p.length; at += lanes) {
        combination_tile<Value, columns.value, 1>(
            p, PartVector{at, smaller<Index>(lanes, p.length - at)});
      }
    });
  }
}

void add_combinations(const BlockProduct& p) {
  if (p.number == Number::int16) return add_combinations_of<std::int16_t>(p);
  p.number == Number::float32 ? add_combinations_of<float>(p) : add_combinations_of<double>(p);
}

}  // namespace
}  // namespace chimap
