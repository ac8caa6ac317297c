// The eigenvalues are the roots of 1 / weight + sum z_i^2 / (d_i - x), one after each pole d_i.
// They are found by Li's "middle way" (1994). The vectors are those of the z for which the computed
// roots are exact, which keeps them orthogonal (Gu and Eisenstat 1995).
#include "solvers/secular.hpp"

#include <cmath>
#include <numeric>
#include <vector>

#include "core/errors.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

using tuning::epsilon;

/// A root is kept as an offset from the nearer pole, so its distance to every pole has full
/// relative accuracy.
class Secular {
 public:
  Secular(const Array& diagonal, const Array& z, const std::vector<Index>& points, double weight)
      : size(static_cast<Index>(points.size())),
        poles(size),
        origins(size),
        offsets(size),
        squares_(size),
        weight_(weight) {
    Index i = 0;
    for (const Index point : points) {
      poles[i] = diagonal[point];
      squares_[i++] = z[point] * z[point];
    }
  }

  void solve(Index j) {
    const bool last = j + 1 == size;
    double origin = poles[j], offset = last ? weight_ : 0.5 * (poles[j + 1] - origin);
    double low = 0.0, high = 2.0 * offset;
    for (int step = 0; step < 300; ++step) {
      const auto [below, below_slope] = sums({0, j + 1}, origin, offset);
      const auto [above, above_slope] = sums({j + 1, size}, origin, offset);
      const double f = 1.0 / weight_ + below + above, slope = below_slope + above_slope;
      if (step == 0 && !last && f < 0.0) {
        origin = poles[j + 1];
        high = 0.0;
        offset = -offset;
      }
      (f < 0.0 ? low : high) = offset;
      const double rounding = 1.0 / weight_ + 4.0 * (above - below) + std::abs(offset) * slope;
      if (std::abs(f) <= epsilon * rounding || high - low <= 4.0 * epsilon * std::abs(offset)) {
        origins[j] = origin;
        offsets[j] = offset;
        return;
      }
      // The root of a function with the two nearest poles, and the same value and slopes.
      const double left = (poles[j] - origin) - offset;
      if (last) {
        offset += left * f / (f - left * below_slope);
      } else {
        const double right = (poles[j + 1] - origin) - offset;
        const double a = (left + right) * f - left * right * slope, b = left * right * f;
        const double c = f - left * below_slope - right * above_slope;
        const double root = std::sqrt(std::abs(a * a - 4.0 * b * c));
        offset += a <= 0.0 ? (a - root) / (2.0 * c) : 2.0 * b / (a + root);
      }
      if (!(offset > low && offset < high) || (step > 20 && step % 2 == 0)) {
        offset = low * high == 0.0 ? (low + high) / 256 : std::copysign(std::sqrt(low * high), low);
        if (!(offset > low && offset < high)) offset = 0.5 * (low + high);
      }
    }
    throw ConvergenceError("an eigenvalue did not converge; try solver=\"svd\"");
  }

  /// The size of z_i, up to a common factor, that these roots imply.
  double implied(Index i) const {
    double product = offsets[i] + (origins[i] - poles[i]);
    for (const Range some : {Range{0, i}, Range{i + 1, size}}) {
      Pair ratios{1.0, 1.0};
      Index j = some.begin;
      for (; j + 1 < some.end; j += 2) {
        ratios *= (pair(offsets, j) + (pair(origins, j) - poles[i])) / (pair(poles, j) - poles[i]);
      }
      product *= ratios[0] * ratios[1];
      if (j < some.end) product *= (offsets[j] + (origins[j] - poles[i])) / (poles[j] - poles[i]);
    }
    return std::sqrt(product);
  }

  Index size;
  Array poles, origins, offsets;

 private:
  typedef double Pair __attribute__((vector_size(16)));
  static Pair pair(const Array& values, Index i) { return Pair{values[i], values[i + 1]}; }

  std::pair<double, double> sums(Range some, double origin, double offset) const {
    Pair value{}, slope{};
    const auto add = [&](Pair pole, Pair square) {
      const Pair inverse = 1.0 / ((pole - origin) - offset), term = square * inverse;
      value += term;
      slope += term * inverse;
    };
    Index i = some.begin;
    for (; i + 1 < some.end; i += 2) add(pair(poles, i), pair(squares_, i));
    if (i < some.end) add(Pair{poles[i], poles[i]}, Pair{squares_[i], 0.0});
    return {value[0] + value[1], slope[0] + slope[1]};
  }

