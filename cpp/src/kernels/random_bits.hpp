// Random bits, 256 at a time. Every build draws the same, a narrow one in two pieces.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

constexpr int piece_bytes = lanes == 2 ? 16 : 32, bit_pieces = 32 / piece_bytes;
typedef std::uint64_t Words __attribute__((vector_size(piece_bytes)));

template <class V, class T>
CHIMAP_INLINE V read_piece(const T* from, int piece) {
  V value;
  __builtin_memcpy(&value, from + piece * (piece_bytes / int{sizeof(T)}), piece_bytes);
  return value;
}

/// Whether a comparison holds in any lane.
template <class Flags>
CHIMAP_INLINE bool any(Flags flags) {
#ifdef __AVX2__
  return _mm256_movemask_epi8(reinterpret_cast<__m256i>(flags)) != 0;
#else
  const auto words = reinterpret_cast<Words>(flags);
  return (words[0] | words[1] | words[piece_bytes / 8 - 2] | words[piece_bytes / 8 - 1]) != 0;
#endif
}

/// Four streams of xoshiro256++ (Blackman and Vigna 2021).
class RandomBits {
 public:
  explicit RandomBits(const WideSeed& seed) {
    for (int p = 0; p < bit_pieces; ++p) {
      for (int w = 0; w < 4; ++w) state_[p][w] = read_piece<Words>(seed.words, w * bit_pieces + p);
    }
  }

  CHIMAP_INLINE Words next(int piece) {
    auto& [a, b, c, d] = state_[piece];
    const Words bits = ((a + d) << 23 | (a + d) >> 41) + a, shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = d << 45 | d >> 19;
    return bits;
  }

 private:
  Words state_[bit_pieces][4];
};

}  // namespace
}  // namespace chimap
