#include "operators/operator.hpp"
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
      context.kernels().multiply({std::min(tuning::panel_lines, own.end - i),
                                  b.columns,
                                  b.rows,
                                  {a.row(i), a.columns, 1},
                                  b.data(),
                                  b.columns,
                                  c.row(i),
                                  c.columns,
                                  Update::assign});
    }
  });
  return c;
}

void scale_columns(Context& context, Matrix& matrix, const double* factors) {
  const Array ones(matrix.rows, 1.0);
  context.kernels().scale(matrix.data(), matrix.rows, matrix.columns, ones.data(), factors);
}

void keep_columns(Matrix& matrix, Index count) {
  if (count == matrix.columns) return;
  Matrix kept(matrix.rows, count);
  copy_columns(matrix.data(), matrix.columns, kept.data(), count, matrix.rows, count);
  matrix = std::move(kept);
}

}  // namespace chimap
