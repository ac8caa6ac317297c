// Products with one tile of a sparse table. Both are limited by their loads, so entries that are 1
// (most of those in a table of counts) have a loop that reads no values.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

/// Looking a small count up is a broadcasting load; converting it would take three operations.
template <class Real>
struct SmallCounts {
  Real values[256];
  constexpr SmallCounts() : values() {
    for (int count = 0; count < 256; ++count) values[count] = static_cast<Real>(count);
  }
};
template <class Real>
constexpr SmallCounts<Real> small_counts;

struct One {};

template <class Real>
CHIMAP_INLINE Real as(One, const Real*) {
  return 1;
}
template <class Real>
CHIMAP_INLINE Real as(std::uint8_t value, const Real*) {
  return small_counts<Real>.values[value];
}
template <class Real>
CHIMAP_INLINE Real as(std::uint16_t value, const Real* levels) {
  return levels[value];
}
template <class Real, class Value>
CHIMAP_INLINE Real as(Value value, const Real*) {
  return static_cast<Real>(value);
}

CHIMAP_INLINE One value_of(const One*, Index) { return {}; }
template <class Value>
CHIMAP_INLINE Value value_of(const Value* values, Index k) {
  return values[k];
}

/// A row of a block, as `pieces` vectors.
template <class Type, int Width>
struct BlockOf {
  using Real = Type;
  static constexpr int bytes = 8 * (lanes < narrow_block ? lanes : narrow_block);
  static constexpr int pieces = Width * int{sizeof(Real)} / bytes;
  typedef Real Piece __attribute__((vector_size(bytes), aligned(sizeof(Real))));
};

template <int Width>
struct Block : BlockOf<double, Width> {};
template <>
struct Block<single_block> : BlockOf<float, single_block> {};

/// A place among a tile's entries.
template <class Value>
struct Cursor {
  const std::uint16_t* offsets;
  const Value* values;
  Index at;

  /// Calls visit(offset, value, chain) on the next entries, and moves past them. Consecutive ones
  /// get different chains. Two offsets share a load, as a shift is cheaper.
  template <int N, int Chain = 0, class Visit>
  CHIMAP_INLINE void take(const Visit& visit) {
    if constexpr (N == 1) {
      visit(Index{offsets[at]}, value_of(values, at), Chain);
      at += 1;
    } else {
      std::uint32_t pair;
      __builtin_memcpy(&pair, offsets + at, sizeof pair);
      constexpr bool low_first = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
      visit(Index{low_first ? pair & 0xffff : pair >> 16}, value_of(values, at), Chain);
      visit(Index{low_first ? pair >> 16 : pair & 0xffff}, value_of(values, at + 1), Chain + 1);
      at += 2;
      if constexpr (N > 2) take<N - 2, Chain + 2>(visit);
    }
  }

  /// The same for a segment, whose length is `Length` unless that is 0.
  template <int Length, class Visit>
  CHIMAP_INLINE void take_segment(Index length, const Visit& visit) {
    if constexpr (Length > 0) {
      take<Length>(visit);
    } else {
      for (const Index last = at + length - 4; at <= last;) take<4>(visit);
      if (length & 2) take<2>(visit);
      if (length & 1) take<1>(visit);
    }
  }
};

template <int Width, bool Transposed, int Length, class Value>
CHIMAP_INLINE void multiply_segment(const TileProduct& p, Segment segment, Cursor<Value>& cursor) {
  using Real = typename Block<Width>::Real;
  using Piece = typename Block<Width>::Piece;
  constexpr int pieces = Block<Width>::pieces;
  // Independent sums hide the adder's latency. Short segments overlap with each other instead.
  constexpr int chains = Transposed || Length > 0 || pieces > 3 ? 1 : pieces > 2 ? 2 : 4;
  Piece* y = static_cast<Piece*>(p.by_row) + Index{segment.row} * pieces;
  Piece sums[chains][pieces] = {};
  CHIMAP_UNROLL
  for (int i = 0; i < pieces; ++i) sums[0][i] = y[i];
  const auto visit = [&](Index offset, auto value, int chain) __attribute__((always_inline)) {
    auto* x =
        reinterpret_cast<Piece*>(static_cast<Real*>(p.by_column) + offset * (Width / narrow_block));
    const Real factor = as<Real>(value, static_cast<const Real*>(p.levels));
    CHIMAP_UNROLL
    for (int i = 0; i < pieces; ++i) {
      if (Transposed) x[i] += factor * sums[0][i];
      if (!Transposed) sums[chain % chains][i] += factor * x[i];
    }
  };
  cursor.template take_segment<Length>(segment.length, visit);
  CHIMAP_UNROLL
  for (int i = 0; i < pieces && !Transposed; ++i) {
    CHIMAP_UNROLL
    for (int chain = 1; chain < chains; ++chain) sums[0][i] += sums[chain][i];
    y[i] = sums[0][i];
  }
}

/// The segments come in order of length, and each of the shortest lengths has a loop of its own.
template <int Width, bool Transposed, int Length, class Value>
CHIMAP_INLINE void multiply_from(const TileProduct& p, Index s, Cursor<Value> cursor) {
  if constexpr (Length > (Width == wide_block ? 2 : 7)) {
    for (; s < p.n_segments; ++s) multiply_segment<Width, Transposed, 0>(p, p.segments[s], cursor);
  } else {
    for (; s < p.n_segments && p.segments[s].length == Length; ++s)
      multiply_segment<Width, Transposed, Length>(p, p.segments[s], cursor);
    multiply_from<Width, Transposed, Length + 1>(p, s, cursor);
  }
}

template <int Width, class Value>
__attribute__((noinline)) void multiply_segments(const TileProduct p) {
  const Cursor<Value> first{p.offsets, static_cast<const Value*>(p.values), 0};
  if (p.transposed) return multiply_from<Width, true, 1>(p, 0, first);
  multiply_from<Width, false, 1>(p, 0, first);
}

template <int Width>
void multiply_at_width(const TileProduct& p) {
  if (p.values == nullptr) return multiply_segments<Width, One>(p);
  if (p.number == Number::uint8) return multiply_segments<Width, std::uint8_t>(p);
  if (p.number == Number::uint16) return multiply_segments<Width, std::uint16_t>(p);
  if (p.number == Number::float32) return multiply_segments<Width, float>(p);
  multiply_segments<Width, double>(p);
}

void multiply_sparse(const TileProduct& p) {
  if (p.width == narrow_block) return multiply_at_width<narrow_block>(p);
  if (p.width == single_block) return multiply_at_width<single_block>(p);
  multiply_at_width<wide_block>(p);
}

}  // namespace
}  // namespace chimap
