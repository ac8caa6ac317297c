// The method of tridiagonal.hpp for a small matrix in each lane of a vector. Lanes that have
// nothing to do in a step are masked, so they come out of it unchanged.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

CHIMAP_INLINE Vector with_sign_of(Vector sign, Vector size) { return sign < 0.0 ? -size : size; }

class LaneEigen {
 public:
  /// `matrix` is symmetric, and is overwritten. The eigenvectors become the rows of `vectors`.
  LaneEigen(Vector* matrix, Vector* vectors, Index n, Vector negligible)
      : z_(vectors), n_(n), negligible_(negligible) {
    for (Index k = 0; k < n * n; ++k) z_[k] = Vector{};
    for (Index k = 0; k < n; ++k) z_[k * n + k] = splat(1.0);
    for (Index i = n - 1; i > 1; --i) reflect(matrix, i);
    for (Index i = 0; i < n; ++i) values[i] = matrix[i * n + i];
    e_[0] = matrix[n];
    e_[n - 1] = Vector{};
    for (Index first = 0; first + 1 < n; ++first) {
      for (int sweeps = 0; sum(unconverged(first)) > 0.0 && sweeps < 30; ++sweeps) sweep(first);
      failed += unconverged(first);
    }
    for (Index i = 0; i < n; ++i) failed += 0.0 * values[i];
  }

  /// Brings the largest values to the front, with their vectors.
  void sort(Index count) {
    for (Index p = 0; p < count; ++p) {
      for (Index q = p + 1; q < n_; ++q) {
        const auto swapped = values[q] > values[p];
        const auto order = [&](Vector& a, Vector& b) {
          const Vector x = a, y = b;
          a = swapped ? y : x;
          b = swapped ? x : y;
        };
        order(values[p], values[q]);
        for (Index k = 0; k < n_; ++k) order(z_[p * n_ + k], z_[q * n_ + k]);
      }
    }
  }

  Vector values[most_lane_order];
  Vector failed{};  ///< 0 in the lanes that have converged.

 private:
  Vector unconverged(Index i) const {
    return magnitude(e_[i]) > negligible_ ? splat(1.0) : Vector{};
  }

  /// Clears row i up to its last element before the diagonal, by I - v v'.
  void reflect(Vector* matrix, Index i) {
    const Index n = n_;
    Vector *v = matrix + i * n, q[most_lane_order], tail{}, overlap{};
    for (Index j = 0; j + 1 < i; ++j) tail += v[j] * v[j];
    const Vector pivot = v[i - 1], length = with_sign_of(pivot, root(tail + pivot * pivot));
    const auto needed = tail > negligible_ * negligible_;
    e_[i - 1] = needed ? -length : pivot;
    v[i - 1] += length;
    const Vector factor = needed ? 1.0 / root(length * v[i - 1]) : Vector{};
    for (Index j = 0; j < i; ++j) v[j] *= factor;
    for (Index r = 0; r < i; ++r) {
      Vector dot{};
      for (Index j = 0; j < i; ++j) dot += matrix[r * n + j] * v[j];
      overlap += (q[r] = dot) * v[r];
    }
    for (Index r = 0; r < i; ++r) q[r] -= 0.5 * overlap * v[r];
    for (Index r = 0; r < i; ++r) {
      const Vector v_r = v[r], q_r = q[r];
      for (Index j = 0; j < i; ++j) matrix[r * n + j] -= v_r * q[j] + q_r * v[j];
    }
    for (Index k = 0; k + 1 < n; ++k) {
      Vector dot{};
      for (Index r = 0; r < i; ++r) dot += v[r] * z_[r * n + k];
      for (Index r = 0; r < i; ++r) z_[r * n + k] -= dot * v[r];
    }
  }

  void sweep(Index first) {
    const Index n = n_;
    Vector *d = values, *e = e_, last{}, g{};
    for (Index i = n - 1; i >= first; --i) {
      const auto goes_on = magnitude(e[i]) > negligible_;
      last = goes_on ? last : splat(static_cast<double>(i));
      g = goes_on ? g : d[i];
    }
    const Vector half_gap = 0.5 * (d[first + 1] - d[first]), coupling = e[first] * e[first];
    g += coupling / (half_gap + with_sign_of(half_gap, root(half_gap * half_gap + coupling))) -
         d[first];
    Vector s = splat(1.0), c = s, moved{};
    for (Index i = n - 2; i >= first; --i) {
      const auto on = static_cast<double>(i) < last;
      const Vector f = s * e[i], b = c * e[i], below = d[i + 1] - moved;
      const Vector r_squared = f * f + g * g, inverse = 1.0 / r_squared, r = root(r_squared);
      const Vector t = (d[i] - below) * f + 2.0 * b * g;
      e[i + 1] = on ? (static_cast<double>(i + 1) < last ? r : Vector{}) : e[i + 1];
      s = on ? f * inverse * r : s;
      c = on ? g * inverse * r : c;
      moved = on ? f * t * inverse : moved;
      g = on ? g * t * inverse - b : g;
      d[i + 1] = below + moved;
      const Vector sine = on ? s : Vector{}, cosine = c;
      for (Vector *upper = z_ + i * n, *end = upper + n; upper != end; ++upper) {
        const Vector x = upper[0], y = upper[n];
        upper[0] = cosine * x - sine * y;
        upper[n] = sine * x + cosine * y;
      }
    }
    d[first] -= moved;
    e[first] = static_cast<double>(first) < last ? g : e[first];
  }

  Vector* z_;
  Index n_;
  Vector negligible_;
  Vector e_[most_lane_order];  ///< Element i joins i and i + 1.
};

}  // namespace
}  // namespace chimap
