// The symmetric eigenproblem: Householder reduction, then implicit QL with Wilkinson's shift.
// The matrix is scaled so that its largest element is about 1. Reflections and rotations are
// recorded, and then applied to the eigenvectors.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

/// Sums of squares below this may have lost digits to underflow, and count as zero.
constexpr double vanishing = 1e-280;

/// Each row is held up to the end of the vector that has its diagonal element.
template <bool Updating = true>
CHIMAP_INLINE void update_and_multiply(const RowUpdate job) {
  double *matrix = job.matrix, *p = job.p;
  const double *v = job.v, *u = Updating ? job.u : v, *q = Updating ? job.q : v;
  const Index stride = job.stride, order = job.last;
  constexpr int rows = lanes < 4 || (registers < 32 && Updating) ? 2 : 4;
  for (Index block = job.first; block < order; block += lanes) {
    Vector diagonal_part = Updating ? Vector{} : load(p + block);
    for (Index r = block; r < smaller(order, block + lanes); r += rows) {
      Vector dots[rows] = {}, u_r[rows], q_r[rows], v_r[rows];
      CHIMAP_UNROLL
      for (int i = 0; i < rows; ++i) {
        u_r[i] = splat(u[r + i]);
        q_r[i] = splat(q[r + i]);
        v_r[i] = splat(v[r + i]);
      }
      const auto updated = [&](int i, Index c, Vector u_c, Vector q_c) {
        double* place = matrix + (r + i) * stride + c;
        if (!Updating) return load(place);
        const Vector a = load(place) - u_r[i] * q_c - q_r[i] * u_c;
        store(place, a);
        return a;
      };
      for (Index c = 0; c < block; c += lanes) {
        const Vector u_c = load(u + c), q_c = load(q + c), v_c = load(v + c);
        Vector p_c = load(p + c);
        CHIMAP_UNROLL
        for (int i = 0; i < rows; ++i) {
          const Vector a = updated(i, c, u_c, q_c);
          p_c += v_r[i] * a;
          dots[i] += v_c * a;
        }
        store(p + c, p_c);
      }
      const Vector u_c = load(u + block), q_c = load(q + block);
      Vector part{};
      CHIMAP_UNROLL
      for (int i = 0; i < rows; ++i) {
        part += v_r[i] * updated(i, block, u_c, q_c);
        if (block == 0) continue;
        const auto here = lane_numbers() == splat(static_cast<double>(r + i - block));
        part += here ? splat(sum(dots[i])) : Vector{};
      }
      diagonal_part += part;
    }
    store(p + block, keep_first(diagonal_part, order - block));
  }
}

void update_rows(const RowUpdate& job) { update_and_multiply(job); }
void multiply_rows(const RowUpdate& job) { update_and_multiply<false>(job); }

void tridiagonalize(double* matrix, Index stride, Index first, Index last, double* reflectors,
                    double* work, const Tridiagonal& out, Delegate delegate) {
  double *u = work, *q = work + stride, *p = work + 2 * stride;
  if (last == out.order) {
    for (Index i = 0; i < out.order; ++i) {
      for (Index j = i - i % lanes; j < i; ++j) matrix[j * stride + i] = matrix[i * stride + j];
    }
    for (Index c = 0; c < 2 * stride; c += lanes) store(work + c, Vector{});
  }
  for (Index i = last - 1; i >= first; --i) {
    const double* row = matrix + i * stride;
    double* v = reflectors + i * stride;
    out.diagonal[i] = row[i] - 2.0 * u[i] * q[i];
    if (i == 0) break;

    const double pivot = row[i - 1] - u[i] * q[i - 1] - q[i] * u[i - 1];
    Vector squares{};
    for (Index c = 0; c < i; c += lanes) {
      const Vector x =
          keep_first(load(row + c) - u[i] * load(q + c) - q[i] * load(u + c), i - 1 - c);
      store(v + c, x);
      squares += x * x;
    }
    const double tail = sum(squares), length_squared = tail + pivot * pivot;
    double head = 0.0, factor = 0.0;
    out.off_diagonal[i - 1] = pivot;
    if (tail > vanishing) {
      const double length = __builtin_copysign(__builtin_sqrt(length_squared), pivot);
      out.off_diagonal[i - 1] = -length;
      head = pivot + length;
      factor = 1.0 / __builtin_sqrt(length * head);
    }
    for (Index c = 0; c < i; c += lanes) {
      const auto at_pivot = lane_numbers() == splat(static_cast<double>(i - 1 - c));
      store(v + c, factor * (at_pivot ? splat(head) : load(v + c)));
    }

    if (delegate.run != nullptr) {
      delegate.run(delegate.self, {matrix, stride, 0, i, u, q, v, p});
    } else {
      update_and_multiply({matrix, stride, 0, i, u, q, v, p});
    }
    Vector overlap{};
    for (Index c = 0; c < i; c += lanes) overlap += load(p + c) * load(v + c);
    const double half = 0.5 * sum(overlap);
    for (Index c = 0; c < i; c += lanes) {
      store(q + c, load(p + c) - half * load(v + c));
      store(u + c, load(v + c));
    }
  }
}

