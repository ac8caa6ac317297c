// The axes that squaring S has blurred. The Gram matrix's eigenvectors V still span the right space
// for them, so their columns of S V hold them in full, and an SVD of those alone is enough.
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

/// The faint columns of S V carry a little of the strong ones, by the error of V.
void remove_leak(Context& context, Decomposition& result, Index strong) {
  const Index stride = result.right.columns, rest = stride - strong;
  Matrix leak(strong, rest, 0.0);
  for_each_band(context, result.scaled_left, [&](double* band, Index height) {
    context.multiply(strong, rest, height, {band, 1, stride}, band + strong, stride, leak.data(),
                     rest, Update::add);
  });
  for (Index k = 0; k < strong; ++k) {
    for (Index j = 0; j < rest; ++j) leak(k, j) /= result.values[k] * result.values[k];
  }
  for (Matrix* vectors : {&result.scaled_left, &result.right}) {
    for_each_band(context, *vectors, [&](double* band, Index height) {
      context.multiply(height, rest, strong, {band, stride, 1}, leak.data(), rest, band + strong,
                       stride, Update::subtract);
    });
  }
}

}  // namespace

bool resolve_faint_axes(Context& context, Decomposition& result, Index strong, double floor) {
  remove_leak(context, result, strong);
  const Range rest{strong, result.right.columns};
  Array& values = result.values;
  std::fill(values.begin() + strong, values.end(), 0.0);
  Matrix faint = columns_of(result.scaled_left, rest);
  if (sum_of_squares(faint) <= floor * floor) return true;
  if (rest.size() > strong) return false;  // Little would be saved.

  Svd svd = thin_svd(context, std::move(faint));
  for (Index k = 0;
       k < std::min(values.size() - strong, svd.values.size()) && svd.values[k] > floor; ++k) {
    if (svd.values[k] < tuning::faint_range * svd.values[0]) return false;
    values[strong + k] = std::min(svd.values[k], values[strong - 1]);
  }
  scale_columns(context, svd.left, svd.values.data());
  const auto replace = [&](Matrix& whole, const Matrix& part) {
    copy_columns(part.data(), part.columns, whole.data() + strong, whole.columns, part.rows,
                 part.columns);
  };
  replace(result.scaled_left, svd.left);
  replace(result.right, product(context, columns_of(result.right, rest), svd.right));
  return true;
}

}  // namespace chimap
