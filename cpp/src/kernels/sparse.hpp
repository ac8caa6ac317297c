// The fused sparse pass: each line gathers its element of S x and scatters it into S'(S x) while
// its entries are still in the cache, so the table is read once.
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

CHIMAP_INLINE double widen(std::uint8_t value) { return small_counts.values[value]; }
CHIMAP_INLINE double widen(float value) { return value; }
CHIMAP_INLINE double widen(double value) { return value; }

template <int Width, class Position, class Value>
void pass_over(const SparsePass& given) {
  constexpr int span = lanes < 4 ? lanes : 4, pieces = Width / span;
  constexpr int chains = pieces > 3   ? 1
                         : pieces > 2 ? 2
                                      : 4;  // Independent sums, to hide the adder's latency.
  using Piece = typename VectorOf<span>::type;
  const SparsePass pass = given;
  const auto* indices = static_cast<const Position*>(pass.lines.indices);
  const auto* values = static_cast<const Value*>(pass.lines.values);
  const double per_total = 1.0 / pass.total;
  Piece y_mean[pieces] = {};

  for (Index i = pass.first; i < pass.last; ++i) {
    const Index begin = pass.lines.begin[i], end = pass.lines.end[i];
    const double centre = pass.line.centre[i], scale = pass.line.scale[i];
    Piece y[pieces];
    if (pass.x != nullptr) {
      Piece sums[chains][pieces] = {};
      const auto gather = [&](Index k, int chain) {
        const double* x = pass.x + Index{indices[k]} * Width;
        CHIMAP_UNROLL
        for (int p = 0; p < pieces; ++p)
          sums[chain][p] += widen(values[k]) * load<span>(x + p * span);
      };
      Index k = begin;
      for (; k + chains <= end; k += chains) {
        CHIMAP_UNROLL
        for (int chain = 0; chain < chains; ++chain) gather(k + chain, chain);
      }
      for (; k < end; ++k) gather(k, 0);
      CHIMAP_UNROLL
      for (int p = 0; p < pieces; ++p) {
        CHIMAP_UNROLL
        for (int chain = 1; chain < chains; ++chain) sums[0][p] += sums[chain][p];
        y[p] = scale * (per_total * sums[0][p] - centre * load<span>(pass.x_mean + p * span));
        if (pass.y != nullptr) store(pass.y + i * Width + p * span, y[p]);
      }
    } else {
      CHIMAP_UNROLL
      for (int p = 0; p < pieces; ++p) y[p] = load<span>(pass.y + i * Width + p * span);
    }
    if (pass.z == nullptr) continue;

    CHIMAP_UNROLL
    for (int p = 0; p < pieces; ++p) {
      y_mean[p] += centre * scale * y[p];
      y[p] *= scale * per_total;
    }
    _Pragma("GCC unroll 4") for (Index k = begin; k < end; ++k) {
      double* z = pass.z + Index{indices[k]} * Width;
      const double value = widen(values[k]);
      CHIMAP_UNROLL
      for (int p = 0; p < pieces; ++p) store(z + p * span, load<span>(z + p * span) + value * y[p]);
    }
  }
  if (pass.z == nullptr) return;
  CHIMAP_UNROLL
  for (int p = 0; p < pieces; ++p) {
    store(pass.y_mean + p * span, load<span>(pass.y_mean + p * span) + y_mean[p]);
  }
}

template <int Width, class Position>
void pass_with_indices(const SparsePass& pass) {
  if (pass.lines.number == Number::uint8) return pass_over<Width, Position, std::uint8_t>(pass);
  if (pass.lines.number == Number::float32) return pass_over<Width, Position, float>(pass);
  pass_over<Width, Position, double>(pass);
}

template <int Width>
void pass_of_width(const SparsePass& pass) {
  if (pass.lines.short_indices) return pass_with_indices<Width, std::uint16_t>(pass);
  pass_with_indices<Width, std::uint32_t>(pass);
}

void sparse_pass(const SparsePass& pass) {
  if (pass.width == narrow_block) return pass_of_width<narrow_block>(pass);
  pass_of_width<wide_block>(pass);
}

}  // namespace
}  // namespace chimap