  Array squares_;
  double weight_;
};

struct Rotation {
  Index from, to;
  double cosine, sine;
};

/// Returns the indices that are not deflated, by increasing pole. One is deflated if its z is
/// negligible, or if a Givens rotation moves its z to a nearly equal pole.
std::vector<Index> deflate(Array& diagonal, Array& z, double weight,
                           std::vector<Rotation>& rotations) {
  std::vector<Index> order(static_cast<std::size_t>(z.size())), kept;
  std::iota(order.begin(), order.end(), Index{0});
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return diagonal[a] < diagonal[b]; });
  const double size = std::max({-diagonal[order.front()], diagonal[order.back()], weight, 1e-3});
  const double negligible = 2.0 * epsilon * size;
  for (const Index to : order) {
    if (weight * std::abs(z[to]) <= negligible) continue;
    if (!kept.empty()) {
      const Index from = kept.back();
      const double length = std::sqrt(z[from] * z[from] + z[to] * z[to]);
      const double c = z[to] / length, s = z[from] / length, gap = diagonal[to] - diagonal[from];
      if (std::abs(gap * c * s) <= negligible) {
        rotations.push_back({from, to, c, s});
        diagonal[from] += gap * s * s;
        diagonal[to] -= gap * s * s;
        z[to] = length;
        kept.pop_back();
      }
    }
    kept.push_back(to);
  }
  return kept;
}

}  // namespace

Spectrum rank_one_update(Context& context, Array diagonal, Array z, double weight) {
  const Index n = z.size();
  std::vector<Rotation> rotations;
  const std::vector<Index> kept = deflate(diagonal, z, weight, rotations);
  const Index* point = kept.data();
  Secular secular(diagonal, z, kept, weight);
  const Index k = secular.size;
  const int parts = context.parts(static_cast<double>(k * k) * tuning::flops_per_individual, k);
  context.parallel(parts, [&](int part) {
    const Range own = share(k, part, parts);
    for (Index j = own.begin; j < own.end; ++j) secular.solve(j);
  });
  for (Index j = 0; j < k; ++j) diagonal[point[j]] = secular.origins[j] + secular.offsets[j];

  Buffer<Index> ranking(n), column_of(n);
  std::iota(ranking.begin(), ranking.end(), Index{0});
  std::sort(ranking.begin(), ranking.end(),
            [&](Index a, Index b) { return diagonal[a] > diagonal[b]; });
  Spectrum result{Array(n), Matrix(n, n, 0.0)};
  for (Index j = 0; j < n; ++j) {
    result.values[j] = diagonal[ranking[j]];
    column_of[ranking[j]] = j;
    result.vectors(ranking[j], j) = 1.0;
  }
  // A deflated column is taken to have its root at infinity, and so gets zeros.
  Array origins(n, HUGE_VAL), offsets(n, 0.0), factors(n, 0.0);
  for (Index j = 0; j < k; ++j) {
    origins[column_of[point[j]]] = secular.origins[j];
    offsets[column_of[point[j]]] = secular.offsets[j];
  }
  context.parallel(parts, [&](int part) {
    const Range own = share(k, part, parts);
    for (Index i = own.begin; i < own.end; ++i) {
      const double exact = std::copysign(secular.implied(i), z[point[i]]), pole = secular.poles[i];
      double* row = result.vectors.row(point[i]);
      for (Index j = 0; j < n; ++j) row[j] = exact / ((pole - origins[j]) - offsets[j]);
    }
  });
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) factors[j] += result.vectors(i, j) * result.vectors(i, j);
  }
  for (double& factor : factors) factor = 1.0 / std::sqrt(factor);
  scale_columns(context, result.vectors, factors.data());
  for (auto rotation = rotations.rbegin(); rotation != rotations.rend(); ++rotation) {
    double *from = result.vectors.row(rotation->from), *to = result.vectors.row(rotation->to);
    for (Index j = 0; j < n; ++j) {
      const double x = from[j], y = to[j];
      from[j] = rotation->cosine * x + rotation->sine * y;
      to[j] = rotation->cosine * y - rotation->sine * x;
    }
  }
  return result;
}

}  // namespace chimap
