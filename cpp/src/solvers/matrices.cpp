#include "operators/operator.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {

Matrix product(Context& context, const Matrix& a, const Matrix& b) {
  Matrix c(a.rows, b.columns);
  const double flops = 2.0 * static_cast<double>(c.values.size()) * static_cast<double>(b.rows);
  const int parts = context.parts(flops, a.rows);
  context.parallel(parts, [&](int part) {
    const Range own = share(a.rows, part, parts, 8);
    for (Index i = own.begin; i < own.end; i += tuning::panel_lines) {
      context.checkpoint();
      context.multiply(std::min(tuning::panel_lines, own.end - i), b.columns, b.rows,
                       {a.row(i), a.columns, 1}, b.data(), b.columns, c.row(i), c.columns,
                       Update::assign);
    }
  });
  return c;
}

Matrix columns_of(const Matrix& matrix, Range columns) {
  Matrix some(matrix.rows, columns.size());
  copy_columns(matrix.data() + columns.begin, matrix.columns, some.data(), some.columns, some.rows,
               some.columns);
  return some;
}

double sum_of_squares(const Matrix& matrix) { return pairwise_sum(row_squares(matrix)); }

Array row_squares(const Matrix& matrix) {
  Array squares(matrix.rows, 0.0);
  for (Index i = 0; i < matrix.rows; ++i) {
    for (Index k = 0; k < matrix.columns; ++k) squares[i] += matrix(i, k) * matrix(i, k);
  }
  return squares;
}

void scale_columns(Context& context, Matrix& matrix, const double* factors) {
  const Array ones(matrix.rows, 1.0);
  context.kernels().scale(matrix.data(), matrix.rows, matrix.columns, ones.data(), factors);
}

void keep_columns(Matrix& matrix, Index count) {
  if (count == matrix.columns) return;
  if (count < matrix.columns - matrix.columns / 16) {
    matrix = columns_of(matrix, {0, count});
    return;
  }
  // Touching fresh memory would take longer than the copy.
  for (Index i = 1; i < matrix.rows; ++i)
    std::copy_n(matrix.row(i), count, matrix.data() + i * count);
  matrix.columns = count;
  matrix.values.shorten(matrix.rows * count);
}

}  // namespace chimap
