// The core's product and eigensolver, and Eigen's, for libraries.py. Matrices are square, of an
// order that needs no padding.
#include "solvers/factorizations.hpp"

// This copy is built for the processor at hand, and must not be merged with the core's.
#define Eigen NativeEigen
#include <Eigen/Eigenvalues>

using namespace chimap;
using Square = Eigen::Map<Eigen::MatrixXd>;

static Matrix copy_of(const double* values, Index n) {
  Matrix matrix(n, n);
  std::copy_n(values, n * n, matrix.data());
  return matrix;
}

extern "C" {

void own_product(Index n, int threads, double* a, double* out) {
  Execution execution = Execution::from_environment();
  execution.threads = threads;
  Context context(execution);
  const int parts = context.parts(2.0 * static_cast<double>(n * n * n), n);
  context.parallel(parts, [&](int part) {
    const Range own = share(n, part, parts, 8);
    context.multiply(own.size(), n, n, {a + own.begin * n, n, 1}, a, n, out + own.begin * n, n,
                     Update::assign);
  });
}

void own_vectors(Index n, int threads, double* a, double* out) {
  Execution execution = Execution::from_environment();
  execution.threads = threads;
  Context context(execution);
  const Matrix vectors = Eigenpairs(context, copy_of(a, n).values, n).vectors(n);
  std::copy_n(vectors.data(), n * n, out);
}

void eigen_product(Index n, int, double* a, double* out) {
  Square(out, n, n).noalias() = Square(a, n, n) * Square(a, n, n);
}

void eigen_vectors(Index n, int, double* a, double* out) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(Square(a, n, n));
  Square(out, n, n) = solver.eigenvectors().rowwise().reverse().transpose();
}
}
