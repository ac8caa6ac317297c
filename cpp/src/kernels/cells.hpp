// Kernels that visit each cell of a block once.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

/// Not a bool, for which bytes other than 0 and 1 are undefined.
struct Boolean {
  std::uint8_t byte;
  CHIMAP_INLINE explicit operator double() const { return static_cast<std::uint8_t>(byte != 0); }
};

template <class T>
CHIMAP_INLINE double as_double(T value) {
  return static_cast<double>(value);
}

#if defined(__AVX2__) && !defined(__AVX512F__)
/// AVX2 cannot convert 64-bit integers, the usual type of counts. Each half is put into the low
/// bits of a large double instead, and the sum of the two is rounded once, as a conversion would.
CHIMAP_INLINE double as_double(std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  const std::uint64_t high = (bits >> 32) ^ 0x4530000080000000;
  const std::uint64_t low = (bits & 0xffffffff) | 0x4330000000000000;
  return (__builtin_bit_cast(double, high) - (0x1p84 + 0x1p63 + 0x1p52)) +
         __builtin_bit_cast(double, low);
}
#endif

template <class T>
void convert_from(const void* cells, Index row_stride, Index column_stride, Index rows,
                  Index columns, double factor, double* __restrict out, Index out_stride) {
  const T* __restrict from = static_cast<const T*>(cells);
  if (column_stride == 1) {
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < columns; ++j) {
        out[i * out_stride + j] = factor * as_double(from[i * row_stride + j]);
      }
    }
    return;
  }
  // A few columns at a time, so that a transposed source is read as that many streams.
  in_groups<8>(columns, [&](Index first, auto group) {
    for (Index i = 0; i < rows; ++i) {
      CHIMAP_UNROLL
      for (int j = 0; j < group.value; ++j) {
        out[i * out_stride + first + j] =
            factor * static_cast<double>(from[i * row_stride + (first + j) * column_stride]);
      }
    }
  });
}

#ifdef __AVX2__
/// For a source stored by columns, in squares of four. Both counts are multiples of that.
void turn_doubles(const double* from, Index stride, Index rows, Index columns, double factor,
                  double* out, Index out_stride) {
  for (Index first = 0; first < columns; first += 8) {
    for (Index i = 0; i < rows; i += 4) {
      for (Index j = first; j < smaller(columns, first + 8); j += 4) {
        CHIMAP_UNROLL
        for (Index half = 0; half < 4; half += 2) {
          const double* at = from + j * stride + i + half;
          const __m256d even = factor * _mm256_set_m128d(load<2>(at + 2 * stride), load<2>(at));
          const __m256d odd =
              factor * _mm256_set_m128d(load<2>(at + 3 * stride), load<2>(at + stride));
          _mm256_storeu_pd(out + (i + half) * out_stride + j, _mm256_unpacklo_pd(even, odd));
          _mm256_storeu_pd(out + (i + half + 1) * out_stride + j, _mm256_unpackhi_pd(even, odd));
        }
      }
    }
  }
}
#endif

void convert(Number number, const void* cells, Index row_stride, Index column_stride, Index rows,
             Index columns, double factor, double* out, Index out_stride) {
#ifdef __AVX2__
  if (number == Number::float64 && row_stride == 1 && column_stride != 1 && rows >= 4 &&
      columns >= 4) {
    const auto* from = static_cast<const double*>(cells);
    const Index m = rows / 4 * 4, n = columns / 4 * 4;
    turn_doubles(from, column_stride, m, n, factor, out, out_stride);
    if (n < columns)
      convert_from<double>(from + n * column_stride, 1, column_stride, m, columns - n, factor,
                           out + n, out_stride);
    if (m < rows)
      convert_from<double>(from + m, 1, column_stride, rows - m, columns, factor,
                           out + m * out_stride, out_stride);
    return;
  }
#endif
  // In the order of Number.
  static constexpr decltype(&convert_from<double>) converters[] = {
      convert_from<double>,        convert_from<float>,         convert_from<std::int64_t>,
      convert_from<std::int32_t>,  convert_from<std::int16_t>,  convert_from<std::int8_t>,
      convert_from<std::uint64_t>, convert_from<std::uint32_t>, convert_from<std::uint16_t>,
      convert_from<std::uint8_t>,  convert_from<Boolean>};
  converters[static_cast<int>(number)](cells, row_stride, column_stride, rows, columns, factor, out,
                                       out_stride);
}

