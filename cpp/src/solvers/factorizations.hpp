// Dense factorizations. A large SVD is the host's LAPACK's, if it has one.
#pragma once

#include <optional>

#include "core/array.hpp"
#include "runtime/context.hpp"
#include "solvers/tridiagonal.hpp"

namespace chimap {

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors.
class Eigenpairs {
 public:
  /// `matrix` is padded(order) square and row-major, with a positive semi-definite matrix in its
  /// lower triangle and zeros in the padding. The context must outlive it.
  Eigenpairs(Context& context, Array matrix, Index order);

  const Array& values() const { return values_; }
  /// The leading eigenvectors, as columns.
  Matrix vectors(Index count) const;

 private:
  void solve_by_ql();

  Context& context_;
  Index order_;
  Array values_;
  /// By QL: the eigenvectors as padded rows, and the row of each value.
  Array rows_;
  Buffer<Index> ranking_;
  std::optional<Reflections> reflections_;
  std::optional<DivideAndConquer> divide_and_conquer_;
};

/// left * diag(values) * right'
struct Svd {
  Matrix left;
  Array values;
  Matrix right;
};

Svd thin_svd(Context& context, Matrix matrix);

/// A B, for row-major matrices.
Matrix product(Context& context, const Matrix& a, const Matrix& b);

/// A copy of some of the columns.
Matrix columns_of(const Matrix& matrix, Range columns);

double sum_of_squares(const Matrix& matrix);
Array row_squares(const Matrix& matrix);

void scale_columns(Context& context, Matrix& matrix, const double* factors);

/// Drops all but the first `count` columns.
void keep_columns(Matrix& matrix, Index count);

}  // namespace chimap
