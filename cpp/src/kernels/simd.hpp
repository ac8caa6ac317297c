// Vectors of doubles, as wide as the flags of this build allow.
#pragma once

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#include "kernels/kernels.hpp"

#define CHIMAP_INLINE inline __attribute__((always_inline))
// Arrays of vectors stay in registers only if the loops over them vanish.
#define CHIMAP_UNROLL _Pragma("GCC unroll 16")

namespace chimap {
namespace {

// The tests define CHIMAP_EMULATE_WIDEST to run the shapes of the widest build on any processor.
#if defined(__AVX512F__) || defined(CHIMAP_EMULATE_WIDEST)
constexpr int lanes = 8;
#elif defined(__AVX2__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif

#if defined(__AVX512F__) || defined(CHIMAP_EMULATE_WIDEST) || defined(__aarch64__)
constexpr int registers = 32;
#else
constexpr int registers = 16;
#endif

template <int Lanes>
struct VectorOf {
  typedef double type __attribute__((vector_size(8 * Lanes)));
  typedef double unaligned __attribute__((vector_size(8 * Lanes), aligned(8)));
};
using Vector = VectorOf<lanes>::type;

template <class T>
CHIMAP_INLINE T smaller(T a, T b) {
  return a < b ? a : b;
}

template <class T>
CHIMAP_INLINE T larger(T a, T b) {
  return a > b ? a : b;
}

template <int Lanes = lanes>
CHIMAP_INLINE typename VectorOf<Lanes>::type load(const double* from) {
  return *reinterpret_cast<const typename VectorOf<Lanes>::unaligned*>(from);
}

template <class V>
CHIMAP_INLINE void store(double* to, V value) {
  *reinterpret_cast<typename VectorOf<sizeof(V) / 8>::unaligned*>(to) = value;
}

/// Into the second-level cache.
CHIMAP_INLINE void fetch(const void* address) { __builtin_prefetch(address, 0, 2); }

CHIMAP_INLINE Vector splat(double value) { return value - Vector{}; }

CHIMAP_INLINE Vector magnitude(Vector value) {
  typedef Index Bits __attribute__((vector_size(8 * lanes)));
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(value) & 0x7fffffffffffffff);
}

CHIMAP_INLINE Vector root(Vector value) {
  double roots[lanes];
  for (int lane = 0; lane < lanes; ++lane) roots[lane] = __builtin_sqrt(value[lane]);
  return load(roots);
}

CHIMAP_INLINE Vector lane_numbers() {
  constexpr double numbers[widest_vector] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(numbers);
}

/// The first `count` lanes of a vector, and zeros.
CHIMAP_INLINE Vector keep_first(Vector value, Index count) {
  return lane_numbers() < splat(static_cast<double>(count)) ? value : Vector{};
}

// load_first and store_first touch only `count` doubles, from 1 to a whole vector.
#if defined(__AVX512F__)
CHIMAP_INLINE __mmask8 first_lanes(Index count) { return static_cast<__mmask8>((1u << count) - 1); }
CHIMAP_INLINE Vector load_first(const double* from, Index count) {
  return _mm512_maskz_loadu_pd(first_lanes(count), from);
}
CHIMAP_INLINE void store_first(double* to, Vector value, Index count) {
  _mm512_mask_storeu_pd(to, first_lanes(count), value);
}
#elif defined(__AVX2__)
CHIMAP_INLINE __m256i first_lanes(Index count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}
CHIMAP_INLINE Vector load_first(const double* from, Index count) {
  return _mm256_maskload_pd(from, first_lanes(count));
}
CHIMAP_INLINE void store_first(double* to, Vector value, Index count) {
  if (count == lanes) return store(to, value);  // Masked stores are slow on AMD processors.
  if (count & 2) store(to, VectorOf<2>::type{value[0], value[1]});
  if (count & 1) to[count - 1] = count == 1 ? value[0] : value[2];
}
#else
CHIMAP_INLINE Vector load_first(const double* from, Index count) {
  if (count == lanes) return load(from);
  Vector value{};
  for (int lane = 0; lane < lanes - 1 && lane < count; ++lane) value[lane] = from[lane];
  return value;
}
CHIMAP_INLINE void store_first(double* to, Vector value, Index count) {
  if (count == lanes) return store(to, value);
  for (int lane = 0; lane < lanes - 1 && lane < count; ++lane) to[lane] = value[lane];
}
#endif

CHIMAP_INLINE Vector widened(const float* from) {
#if defined(__AVX512F__)  // GCC would convert it in two halves.
  return _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(from));
#elif defined(__AVX2__)
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  typedef float Floats __attribute__((vector_size(4 * lanes), aligned(4)));
  return __builtin_convertvector(*reinterpret_cast<const Floats*>(from), Vector);
#endif
}

CHIMAP_INLINE Vector widened(const std::int16_t* from) {
#if defined(__AVX512F__)
  return _mm512_maskz_cvtepi32_pd(0xff, _mm256_cvtepi16_epi32(_mm_loadu_epi16(from)));
#elif defined(__AVX2__)
  return _mm256_cvtepi32_pd(
      _mm_cvtepi16_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(from))));
#else
  typedef std::int16_t Shorts __attribute__((vector_size(2 * lanes), aligned(2)));
  return __builtin_convertvector(*reinterpret_cast<const Shorts*>(from), Vector);
#endif
}

/// The place of one vector in a run of doubles: a whole vector, or the run's partial last vector.
struct WholeVector {
  Index at;
  CHIMAP_INLINE Vector read(const double* run) const { return load(run + at); }
  template <class Narrow>
  CHIMAP_INLINE Vector read(const Narrow* run) const {
    return widened(run + at);
  }
  CHIMAP_INLINE void write(double* run, Vector value) const { store(run + at, value); }
};
struct PartVector {
  Index at, count;
  CHIMAP_INLINE Vector read(const double* run) const { return load_first(run + at, count); }
  template <class Narrow>
  CHIMAP_INLINE Vector read(const Narrow* run) const {
    Vector value{};
    for (Index lane = 0; lane < count; ++lane) value[lane] = run[at + lane];
    return value;
  }
  CHIMAP_INLINE void write(double* run, Vector value) const { store_first(run + at, value, count); }
};

template <class Body>
CHIMAP_INLINE void for_each_vector(Index length, const Body& body) {
  Index at = 0;
  for (; at + lanes <= length; at += lanes) body(WholeVector{at});
  if (at < length) body(PartVector{at, length - at});
}

CHIMAP_INLINE double sum(VectorOf<2>::type v) { return v[0] + v[1]; }

template <class V>
CHIMAP_INLINE double sum(V v) {
  if constexpr (sizeof(V) == 64) {
    return sum(VectorOf<4>::type{v[0], v[1], v[2], v[3]} +
               VectorOf<4>::type{v[4], v[5], v[6], v[7]});
  } else {
    return sum(VectorOf<2>::type{v[0], v[1]} + VectorOf<2>::type{v[2], v[3]});
  }
}

/// A compile-time count, for passing to generic lambdas.
template <int N>
struct Count {
  static constexpr int value = N;
};

/// Calls body(first, Count<n>) on groups of `Most` things, then on smaller ones for the rest.
template <int Most, class Body>
CHIMAP_INLINE void in_groups(Index count, const Body& body, Index first = 0) {
  for (; first + Most <= count; first += Most) body(first, Count<Most>{});
  if constexpr (Most > 1) in_groups<Most / 2>(count, body, first);
}

}  // namespace
}  // namespace chimap
