// Recomputes small singular values, which lose accuracy in S'S. Its trailing eigenvectors V_2 still
// span the right subspace, so the SVD of S V_2 is enough.
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"

namespace chimap {
namespace {

template <class Visit>
void for_each_band(Context& context, Matrix& matrix, const Visit& visit) {
  for (Index first = 0; first < matrix.rows; first += tuning::panel_lines) {
    context.checkpoint();
    visit(matrix.row(first), std::min(tuning::panel_lines, matrix.rows - first));
  }
}

/// The error of V leaves S V_2 with components along S V_1. With C = Sigma_1^-2 (S V_1)' S V_2,
/// V_2 -= V_1 C removes them.
void orthogonalize_trailing(Context& context, Decomposition& result, Index n_large) {
  const Index stride = result.right.columns, rest = stride - n_large;
  Matrix coefficients(n_large, rest, 0.0);
  for_each_band(context, result.scaled_left, [&](double* band, Index height) {
    context.multiply(n_large, rest, height, {band, 1, stride}, band + n_large, stride,
                     coefficients.data(), rest, Update::add);
  });
  for (Index k = 0; k < n_large; ++k) {
    for (Index j = 0; j < rest; ++j) coefficients(k, j) /= result.values[k] * result.values[k];
  }
  for (Matrix* vectors : {&result.scaled_left, &result.right}) {
    for_each_band(context, *vectors, [&](double* band, Index height) {
      context.multiply(height, rest, n_large, {band, stride, 1}, coefficients.data(), rest,
                       band + n_large, stride, Update::subtract);
    });
  }
}

}  // namespace

bool recompute_small_values(Context& context, Decomposition& result, Index n_large, double floor) {
  orthogonalize_trailing(context, result, n_large);
  const Range rest{n_large, result.right.columns};
  Array& values = result.values;
  std::fill(values.begin() + n_large, values.end(), 0.0);
  Matrix trailing = columns_of(result.scaled_left, rest);
  if (sum_of_squares(trailing) <= floor * floor) return true;
  if (rest.size() > n_large) return false;  // Little would be saved.

  Svd svd = thin_svd(context, std::move(trailing));
  for (Index k = 0;
       k < std::min(values.size() - n_large, svd.values.size()) && svd.values[k] > floor; ++k) {
    if (svd.values[k] < tuning::small_value_range * svd.values[0]) return false;
    values[n_large + k] = std::min(svd.values[k], values[n_large - 1]);
  }
  scale_columns(context, svd.left, svd.values.data());
  const auto replace = [&](Matrix& whole, const Matrix& part) {
    copy_columns(part.data(), part.columns, whole.data() + n_large, whole.columns, part.rows,
                 part.columns);
  };
  replace(result.scaled_left, svd.left);
  replace(result.right, product(context, columns_of(result.right, rest), svd.right));
  return true;
}

}  // namespace chimap
