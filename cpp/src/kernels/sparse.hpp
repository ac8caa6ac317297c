// Products with one tile of a sparse table. Both are limited by their loads, so entries that are 1
// (most of those in a table of counts) have a loop that reads no values.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

/// Looking a small count up is a broadcasting load; converting it would take three operations.
struct SmallCounts {
  double values[256];
  constexpr SmallCounts() : values() {
    for (int count = 0; count < 256; ++count) values[count] = count;
  }
};
constexpr SmallCounts small_counts;

struct One {};

CHIMAP_INLINE double widen(const One*, Index) { return 1.0; }
CHIMAP_INLINE double widen(const std::uint8_t* values, Index k) {
  return small_counts.values[values[k]];
}
CHIMAP_INLINE double widen(const float* values, Index k) { return values[k]; }
CHIMAP_INLINE double widen(const double* values, Index k) { return values[k]; }

constexpr int span = lanes < narrow_block ? lanes : narrow_block;
using Piece = VectorOf<span>::type;

/// Calls visit(entry, chain) on some entries; consecutive ones get different chains.
template <int Chains, class Visit>
CHIMAP_INLINE void in_chains(Index k, Index end, const Visit& visit) {
  for (; k + Chains <= end; k += Chains) {
    CHIMAP_UNROLL
    for (int chain = 0; chain < Chains; ++chain) visit(k + chain, chain);
  }
  CHIMAP_UNROLL
  for (int chain = 0; chain + 1 < Chains; ++chain) {
    if (k + chain < end) visit(k + chain, chain);
  }
}

template <int Width, class Value>
void gather_segments(const TileProduct p) {
  constexpr int pieces = Width / span;
  // Independent sums hide the adder's latency.
  constexpr int chains = pieces > 3 ? 1 : pieces > 2 ? 2 : 4;
  const auto* values = static_cast<const Value*>(p.values);
  for (Index s = 0, k = 0; s < p.n_segments; k += p.segments[s++].length) {
    Piece sums[chains][pieces] = {};
    in_chains<chains>(k, k + p.segments[s].length, [&](Index entry, int chain) {
      const double* x = p.by_column + Index{p.offsets[entry]} * (Width / narrow_block);
      CHIMAP_UNROLL
      for (int i = 0; i < pieces; ++i)
        sums[chain][i] += widen(values, entry) * load<span>(x + i * span);
    });
    double* y = p.by_row + Index{p.segments[s].row} * Width;
    CHIMAP_UNROLL
    for (int i = 0; i < pieces; ++i) {
      CHIMAP_UNROLL
      for (int chain = 1; chain < chains; ++chain) sums[0][i] += sums[chain][i];
      store(y + i * span, load<span>(y + i * span) + sums[0][i]);
    }
  }
}

template <int Width, class Value>
void scatter_segments(const TileProduct p) {
  constexpr int pieces = Width / span;
  const auto* values = static_cast<const Value*>(p.values);
  for (Index s = 0, k = 0; s < p.n_segments; k += p.segments[s++].length) {
    Piece y[pieces];
    CHIMAP_UNROLL
    for (int i = 0; i < pieces; ++i) {
      y[i] = load<span>(p.by_row + Index{p.segments[s].row} * Width + i * span);
    }
    in_chains<4>(k, k + p.segments[s].length, [&](Index entry, int) {
      double* z = p.by_column + Index{p.offsets[entry]} * (Width / narrow_block);
      const double value = widen(values, entry);
      CHIMAP_UNROLL
      for (int i = 0; i < pieces; ++i) store(z + i * span, load<span>(z + i * span) + value * y[i]);
    });
  }
}

template <int Width, class Value>
void multiply_segments(const TileProduct& p) {
  if (p.transposed) return scatter_segments<Width, Value>(p);
  gather_segments<Width, Value>(p);
}

template <int Width>
void multiply_at_width(const TileProduct& p) {
  if (p.values == nullptr) return multiply_segments<Width, One>(p);
  if (p.number == Number::uint8) return multiply_segments<Width, std::uint8_t>(p);
  if (p.number == Number::float32) return multiply_segments<Width, float>(p);
  multiply_segments<Width, double>(p);
}

void multiply_sparse(const TileProduct& p) {
  if (p.width == narrow_block) return multiply_at_width<narrow_block>(p);
  multiply_at_width<wide_block>(p);
}

}  // namespace
}  // namespace chimap