bool narrow(const double* __restrict cells, Index stride, Index rows, Index columns,
            float* __restrict out, Index out_stride) {
  Index changed = 0;
  for (Index i = 0; i < rows; ++i, cells += stride, out += out_stride) {
    for (Index j = 0; j < columns; ++j)
      changed |= (out[j] = static_cast<float>(cells[j])) != cells[j];
  }
  return changed == 0;
}

bool narrow_to_shorts(const double* __restrict cells, Index stride, Index rows, Index columns,
                      std::int16_t* __restrict out, Index out_stride) {
  Index changed = 0;
  for (Index i = 0; i < rows; ++i, cells += stride, out += out_stride) {
    for (Index j = 0; j < columns; ++j) {
      const auto whole = static_cast<std::int32_t>(larger(smaller(cells[j], 32767.0), -32768.0));
      out[j] = static_cast<std::int16_t>(whole);
      changed |= static_cast<double>(whole) != cells[j];
    }
  }
  return changed == 0;
}

double add_margins(const double* cells, Index stride, Index rows, Index columns, double* row_totals,
                   double* column_totals) {
  Vector lowest{};
  in_groups<4>(rows, [&](Index first, auto group) {
    Vector across[group.value] = {};
    for_each_vector(columns, [&](auto place) {
      Vector down{}, low{};
      CHIMAP_UNROLL
      for (int i = 0; i < group.value; ++i) {
        const Vector cell = place.read(cells + (first + i) * stride);
        across[i] += cell;
        down += cell;
        low = smaller(cell, low);
      }
      lowest = smaller(low, lowest);
      place.write(column_totals, place.read(column_totals) + down);
    });
    CHIMAP_UNROLL
    for (int i = 0; i < group.value; ++i) row_totals[first + i] += sum(across[i]);
  });
  double least = 0.0;
  for (int lane = 0; lane < lanes; ++lane) least = smaller<double>(lowest[lane], least);
  return least;
}

double classify(const double* cells, Index count, CellKinds* kinds) {
  typedef float Narrow __attribute__((vector_size(4 * lanes)));
  const Vector zero{}, one = splat(1.0), all_whole = splat(0x1p52);
  Vector total{}, negative{}, fractional{}, largest{}, precise{};
  for_each_vector(count, [&](auto place) {
    const Vector cell = place.read(cells);
    const Vector capped = smaller(cell, all_whole);
    const Vector narrowed = __builtin_convertvector(__builtin_convertvector(cell, Narrow), Vector);
    total += cell;
    negative = cell < zero ? one : negative;
    fractional = (capped + all_whole) - all_whole != capped ? one : fractional;
    largest = larger(cell, largest);
    precise = narrowed != cell ? one : precise;
  });
  const Vector large = largest > splat(255.0) ? one : zero;
  if (sum(negative + fractional + large + precise) > 0.0) {
    kinds->non_negative &= sum(negative) == 0.0;
    kinds->whole &= sum(fractional) == 0.0;
    kinds->fit_uint8 = false;
    for (int lane = 0; lane < lanes; ++lane)
      kinds->largest = larger<double>(largest[lane], kinds->largest);
    kinds->fit_float32 &= sum(precise) == 0.0;
  }
  return sum(total);
}

template <class T>
bool widen_from(const T* __restrict indices, Index count, Index limit, Index* __restrict out) {
  if (count == 0) return true;
  T disorder = 0;
  out[0] = indices[0];
  for (Index k = 1; k < count; ++k) {
    out[k] = indices[k];
    disorder |= indices[k] <= indices[k - 1];
  }
  return disorder == 0 && out[0] >= 0 && out[count - 1] < limit;
}

bool widen_indices(const void* indices, bool wide, Index count, Index limit, Index* out) {
  return wide ? widen_from(static_cast<const std::int64_t*>(indices), count, limit, out)
              : widen_from(static_cast<const std::int32_t*>(indices), count, limit, out);
}

