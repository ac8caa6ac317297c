// Canonical CA (ter Braak 1986): the axes of the part of S that the predictors explain, and of the
// rest.
#include <cmath>
#include <limits>

#include "methods/canonical.hpp"
#include "methods/fit.hpp"
#include "operators/low_rank.hpp"

namespace chimap {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Ordination finish(Ordination result, const Canonical& model) {
  result.grand_total = model.grand_total;
  result.empty_rows = model.sites().empty_points();
  result.empty_columns = model.species().empty_points();
  return result;
}

Ordination constrained_ordination(Context& context, const Canonical& model, Index n_axes) {
  Svd svd = model.constrained_axes(context);
  Matrix basis = model.span.columns(model.constrained());
  Matrix effects = model.effects_of(model.constrained());
  const Index rank = svd.values.size();
  if (rank == 0) std::fill(effects.values.begin(), effects.values.end(), 0.0);
  scale_columns(context, svd.left, svd.values.data());
  Decomposition solution{std::move(svd.values),
                         product(context, basis, svd.left),
                         std::move(svd.right),
                         {},
                         {Solver::svd}};
  solution.inertias = {row_squares(solution.scaled_left), row_squares(effects)};
  solution.keep_axes(std::min(rank, n_axes));

  LowRankOperator fitted(model.copy_weights(), std::move(basis), std::move(effects));
  Ordination result =
      ordinate(context, fitted, Problem(*model.matrix, n_axes, false), std::move(solution));
  result.complete = rank <= n_axes;
  return finish(std::move(result), model);
}

/// The singular vectors behind some points, with their signs.
Matrix vectors_of(const Points& points, const Array& values) {
  Matrix vectors(points.principal.rows, values.size(), 0.0);
  for (Index i = 0; i < vectors.rows; ++i) {
    const double root = std::sqrt(points.masses[i]);
    for (Index k = 0; root > 0.0 && k < vectors.columns; ++k) {
      vectors(i, k) = root * points.principal(i, k) / values[k];
    }
  }
  return vectors;
}

/// The standardized variables times this matrix give Q. Aliased ones have rows of zeros.
Matrix basis_from_variables(Context& context, const Canonical& model) {
  const auto rank = static_cast<Index>(model.kept.size());
  Matrix inverse(rank, model.variables.rows, 0.0);
  for (Index k = 0; k < rank; ++k) {
    context.checkpoint();
    const double* on_basis = model.coordinates.row(k) + 1;
    double* own = inverse.row(k);
    own[model.kept[static_cast<std::size_t>(k)]] = 1.0 / on_basis[k];
    for (Index earlier = 0; earlier < k; ++earlier) {
      const double weight = on_basis[earlier] / on_basis[k];
      for (Index v = 0; v < inverse.columns; ++v) own[v] -= weight * inverse(earlier, v);
    }
  }
  return inverse.transposed();
}

}  // namespace

Constrained cca(const TableView& table, const Design& design, const Options& options,
                const Execution& execution) {
  const Shape shape = shape_of(table, options);
  Context context(execution);
  const Canonical model(context, table, design, options);
  const Canonical::Split split = model.split_inertia(context);
  Constrained result;
  result.constrained = constrained_ordination(context, model, shape.axes);
  result.total_inertia = split.total;
  result.conditional_inertia = split.conditional;
  result.residual_inertia = split.residual;
  result.conditional_df = model.conditional_df;
  result.constrained_df = model.constrained().size();
  result.residual_df = model.residual_df();
  result.means = model.means.copy();

  Matrix to_basis = basis_from_variables(context, model);
  result.vif = row_squares(to_basis);
  for (Index v = 0; v < to_basis.rows; ++v) {
    if (result.vif[v] == 0.0) {
      result.vif[v] = not_a_number;
      continue;
    }
    for (Index k = 0; k < to_basis.columns; ++k) to_basis(v, k) /= model.spreads[v];
  }
  const auto slopes = [&](Range part, const Matrix& on_part) {
    return product(context, columns_of(to_basis, {part.begin - 1, part.end - 1}), on_part);
  };

  const Array& values = result.constrained.singular_values;
  const Matrix left = vectors_of(result.constrained.rows, values);
  result.biplot = product(context, model.variables, left);
  result.score_slopes =
      slopes(model.constrained(), product(context, model.span.rows(model.constrained()), left));

  // Site scores are S V / sigma, less its projection on the covariates, over the roots of the
  // masses.
  Matrix scores = model.to_sites(context, vectors_of(result.constrained.columns, values));
  Array inverses = values.copy();
  for (double& value : inverses) value = 1.0 / value;
  scale_columns(context, scores, inverses.data());
  const Matrix on_covariates = product(context, model.span.rows(model.conditional()), scores);
  const Matrix explained = product(context, model.span.columns(model.conditional()), on_covariates);
  for (Index i = 0; i < scores.rows; ++i) {
    const double root = model.roots[i] > 0.0 ? model.roots[i] : not_a_number;
    for (Index k = 0; k < scores.columns; ++k)
      scores(i, k) = (scores(i, k) - explained(i, k)) / root;
  }
  result.site_scores = std::move(scores);
  result.covariate_slopes = slopes(model.conditional(), on_covariates);

  result.profile_slopes = product(context, to_basis, model.effects.transposed());
  Array species_roots = model.species().centre.copy();
  for (double& root : species_roots) root = std::sqrt(root);
  scale_columns(context, result.profile_slopes, species_roots.data());
  return result;
}

Ordination cca_residual(const TableView& table, const Design& design, const Options& options,
                        const Execution& execution) {
  const Plan plan = plan_fit(table, options);
  Context context(execution, plan.load());
  Canonical model(context, table, design, options);
  if (plan.solver == Solver::lanczos) model.matrix->expect_many_passes(context);
  Weights weights = model.copy_weights();
  weights.rows.removed = model.span.size() - 1;
  Matrix left = model.span.columns({1, model.span.size()}), right = std::move(model.effects);
  if (model.matrix->transposed()) {
    weights.transpose();
    std::swap(left, right);
  }
  LowRankOperator rest(*model.matrix, model.mostly_full, std::move(weights), std::move(left),
                       std::move(right));
  const Problem problem(rest, plan.shape.axes, false);
  Decomposition solution = solve(context, problem, plan);
  if (solution.values.size() == 0) {
    for (Array* side : {&solution.inertias.rows, &solution.inertias.columns}) {
      std::fill(side->begin(), side->end(), 0.0);
    }
  }
  return finish(ordinate(context, rest, problem, std::move(solution)), model);
}

}  // namespace chimap
