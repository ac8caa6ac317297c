// The SVD of S itself: the slowest solver, and the most accurate for small singular values.
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"

namespace chimap {

Decomposition solve_by_svd(Context& context, const Problem& problem) {
  Decomposition result;
  Svd svd = thin_svd(context, problem.matrix.dense(context, result.inertias));
  context.checkpoint();
  result.values = std::move(svd.values);
  result.scaled_left = std::move(svd.left);
  result.right = std::move(svd.right);
  result.keep_axes(problem.rank.count(result.values, problem.axes));
  scale_columns(context, result.scaled_left, result.values.data());
  result.diagnostics.solver = Solver::svd;
  return result;
}

Matrix refine(Context& context, Decomposition& result) {
  Svd svd = thin_svd(context, std::move(result.scaled_left));
  result.values = std::move(svd.values);
  result.scaled_left = std::move(svd.left);
  scale_columns(context, result.scaled_left, result.values.data());
  result.right = product(context, result.right, svd.right);
  return std::move(svd.right);
}

}  // namespace chimap