void standardize(const Standardization& given) {
  const Standardization job = given;
  const double per_total = 1.0 / job.total;
  in_groups<4>(job.rows, [&](Index first, auto group) {
    Vector across[group.value] = {}, expected[group.value], factor[group.value];
    CHIMAP_UNROLL
    for (int i = 0; i < group.value; ++i) {
      expected[i] = splat(job.total * job.row.centre[first + i]);
      factor[i] = splat(per_total * job.row.scale[first + i]);
    }
    for_each_vector(job.columns, [&](auto place) {
      const Vector centre = place.read(job.column.centre), scale = place.read(job.column.scale);
      Vector down{};
      CHIMAP_UNROLL
      for (int i = 0; i < group.value; ++i) {
        const Vector count = place.read(job.counts + (first + i) * job.counts_stride);
        const Vector residual = (count - expected[i] * centre) * factor[i] * scale;
        if (job.out != nullptr) place.write(job.out + (first + i) * job.out_stride, residual);
        across[i] += residual * residual;
        down += residual * residual;
      }
      place.write(job.column_squares, place.read(job.column_squares) + down);
    });
    CHIMAP_UNROLL
    for (int i = 0; i < group.value; ++i) job.row_squares[first + i] = sum(across[i]);
  });
}

double chi_square(const ShortLines& job) {
  Vector total{};
  in_groups<4>(job.width / lanes, [&](Index first, auto group) {
    Vector shares[group.value], squares[group.value] = {};
    CHIMAP_UNROLL
    for (int v = 0; v < group.value; ++v) shares[v] = load(job.column.centre + (first + v) * lanes);
    for (Index i = 0; i < job.lines; ++i) {
      const std::int16_t* counts = job.counts + i * job.stride + first * lanes;
      const double line_total = job.line.centre[i], inverse = job.line.scale[i] * job.line.scale[i];
      CHIMAP_UNROLL
      for (int v = 0; v < group.value; ++v) {
        const Vector residual = widened(counts + v * lanes) - line_total * shares[v];
        squares[v] += residual * inverse * residual;
      }
    }
    CHIMAP_UNROLL
    for (int v = 0; v < group.value; ++v) {
      const Vector scales = load(job.column.scale + (first + v) * lanes);
      total += squares[v] * scales * scales;
    }
  });
  return sum(total);
}

void column_extremes(const double* matrix, Index rows, Index columns, double* lowest,
                     double* highest) {
  for (Index first = 0; first < rows; first += 32) {
    for_each_vector(columns, [&](auto place) {
      Vector low = first == 0 ? Vector{} : place.read(lowest);
      Vector high = first == 0 ? Vector{} : place.read(highest);
      for (Index i = first; i < smaller(rows, first + 32); ++i) {
        const Vector value = place.read(matrix + i * columns);
        low = smaller(value, low);
        high = larger(value, high);
      }
      place.write(lowest, low);
      place.write(highest, high);
    });
  }
}

void scale(double* matrix, Index rows, Index columns, const double* row_factors,
           const double* column_factors) {
  // All loads of a group precede its stores: a load that overlaps a recent masked store stalls.
  in_groups<8>(rows, [&](Index first, auto group) {
    for_each_vector(columns, [&](auto place) {
      const Vector factors = place.read(column_factors);
      Vector values[group.value];
      CHIMAP_UNROLL
      for (int i = 0; i < group.value; ++i) values[i] = place.read(matrix + (first + i) * columns);
      CHIMAP_UNROLL
      for (int i = 0; i < group.value; ++i) {
        place.write(matrix + (first + i) * columns, values[i] * row_factors[first + i] * factors);
      }
    });
  });
}

void gather_rows(const double* matrix, Index columns, const std::uint32_t* order,
                 const double* factors, Index rows, double* out, Index out_stride) {
  for (Index j = 0; j < columns; j += lanes) {
    for (Index i = 0; i < rows; ++i) {
      store(out + i * out_stride + j, factors[i] * load(matrix + Index{order[i]} * columns + j));
    }
  }
}

}  // namespace
}  // namespace chimap