void reflect(const double* reflectors, Index stride, const Strip& given) {
  const Strip strip = given;
  in_groups<4>(strip.width / lanes, [&](Index first, auto group) {
    double* z = strip.data + first * lanes;
    // Each pass applies one reflection and takes the products that the next one needs.
    Vector products[group.value] = {};
    for (Index i = strip.rows; i >= 2; --i) {
      const double* next = reflectors + (i - 1) * stride;
      const double* v = i < strip.rows ? next + stride : next;
      Vector next_products[group.value] = {};
      for (Index r = 0; r < i; ++r) {
        const double v_r = i < strip.rows ? v[r] : 0.0, next_r = r + 1 < i ? next[r] : 0.0;
        CHIMAP_UNROLL
        for (int g = 0; g < group.value; ++g) {
          double* place = z + r * strip.width + g * lanes;
          const Vector value = load(place) - v_r * products[g];
          store(place, value);
          next_products[g] += next_r * value;
        }
      }
      CHIMAP_UNROLL
      for (int g = 0; g < group.value; ++g) products[g] = next_products[g];
    }
  });
}

Index sweep(Tridiagonal* matrix, Index capacity, Sweep* sweeps, double* rotations) {
  constexpr double negligible = 0x1p-54;
  double *d = matrix->diagonal, *e = matrix->off_diagonal;
  const Index n = matrix->order;
  Index n_sweeps = 0;
  while (matrix->converged < n - 1 && capacity >= n && n_sweeps < 4 * n) {
    const Index first = matrix->converged;
    Index last = first;
    while (last < n - 1 && __builtin_fabs(e[last]) > negligible) ++last;
    if (last == first) {
      ++matrix->converged;
      continue;
    }
    const double half_gap = 0.5 * (d[first + 1] - d[first]), coupling = e[first] * e[first];
    const double root =
        __builtin_copysign(__builtin_sqrt(half_gap * half_gap + coupling), half_gap);
    // The bulge (f, g) is chased from the bottom up. One division gives 1 / r^2, and the square
    // root stays off the dependency chain from one g to the next.
    double g = d[last] - d[first] + coupling / (half_gap + root);
    double s = 1.0, c = 1.0, moved = 0.0;
    Index i = last - 1;
    for (; i >= first; --i) {
      const double f = s * e[i], b = c * e[i], below = d[i + 1] - moved;
      const double r_squared = f * f + g * g;
      if (r_squared < vanishing) {
        e[i + 1] = 0.0;
        break;
      }
      const double inverse = 1.0 / r_squared, r = __builtin_sqrt(r_squared);
      const double t = (d[i] - below) * f + 2.0 * b * g;
      e[i + 1] = r;
      s = f * inverse * r;
      c = g * inverse * r;
      moved = f * t * inverse;
      g = g * t * inverse - b;
      d[i + 1] = below + moved;
      *rotations++ = c;
      *rotations++ = s;
    }
    d[i + 1] -= moved;
    if (i < first) e[first] = g;
    e[last] = 0.0;
    sweeps[n_sweeps++] = {i + 1, last};
    capacity -= last - i - 1;
  }
  return n_sweeps;
}

void rotate(const Sweep* sweeps, Index n_sweeps, const double* rotations, const Strip& given) {
  const Strip strip = given;
  in_groups<4>(strip.width / lanes, [&](Index first, auto group) {
    const double* rotation = rotations;
    for (Index k = 0; k < n_sweeps; ++k) {
      double* lower = strip.data + first * lanes + sweeps[k].last * strip.width;
      Vector carried[group.value];
      CHIMAP_UNROLL
      for (int g = 0; g < group.value; ++g) carried[g] = load(lower + g * lanes);
      for (Index count = sweeps[k].last - sweeps[k].first; count > 0; --count) {
        const double c = rotation[0], s = rotation[1];
        CHIMAP_UNROLL
        for (int g = 0; g < group.value; ++g) {
          const Vector upper = load(lower - strip.width + g * lanes);
          store(lower + g * lanes, s * upper + c * carried[g]);
          carried[g] = -s * carried[g] + c * upper;
        }
        rotation += 2;
        lower -= strip.width;
      }
      CHIMAP_UNROLL
      for (int g = 0; g < group.value; ++g) store(lower + g * lanes, carried[g]);
    }
  });
}

}  // namespace
}  // namespace chimap
