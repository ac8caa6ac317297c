// Freeman-Tukey residuals (Hsu and Culhane 2023), with the expected counts E = n r c':
//
//     S = (sqrt(N) + sqrt(N + 1) - sqrt(4 E + 1)) / sqrt(n) = (f(N) - h(E)) / sqrt(n)
//
// Both f and h are 0 at 0, so f(N) is as sparse as N, and an empty point has no residuals.
#pragma once

#include <cmath>

#include "operators/operator.hpp"
#include "tables/owned.hpp"

namespace chimap::freeman_tukey {

/// f and h, of a number or an Eigen array, in forms that keep the digits of a small one.
template <class Counts>
auto observed_root(const Counts& counts) {
  using std::sqrt;
  return sqrt(counts) + counts / (1.0 + sqrt(counts + 1.0));
}
template <class Counts>
auto expected_root(const Counts& counts) {
  using std::sqrt;
  return 4.0 * counts / (1.0 + sqrt(4.0 * counts + 1.0));
}

/// Turns f(N) / unit in some rows into S, with the sums of squares of Operator::form_rows().
void subtract_expected(const Weights& weights, Range rows, double unit, double* cells, Index stride,
                       double* row_squares, double* column_squares);

/// h(E) / sqrt(n) = left * right', to within rounding error times sqrt(r_i c_j) in each cell.
struct Factors {
  Matrix left;
  Matrix right;
};
Factors factor_expected(Context& context, const Weights& weights);

/// `source` is oriented like the operator. The second is the first, for a sparse one.
std::unique_ptr<Operator> make(Context& context, const Source& source, const CellKinds& kinds,
                               const Selection& rows, const Selection& columns, Weights weights,
                               bool transposed);
std::unique_ptr<Operator> of_sparse(Context& context, const Source& source, const CellKinds& kinds,
                                    const Selection& rows, const Selection& columns,
                                    Weights weights, bool transposed);

}  // namespace chimap::freeman_tukey
