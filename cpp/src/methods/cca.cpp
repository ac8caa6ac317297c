// Canonical CA (ter Braak 1986): the axes of the part of S that the predictors explain, and of the
// rest. The notation is that of regression.hpp.
#include <limits>

#include "core/algebra.hpp"
#include "methods/canonical.hpp"
#include "methods/description.hpp"
#include "methods/fit.hpp"
#include "operators/low_rank.hpp"

namespace chimap {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

std::string title_of(const Method& method) {
  return std::string("Canonical correspondence analysis, ") +
         (method.description == &methods::cca_residual ? "residual" : "constrained") + " part";
}

const char* remedy(Ability ability) {
  if (ability != Ability::project_rows) return nullptr;
  return "on these axes a row's place also depends on its predictors or covariates; for the "
         "constrained axes, use predict(table=..., covariates=...)";
}

Ordination finish(Ordination result, const Description& part, const PreparedTable& table) {
  result.method = {&part};
  result.method.allow_negative = table.allows_negative();
  result.grand_total = table.grand_total();
  result.empty_rows = table.sites().empty_points();
  result.empty_columns = table.species().empty_points();
  return result;
}

/// If Q_x'S = W Sigma V', the fitted table Q_x Q_x'S has the SVD U Sigma V' with U = Q_x W.
Ordination constrained_ordination(Context& context, const Regression& model, Index n_axes) {
  const PreparedTable& table = model.table();
  Svd svd = model.constrained_axes(context);
  Matrix basis = model.span().columns(model.constrained());
  Matrix effects = Regression::columns_for(model.constrained(), model.effects());
  const Index rank = svd.values.size();
  if (rank == 0) as_eigen(effects).setZero();
  as_eigen(svd.left) = as_eigen(svd.left) * as_eigen(svd.values).asDiagonal();
  Decomposition solution{std::move(svd.values),
                         product(context, basis, svd.left),
                         std::move(svd.right),
                         {},
                         {Solver::svd}};
  solution.inertias = {row_squares(solution.scaled_left), row_squares(effects)};
  solution.keep_axes(std::min(rank, n_axes));

  LowRankOperator fitted(table.copy_weights(), std::move(basis), std::move(effects));
  Ordination result =
      ordinate(context, fitted, Problem(table.matrix(), n_axes, false), std::move(solution));
  result.complete = rank <= n_axes;
  return finish(std::move(result),
                model.predictors().begin > 0 ? methods::partial_cca : methods::cca, table);
}

void fill_empty_points(Matrix& matrix, const std::vector<Index>& empty, double value) {
  for (const Index i : empty) std::fill_n(matrix.row(i), matrix.columns, value);
}

/// U = D^1/2 F Sigma^-1, for principal coordinates F and masses D, so it has the map's signs.
Matrix singular_vectors(const Points& points, const Array& root_masses,
                        const std::vector<Index>& empty, const Array& inverse_values) {
  Matrix u = to_matrix(as_eigen(root_masses).asDiagonal() * as_eigen(points.principal) *
                       as_eigen(inverse_values).asDiagonal());
  fill_empty_points(u, empty, 0.0);
  return u;
}

/// The diagonal of (X'X)^-1 = R^-1 R^-T.
Array variance_inflation(const Regression& model, const Matrix& inverse_factor) {
  Array factors(inverse_factor.rows, not_a_number);
  for (const Index v : model.kept()) factors[v] = as_eigen(inverse_factor).row(v).squaredNorm();
  return factors;
}

}  // namespace

const Description methods::cca{
    "cca", title_of, {Ability::project_rows, Ability::project_columns, Ability::reconstruct}};
/// A new site's weighted average has yet to lose what its covariates explain.
const Description methods::partial_cca{
    "partial_cca",
    title_of,
    {Ability::average_rows, Ability::project_columns, Ability::reconstruct},
    remedy};
const Description methods::cca_residual{
    "cca_residual", title_of, {Ability::project_columns, Ability::reconstruct}, remedy};

