#include "core/algebra.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/lapack.hpp"

// After core/algebra.hpp, which configures Eigen.
#include <Eigen/SVD>

namespace chimap {
namespace {

Svd by_lapack(const LapackLease& lapack, Matrix matrix) {
  // LAPACK sees the transpose, and overwrites it with its right vectors: our left ones.
  char job = 'O';
  int m = static_cast<int>(matrix.rows), n = static_cast<int>(matrix.columns), info = 0, query = -1;
  const bool square = m == n;
  Array values(n);
  Matrix small(n, n);
  Buffer<int> index_work(8 * Index{n});
  const auto call = [&](double* work, int* work_size) {
    lapack->dgesdd(&job, &n, &m, matrix.data(), &n, values.data(), small.data(), &n, small.data(),
                   &n, work, work_size, index_work.data(), &info, 1);
    LapackLease::check("dgesdd", info);
  };
  double wanted = 0.0;
  call(&wanted, &query);
  int work_size = static_cast<int>(wanted);
  call(Array(work_size).data(), &work_size);
  // For a square matrix, the factor that overwrites the input is the other one.
  if (square) std::swap(matrix, small);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < i; ++j) std::swap(small(i, j), small(j, i));
  }
  return {std::move(matrix), std::move(values), std::move(small)};
}

Svd by_eigen(Matrix matrix) {
  EigenBlocks blocks;
  Eigen::BDCSVD<Eigen::MatrixXd> svd;
  svd.setSwitchSize(static_cast<int>(tuning::lapack_svd_order));  // Jacobi's method below it.
  svd.compute(as_eigen(matrix), Eigen::ComputeThinU | Eigen::ComputeThinV);
  if (svd.info() != Eigen::Success) {
    throw ConvergenceError("the SVD did not converge; try another solver");
  }
  const Index n = matrix.columns;
  Svd result{std::move(matrix), Array(n), Matrix(n, n)};
  as_eigen(result.left) = svd.matrixU();
  as_eigen(result.right) = svd.matrixV();
  std::copy_n(svd.singularValues().data(), n, result.values.begin());
  return result;
}

}  // namespace

Svd thin_svd(Context& context, Matrix matrix) {
  if (matrix.rows < matrix.columns) {
    Svd transposed = thin_svd(context, std::exchange(matrix, {}).transposed());
    std::swap(transposed.left, transposed.right);
    return transposed;
  }
  const auto m = static_cast<double>(matrix.rows), n = static_cast<double>(matrix.columns);
  if (matrix.columns >= tuning::lapack_svd_order || m * n * n > tuning::lapack_svd_flops) {
    if (const LapackLease lapack{context, m * n + 6.0 * n * (n + 100.0)}) {
      return by_lapack(lapack, std::move(matrix));
    }
  }
  return by_eigen(std::move(matrix));
}

}  // namespace chimap
