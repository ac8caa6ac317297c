// What the steps of the solvers cost, in the flops of tuning.hpp. The factors are a least-squares
// fit to the times of the grid in bench/solvers.py.
#pragma once

#include <algorithm>

#include "runtime/tuning.hpp"

namespace chimap::costs {

/// S'S of an m by n table: from panels of S, and from a sparse table's entries.
inline double panel_gram(double m, double n) { return m * n * (1.3 * n + 20.0); }
inline double sparse_gram(double m, double n, double entries) {
  return entries * (0.9 * n + 220.0) + (1.3 * m / tuning::gram_band + 100.0) * n * n + 1e6;
}

/// The eigenvalues of a matrix of order n, and k of its vectors.
inline double eigenpairs(double n, double k) { return n * n * (1.5 * n + 2400.0 + 3.0 * k); }

/// The passes that Lanczos takes for k axes. Beyond the first few dozen they lie close together,
/// more so in a sparse table. The digits come quickly once the axes have been told apart.
inline double passes(double n, double k, double tolerance, bool sparse = true) {
  const double digits = std::log(tolerance) / std::log(tuning::lanczos_tolerance);
  const double early = std::min(k, 30.0), late = k - early;
  const double steps =
      sparse ? 0.65 * early + 1.1 * late + 0.9 * std::min(late, 25.0) : 0.5 * early + 0.95 * late;
  const double usual = (9.0 + steps) * (0.5 + 0.5 * digits);
  return 4.0 * k + 72.0 >= n ? std::min(usual, n / 4 + 1) : usual;
}

/// What follows each pass: orthogonalisation, and a share of the convergence checks.
inline double lanczos_step(double n, double k) {
  const double basis = std::min(n, static_cast<double>(tuning::basis_size(static_cast<Index>(k))));
  return (22.0 * n + 320.0 * basis) * basis;
}

inline double dense_pass(double m, double n) { return 31.0 * m * n; }
inline double sparse_pass(double m, double n, double entries) {
  return 40.0 * entries + 220.0 * (m + n);
}
/// A search in single precision, over one in double.
inline constexpr double single_search = 0.75;

/// A pass over a Gram matrix, with its step; and k eigenpairs by such passes.
inline double gram_pass(double n, double k) { return 12.0 * n * n + lanczos_step(n, k); }
inline double leading_pairs(double n, double k) {
  if (4.0 * k + 72.0 >= n) return HUGE_VAL;
  return passes(n, k, tuning::gram_tolerance) * gram_pass(n, k);
}

}  // namespace chimap::costs
