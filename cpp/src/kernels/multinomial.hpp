// SIMD sampler of the equal-probability multinomial, with one sample in each byte lane.
//
// A random byte falls in one of equally long intervals, one for each label, or else is rejected.
// Comparing it with the end of each interval gives cumulative counts over the labels.
#pragma once

#include "kernels/random_bits.hpp"

namespace chimap {
namespace {

typedef std::int8_t Bytes __attribute__((vector_size(piece_bytes)));

CHIMAP_INLINE Bytes splat_byte(Index value) { return static_cast<std::int8_t>(value) + Bytes{}; }

/// Transposes few_labels rows of byte_lanes bytes. Each perfect shuffle rotates the index by a bit.
CHIMAP_INLINE void transpose_bytes(std::int8_t* __restrict block) {
  constexpr Index half = few_labels * byte_lanes / 2;
  alignas(32) std::int8_t other[2 * half];
  const auto perfect_shuffle = [](const std::int8_t* __restrict from, std::int8_t* __restrict to) {
    for (Index k = 0; k < half; ++k) {
      to[2 * k] = from[k];
      to[2 * k + 1] = from[half + k];
    }
  };
  for (int twice = 0; twice < 2; ++twice) {
    perfect_shuffle(block, other);
    perfect_shuffle(other, block);
  }
}

void draw_multinomials(const Multinomials& given) {
  const Multinomials job = given;
  constexpr int steps = 6;
  RandomBits random(job.seed);
  const Index run = 256 / job.labels, last = job.labels - 1;
  const Bytes highest = splat_byte(job.labels * run - 129), lowest = splat_byte(-128);
  Bytes ends[most_multinomial_labels], totals[most_multinomial_labels][bit_pieces];
  for (Index i = 0; i < last; ++i) ends[i] = splat_byte((i + 1) * run - 128);

  for (Index first = 0; first < job.samples; first += byte_lanes) {
    for (int p = 0; p < bit_pieces; ++p) {
      for (Index i = 0; i < job.stride; ++i) totals[i][p] = Bytes{};
    }
    Bytes left[bit_pieces];
    for (int p = 0; p < bit_pieces; ++p)
      totals[last][p] = left[p] = read_piece<Bytes>(job.sizes + first, p);
    while (any((left[0] | left[bit_pieces - 1]) != 0)) {
      CHIMAP_UNROLL
      for (int p = 0; p < bit_pieces; ++p) {
        Bytes drawn[steps];
        CHIMAP_UNROLL
        for (Bytes& own : drawn) {
          own = reinterpret_cast<Bytes>(random.next(p));
          const Bytes done = left[p] == 0;
          left[p] += ~(done | (own > highest));
          own = larger(own, done ^ lowest);  // 127 is beyond every end but the last.
        }
        for (Index i = 0; i < last; ++i) {
          Bytes total = totals[i][p];
          CHIMAP_UNROLL
          for (const Bytes own : drawn) total -= ends[i] > own;
          totals[i][p] = total;
        }
      }
    }
    for (Index i = last; i > 0; --i) {
      for (int p = 0; p < bit_pieces; ++p) totals[i][p] -= totals[i - 1][p];
    }
    for (Index label = 0; label < job.stride; label += few_labels) {
      auto* block = reinterpret_cast<std::int8_t*>(totals + label);
      transpose_bytes(block);
      for (Index k = 0; k < smaller(byte_lanes, job.samples - first); ++k) {
        std::int16_t* __restrict counts = job.counts + job.lines[first + k] * job.stride + label;
        _Pragma("GCC unroll 1") for (Index i = 0; i < few_labels; ++i) counts[i] =
            static_cast<std::int16_t>(counts[i] + block[k * few_labels + i]);
      }
    }
  }
}

}  // namespace
}  // namespace chimap
