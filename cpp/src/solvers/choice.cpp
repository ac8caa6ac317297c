// By the cost model, which solver goes first, and which takes over if it fails.
#include <cmath>
#include <string>

#include "runtime/costs.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"

namespace chimap {
namespace {

struct Costs {
  explicit Costs(const Shape& shape)
      : m(static_cast<double>(shape.rows)),
        n(static_cast<double>(shape.columns)),
        k(static_cast<double>(shape.axes)),
        entries(static_cast<double>(shape.sparse_entries.value_or(0))),
        sparse(shape.sparse_entries.has_value()),
        basis(std::min(n, static_cast<double>(tuning::basis_size(shape.axes)))),
        tolerance(shape.tolerance),
        forming_gram(shape.direct_gram_flops.value_or(products())) {}

  /// S'S and S V.
  double products() const {
    const double panels = costs::panel_gram(m, n), direct = costs::sparse_gram(m, n, entries);
    return sparse && direct < panels ? direct + placing_rows() : panels + 1.7 * m * n * k;
  }

  /// S V by passes.
  double placing_rows() const { return (sparse ? 2.4 * entries : 1.7 * m * n) * k; }

  double gram_flops() const {
    return forming_gram + 600.0 * n * n +
           std::min(costs::eigenpairs(n, k), costs::leading_pairs(n, k));
  }

  double pass_flops() const {
    return (sparse ? costs::sparse_pass(m, n, entries) : costs::dense_pass(m, n)) +
           costs::lanczos_step(n, k);
  }

  /// A dense table is copied first, and its inertias take a pass of their own.
  double lanczos_flops() const {
    const bool single = sparse && tolerance >= tuning::least_single_tolerance;
    return costs::passes(n, k, tolerance, sparse) * pass_flops() *
               (single ? costs::single_search : 1.0) +
           placing_rows() + (sparse ? 0.0 : 70.0 * m * n) + 5e6;
  }

  double bytes(Solver solver) const {
    const double result = (m + n) * (k + 6.0);
    if (solver == Solver::svd) return 8.0 * (result + 2.0 * m * n + 7.0 * n * std::min(m, n));
    if (solver == Solver::gram) return 8.0 * (result + 4.0 * n * n);
    return 8.0 * (result + m * wide_block + n * (basis + 3.0 * k + 64.0));
  }

  /// A dense S would take far more memory than the table and the result.
  bool must_stay_sparse(double cells) const { return sparse && m * n > cells && 4.0 * k < n; }

  double m, n, k, entries;
  bool sparse;
  double basis, tolerance, forming_gram;
};

bool is_light(const Costs& costs) {
  return costs.forming_gram + 7.0 * costs.n * costs.n * costs.n < tuning::light_flops;
}

void require_memory_for(const Costs& costs, Solver solver) {
  require_memory(costs.bytes(solver), "this analysis",
                 "ask for fewer axes (n_axes), and leave the solver on \"auto\"");
}

Decomposition by_lanczos(Context& context, const Problem& problem) {
  if (auto result = solve_by_lanczos(context, problem, tuning::most_lanczos_passes)) {
    return std::move(*result);
  }
  throw ConvergenceError("the Lanczos solver has not converged after " +
                         std::to_string(tuning::most_lanczos_passes) +
                         " passes, as the leading inertias are almost equal; ask for more axes, or "
                         "use solver=\"gram\"");
}

Decomposition by_gram(Context& context, const Problem& problem, const Costs& costs) {
  const bool stay_sparse = costs.must_stay_sparse(tuning::all_axes_up_to_cells);
  if (auto result = solve_by_gram(context, problem, !stay_sparse)) return std::move(*result);
  if (stay_sparse) return by_lanczos(context, problem);
  require_memory_for(costs, Solver::svd);
  return solve_by_svd(context, problem);
}

}  // namespace

const char* name(Solver solver) {
  constexpr const char* names[] = {"auto", "svd", "gram", "lanczos"};
  return names[static_cast<int>(solver)];
}

Context::Load Plan::load() const {
  const bool sparse_passes = shape.sparse_entries && solver == Solver::lanczos;
  return sparse_passes || is_light(Costs(shape)) ? Context::light : Context::heavy;
}

double Plan::product_flops() const { return Costs(shape).forming_gram; }

Plan make_plan(const Shape& shape, Solver requested) {
  const Costs costs(shape);
  Plan plan{shape, requested, requested == Solver::automatic};
  if (plan.automatic) {
    const bool few = 4 * shape.axes < std::min(shape.rows, shape.columns);
    const Solver direct = shape.rows < shape.columns ? Solver::svd : Solver::gram;
    const bool iterate =
        few && (direct == Solver::svd || costs.lanczos_flops() < costs.gram_flops());
    plan.solver = iterate ? Solver::lanczos : direct;
  }
  if (plan.solver == Solver::svd && costs.must_stay_sparse(tuning::large_sparse_cells)) {
    throw InputError(
        "solver=\"svd\" would make this large sparse table dense in memory; leave the "
        "solver on \"auto\"");
  }
  require_memory_for(costs, plan.solver);
  return plan;
}

Decomposition solve(Context& context, const Problem& problem, const Plan& plan) {
  if (problem.axes == 0) {
    const Operator& matrix = problem.matrix;
    Decomposition none{Array(0),
                       Matrix(matrix.rows(), 0),
                       Matrix(matrix.columns(), 0),
                       matrix.inertias(context),
                       {}};
    none.diagnostics.solver = plan.solver;
    return none;
  }
  const Costs costs(plan.shape);
  if (plan.solver == Solver::svd) return solve_by_svd(context, problem);
  if (plan.solver == Solver::gram) return by_gram(context, problem, costs);

  // On a flat spectrum Lanczos may need any number of passes. It is stopped when they have cost as
  // much as the Gram matrix would, and are twice the usual number.
  const double fair_passes = std::max(costs.gram_flops() / costs.pass_flops(),
                                      2.0 * costs::passes(costs.n, costs.k, costs.tolerance));
  const bool gram_is_small = !costs.sparse || costs.n * costs.n <= tuning::partial_gram_cells;
  if (!plan.automatic || !gram_is_small || fair_passes > tuning::most_lanczos_passes) {
    return by_lanczos(context, problem);
  }
  if (auto result = solve_by_lanczos(context, problem, static_cast<Index>(fair_passes))) {
    return std::move(*result);
  }
  require_memory_for(costs, Solver::gram);
  return by_gram(context, problem, costs);
}

}  // namespace chimap
