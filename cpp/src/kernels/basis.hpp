// Gram-Schmidt of a block against a long basis. Both kernels stream the basis once, a few vectors
// at a time, while the block stays in the cache.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

constexpr int basis_group = registers == 32 ? 4 : 2;

/// Calls body(first basis vector, their count, first block vector, their count) on small tiles.
template <class Body>
CHIMAP_INLINE void in_tiles(Index n_basis, Index n_block, const Body& body) {
  in_groups<basis_group>(n_basis, [&](Index q, auto basis_count) {
    in_groups<4>(n_block, [&](Index w, auto block_count) { body(q, basis_count, w, block_count); });
  });
}

void add_overlaps(const double* basis, Index n_basis, const double* block, Index n_block,
                  Index stride, Index length, double* overlaps) {
  in_tiles(n_basis, n_block, [=](Index q, auto basis_count, Index w, auto block_count) {
    constexpr int rows = basis_count.value, columns = block_count.value;
    Vector sums[rows][columns] = {};
    for (Index at = 0; at < length; at += lanes) {
      CHIMAP_UNROLL
      for (int i = 0; i < rows; ++i) {
        const Vector from_basis = load(basis + (q + i) * stride + at);
        CHIMAP_UNROLL
        for (int j = 0; j < columns; ++j) {
          sums[i][j] += from_basis * load(block + (w + j) * stride + at);
        }
      }
    }
    CHIMAP_UNROLL
    for (int i = 0; i < rows; ++i) {
      CHIMAP_UNROLL
      for (int j = 0; j < columns; ++j) overlaps[(q + i) * n_block + w + j] += sum(sums[i][j]);
    }
  });
}

void remove_overlaps(const double* basis, Index n_basis, double* block, Index n_block, Index stride,
                     Index length, const double* overlaps) {
  in_tiles(n_basis, n_block, [=](Index q, auto basis_count, Index w, auto block_count) {
    constexpr int rows = basis_count.value, columns = block_count.value;
    Vector factors[rows][columns];
    CHIMAP_UNROLL
    for (int i = 0; i < rows; ++i) {
      CHIMAP_UNROLL
      for (int j = 0; j < columns; ++j) factors[i][j] = splat(overlaps[(q + i) * n_block + w + j]);
    }
    for (Index at = 0; at < length; at += lanes) {
      Vector from_basis[rows];
      CHIMAP_UNROLL
      for (int i = 0; i < rows; ++i) from_basis[i] = load(basis + (q + i) * stride + at);
      CHIMAP_UNROLL
      for (int j = 0; j < columns; ++j) {
        Vector rest = load(block + (w + j) * stride + at);
        CHIMAP_UNROLL
        for (int i = 0; i < rows; ++i) rest -= factors[i][j] * from_basis[i];
        store(block + (w + j) * stride + at, rest);
      }
    }
  });
}

}  // namespace
}  // namespace chimap
