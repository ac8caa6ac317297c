#include "solvers/tridiagonal.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "runtime/tuning.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

Spectrum solve_small(Context& context, Tridiagonal matrix) {
  const Index n = matrix.order;
  Matrix rows(n, padded(n), 0.0);
  for (Index i = 0; i < n; ++i) rows(i, i) = 1.0;
  diagonalize(context, matrix, {rows.data(), n, rows.columns});
  Spectrum result{Array(n), Matrix(n, n)};
  std::copy_n(matrix.diagonal, n, result.values.begin());  // A half's values may be in any order.
  context.kernels().convert(Number::float64, rows.data(), 1, rows.columns, n, n, 1.0,
                            result.vectors.data(), n);
  return result;
}

Spectrum solve_half(Context& context, Tridiagonal matrix) {
  if (matrix.order <= tuning::leaf_order) return solve_small(context, matrix);
  const DivideAndConquer problem(context, matrix);
  return {problem.values().copy(), problem.vectors(context, matrix.order)};
}

}  // namespace

void diagonalize(Context& context, Tridiagonal matrix, const Strip& strip) {
  const Index n = matrix.order, capacity = 2 * n * n + n;
  Array rotations(2 * capacity);
  Buffer<Sweep> sweeps(4 * n);
  for (Index sweeps_left = 60 * n; matrix.converged < n - 1;) {
    const Index count = context.kernels().sweep(&matrix, capacity, sweeps.data(), rotations.data());
    if ((sweeps_left -= count) < 0) {
      throw ConvergenceError("the QL iteration did not converge; try solver=\"svd\"");
    }
    context.kernels().rotate(sweeps.data(), count, rotations.data(), strip);
  }
}

DivideAndConquer::DivideAndConquer(Context& context, Tridiagonal matrix) {
  const Index n = matrix.order, cut = n / 2;
  const double coupling = matrix.off_diagonal[cut - 1];
  matrix.diagonal[cut - 1] -= std::abs(coupling);
  matrix.diagonal[cut] -= std::abs(coupling);
  const Tridiagonal pieces[] = {{cut, matrix.diagonal, matrix.off_diagonal, 0},
                                {n - cut, matrix.diagonal + cut, matrix.off_diagonal + cut, 0}};
  const int parts = context.parts(1e3 * static_cast<double>(n * n), 2);
  context.parallel(parts, [&](int part) {
    Context own(&context);
    own.checkpoint();
    for (int k = part; k < 2; k += parts) halves_[k] = solve_half(own, pieces[k]);
  });
  Array diagonal(n), z(n);
  const double half = std::sqrt(0.5);
  for (Index i = 0; i < n; ++i) {
    diagonal[i] = i < cut ? halves_[0].values[i] : halves_[1].values[i - cut];
    z[i] = i < cut ? half * halves_[0].vectors(cut - 1, i)
                   : std::copysign(half, coupling) * halves_[1].vectors(0, i - cut);
  }
  joined_ = rank_one_update(context, std::move(diagonal), std::move(z), 2.0 * std::abs(coupling));
}

Matrix DivideAndConquer::vectors(Context& context, Index count) const {
  const Index n = joined_.values.size(), cut = halves_[0].values.size();
  Matrix result(n, count);
  const int parts = context.parts(static_cast<double>(n * n * count), n / widest_vector);
  context.parallel(parts, [&](int part) {
    for (const Index first : {Index{0}, cut}) {
      context.checkpoint();
      const Matrix& half = halves_[first > 0].vectors;
      const Range own = share(half.rows, part, parts, 4);
      context.multiply(own.size(), count, half.rows, {half.row(own.begin), half.rows, 1},
                       joined_.vectors.row(first), n, result.row(first + own.begin), count,
                       Update::assign);
    }
  });
  return result;
}

}  // namespace chimap