Constrained cca(Context& context, const Regression& model, Index n_axes) {
  const PreparedTable& table = model.table();
  const StandardizedVariables& variables = model.variables();
  const Span& q = model.span();
  const InertiaParts inertia = model.inertia_parts(context);
  Constrained result;
  result.constrained = constrained_ordination(context, model, n_axes);
  result.total_inertia = inertia.total;
  result.conditional_inertia = inertia.conditional;
  result.residual_inertia = inertia.residual;
  result.conditional_df = model.conditional().size();
  result.constrained_df = model.constrained().size();
  result.residual_df = model.residual_df();
  result.means = variables.means.copy();

  const Ordination& fit = result.constrained;
  const Array inverse_values = to_array(as_eigen(fit.singular_values).cwiseInverse());
  const Array species_roots = to_array(as_eigen(table.species().centre).cwiseSqrt());
  const Matrix u = singular_vectors(fit.rows, table.root_masses(), fit.empty_rows, inverse_values);
  const Matrix v = singular_vectors(fit.columns, species_roots, fit.empty_columns, inverse_values);

  // The biplot scores are X'U.
  result.biplot = product(context, variables.values, u);

  // The site scores are D_r^-1/2 (I - Q_z Q_z') S V Sigma^-1.
  result.site_scores = table.to_sites(context, v);
  MatrixMap scores = as_eigen(result.site_scores);
  scores = scores * as_eigen(inverse_values).asDiagonal();
  const Matrix on_covariates = product(context, q.rows(model.conditional()), result.site_scores);
  if (model.conditional().size() > 0) {
    scores -= as_eigen(product(context, q.columns(model.conditional()), on_covariates));
  }
  scores = as_eigen(table.sites().scale).asDiagonal() * scores;
  fill_empty_points(result.site_scores, fit.empty_rows, not_a_number);

  // Coefficients C on Q are the slopes diag(s)^-1 R^-1 C on the variables in their own units.
  Matrix to_slopes = model.inverse_factor(context);
  result.vif = variance_inflation(model, to_slopes);
  for (const Index k : model.kept()) as_eigen(to_slopes).row(k) /= variables.spreads[k];
  const auto slopes = [&](Range part, const Matrix& coefficients) {
    return product(context, Regression::columns_for(part, to_slopes), coefficients);
  };
  // C is Q_x'U for the scores, Q_z'S V Sigma^-1 for the covariates, and B D_c^1/2 for the profiles.
  result.score_slopes =
      slopes(model.constrained(), product(context, q.rows(model.constrained()), u));
  result.covariate_slopes = slopes(model.conditional(), on_covariates);
  result.profile_slopes = product(context, to_slopes, model.effects().transposed());
  scale_columns(context, result.profile_slopes, species_roots.data());
  return result;
}

std::unique_ptr<Operator> residual_operator(const Regression& model) {
  const PreparedTable& table = model.table();
  Weights weights = table.copy_weights();
  weights.rows.removed = model.explanatory().size();
  Matrix left = model.span().columns(model.explanatory());
  Matrix right = to_matrix(as_eigen(model.effects()));
  if (table.matrix().transposed()) {
    weights.transpose();
    std::swap(left, right);
  }
  return std::make_unique<LowRankOperator>(table.matrix(), table.mostly_full(), std::move(weights),
                                           std::move(left), std::move(right));
}

Ordination cca_residual(Context& context, const Regression& model, const Plan& plan) {
  const auto residual = residual_operator(model);
  const Problem problem(*residual, plan.shape.axes, false);
  Decomposition solution = solve(context, problem, plan);
  if (solution.values.size() == 0) {
    as_eigen(solution.inertias.rows).setZero();
    as_eigen(solution.inertias.columns).setZero();
  }
  return finish(ordinate(context, *residual, problem, std::move(solution)), methods::cca_residual,
                model.table());
}

Constrained cca(const TableView& view, const Design& design, const Options& options,
                const Execution& execution) {
  const Shape shape = shape_of(view, options);
  check_model(view, design, options);
  Context context(execution);
  const PreparedTable table(context, view, options);
  return cca(context, Regression(context, table, design), shape.axes);
}

Ordination cca_residual(const TableView& view, const Design& design, const Options& options,
                        const Execution& execution) {
  const Plan plan = plan_fit(view, options);
  check_model(view, design, options);
  Context context(execution, plan.load());
  PreparedTable table(context, view, options);
  const Regression model(context, table, design);
  if (plan.solver == Solver::lanczos) table.expect_many_passes(context);
  return cca_residual(context, model, plan);
}

}  // namespace chimap
