// Drawing without replacement from an urn of few labels.
#pragma once

#include "kernels/random_bits.hpp"

namespace chimap {
namespace {

typedef std::uint32_t Halves __attribute__((vector_size(piece_bytes)));
typedef std::int16_t Totals __attribute__((vector_size(piece_bytes)));
constexpr std::uint64_t low_half = 0xffffffff;

CHIMAP_INLINE Words times_low_halves(Words a, Words b) {
#ifdef __AVX2__
  return reinterpret_cast<Words>(
      _mm256_mul_epu32(reinterpret_cast<__m256i>(a), reinterpret_cast<__m256i>(b)));
#else
  return (a & low_half) * (b & low_half);
#endif
}

/// Place i is a number below individuals - i, in both halves of 32 bits. It is the top of 32 random
/// bits times that bound (Lemire 2019).
class Places {
 public:
  explicit Places(const Deal& job) : random_(job.seed), next_(job.places), left_(job.individuals) {
    for (int p = 0; p < bit_pieces; ++p) {
      for (int k = 0; k < count; ++k)
        bounds_[p][k] = static_cast<std::uint32_t>(left_ - p * count - k);
    }
  }

  const std::uint32_t* end() const { return next_; }
  bool uniform() const { return uniform_; }

  CHIMAP_INLINE void add_eight() {
    CHIMAP_UNROLL
    for (int p = 0; p < bit_pieces; ++p, next_ += count, left_ -= count) {
      const Words bits = random_.next(p);
      const auto bounds = reinterpret_cast<Words>(bounds_[p]);
      bounds_[p] -= 8;
      const Words even = times_low_halves(bits, bounds),
                  odd = times_low_halves(bits >> 32, bounds >> 32);
      const Words top = even >> 32 | (odd & ~low_half);
      const Words twice = top | top << 16;
      __builtin_memcpy(next_, &twice, piece_bytes);
      const auto bottom = reinterpret_cast<Halves>((even & low_half) | odd << 32);
      if (__builtin_expect(any(bottom >> 15 == 0), 0)) {
        for (int k = 0; k < count && k < left_; ++k) {
          const auto bound = static_cast<std::uint32_t>(left_ - k);
          uniform_ &= bottom[k] >= -bound % bound;
        }
      }
    }
  }

 private:
  static constexpr int count = piece_bytes / 4;

  RandomBits random_;
  Halves bounds_[bit_pieces];
  std::uint32_t* next_;
  Index left_;
  bool uniform_ = true;
};

/// The individual at a place has the first label whose cumulative count exceeds the place. So
/// taking it out lowers just the totals that exceed the place. Each such step waits for the one
/// before, and later places are drawn meanwhile.
bool deal(const Deal& given) {
  const Deal job = given;
  Places places(job);
  const std::uint32_t* place = job.places;
  Totals urn[bit_pieces];
  for (int p = 0; p < bit_pieces; ++p) urn[p] = read_piece<Totals>(job.urn, p);
  const auto take = [&](std::uint32_t at) {
    for (Totals& own : urn) own += own > reinterpret_cast<Totals>(at + Halves{});
  };
  for (Index line = 0; line < job.lines; ++line) {
    Totals dealt[bit_pieces];
    for (int p = 0; p < bit_pieces; ++p) dealt[p] = urn[p];
    const std::uint32_t* end = place + job.line_totals[line];
    while (places.end() - place < spare_places - 16) places.add_eight();
    for (; end - place >= 8; place += 8) {
      places.add_eight();
      CHIMAP_UNROLL
      for (int k = 0; k < 8; ++k) take(place[k]);
    }
    while (place != end) take(*place++);
    for (int p = 0; p < bit_pieces; ++p) dealt[p] -= urn[p];
    __builtin_memcpy(job.dealt + line * few_labels, dealt, sizeof dealt);
  }
  return places.uniform();
}

}  // namespace
}  // namespace chimap
