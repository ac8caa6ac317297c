// Products between many long vectors and a block of a few: the lines of a dense table or a Krylov
// basis on one side, and what they are applied to on the other. Both kernels stream the many once,
// while the block stays in the cache.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

constexpr int overlap_rows = registers == 32 ? 4 : 3;
constexpr Index most_streams = 12;

template <int Rows, int Columns>
CHIMAP_INLINE void overlap_tile(const BlockProduct& p, Index q, Index w) {
  const double *many = p.many + q * p.many_stride, *block = p.block + w * p.block_stride;
  Vector sums[Rows][Columns] = {};
  for_each_vector(p.length, [&](auto place) {
    Vector long_ones[Rows];
    CHIMAP_UNROLL
    for (int i = 0; i < Rows; ++i) long_ones[i] = place.read(many + i * p.many_stride);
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

void add_overlaps(const BlockProduct& given) {
  const BlockProduct p = given;
  in_groups<overlap_rows>(p.n_many, [&](Index q, auto rows) {
    constexpr int height = rows.value;
    in_groups<4>(p.n_block,
                 [&](Index w, auto columns) { overlap_tile<height, columns.value>(p, q, w); });
  });
}

/// Adds to a few vectors' worth of each of the block's vectors, which stay in registers.
template <int Columns, int Pieces, class Place>
CHIMAP_INLINE void combination_tile(const BlockProduct& p, const Place& place) {
  Vector sums[Columns][Pieces];
  CHIMAP_UNROLL
  for (int j = 0; j < Columns; ++j) {
    CHIMAP_UNROLL
    for (int v = 0; v < Pieces; ++v)
      sums[j][v] = place.read(p.block + j * p.block_stride + v * lanes);
  }
  for (Index i = 0; i < p.n_many; ++i) {
    Vector pieces[Pieces];
    CHIMAP_UNROLL
    for (int v = 0; v < Pieces; ++v) pieces[v] = place.read(p.many + i * p.many_stride + v * lanes);
    CHIMAP_UNROLL
    for (int j = 0; j < Columns; ++j) {
      const Vector weight = splat(p.weights[i * p.n_block + j]);
      CHIMAP_UNROLL
      for (int v = 0; v < Pieces; ++v) sums[j][v] += weight * pieces[v];
    }
  }
  CHIMAP_UNROLL
  for (int j = 0; j < Columns; ++j) {
    CHIMAP_UNROLL
    for (int v = 0; v < Pieces; ++v)
      place.write(p.block + j * p.block_stride + v * lanes, sums[j][v]);
  }
}

void add_combinations(const BlockProduct& whole) {
  for (Index q = 0; q < whole.n_many; q += most_streams) {
    in_groups<4>(whole.n_block, [&](Index w, auto columns) {
      BlockProduct p = whole;
      p.many += q * p.many_stride;
      p.n_many = smaller(most_streams, whole.n_many - q);
      p.block += w * p.block_stride;
      p.weights += q * p.n_block + w;
      Index at = 0;
      for (; at + 2 * lanes <= p.length; at += 2 * lanes) {
        combination_tile<columns.value, 2>(p, WholeVector{at});
      }
      for (; at < p.length; at += lanes) {
        combination_tile<columns.value, 1>(p, PartVector{at, smaller<Index>(lanes, p.length - at)});
      }
    });
  }
}

}  // namespace
}  // namespace chimap
