// Figures that describe a canonical CA (ter Braak 1986; ter Braak and Verdonschot 1995). The
// notation is that of regression.hpp.
#include <limits>

#include "core/algebra.hpp"
#include "methods/canonical.hpp"
#include "tables/weighted_sums.hpp"

namespace chimap {
namespace {

/// The sums of squares along the rows and the columns of Q B, for a part of Q.
Inertias squares_of(Context& context, const Regression& model, Range part) {
  const PreparedTable& table = model.table();
  if (part.size() == 0)
    return {Array(table.sites().size(), 0.0), Array(table.species().size(), 0.0)};
  const Matrix q = model.span().columns(part), b = Regression::columns_for(part, model.effects());
  const Matrix image = product(context, q, overlaps(context, b, b.data(), b.columns));
  return {to_array(as_eigen(image).cwiseProduct(as_eigen(q)).rowwise().sum().cwiseMax(0.0)),
          row_squares(b)};
}

/// With the sites as rows.
Inertias upright(Context& context, const Operator& matrix) {
  Inertias inertias = matrix.inertias(context);
  if (matrix.transposed()) std::swap(inertias.rows, inertias.columns);
  return inertias;
}

Matrix side_by_side(const Array& conditional, const Array& constrained, const Array& residual) {
  Matrix parts(conditional.size(), 3);
  as_eigen(parts) << as_eigen(conditional), as_eigen(constrained), as_eigen(residual);
  return parts;
}

/// D_r^1/2 times scores, with zeros for the empty sites.
Matrix weighted(const PreparedTable& table, const double* scores, Index n_axes) {
  Matrix u = to_matrix(as_eigen(table.root_masses()).asDiagonal() *
                       ConstMatrixMap(scores, table.sites().size(), n_axes));
  for (const Index i : table.sites().empty_points()) as_eigen(u).row(i).setZero();
  return u;
}

/// The standard deviation of the sites' scores x within each species, over (1 - 1 / N2)^1/2.
Matrix tolerances(Context& context, const PreparedTable& table, const Matrix& u,
                  const Array& frequencies) {
  // The scores have mean 0 and mean square 1, and a species' mean of f is (S'D_r^1/2 f) / c^1/2 +
  // r'f.
  const Matrix squares =
      to_matrix(as_eigen(table.sites().scale).asDiagonal() * as_eigen(u).cwiseAbs2());
  const Matrix first = table.to_species(context, u), second = table.to_species(context, squares);
  Matrix result(first.rows, u.columns, std::numeric_limits<double>::quiet_NaN());
  for (Index j = 0; j < result.rows; ++j) {
    if (frequencies[j] <= 1.0 + 1e-12) continue;  // One site shows no spread.
    const double scale = table.species().scale[j];
    const auto variances = 1.0 + scale * as_eigen(second).row(j).array() -
                           (scale * as_eigen(first).row(j).array()).square();
    as_eigen(result).row(j) = (variances.max(0.0) / (1.0 - 1.0 / frequencies[j])).sqrt();
  }
  return result;
}

}  // namespace

CanonicalDiagnostics diagnose(const TableView& view, const Design& design, const SiteScores& scores,
                              const Options& options, const Execution& execution) {
  check_model(view, design, options);
  Context context(execution);
  const PreparedTable table(context, view, options);
  const Regression model(context, table, design);
  CanonicalDiagnostics result;

  const Inertias conditional = squares_of(context, model, model.conditional());
  const Inertias constrained = squares_of(context, model, model.constrained());
  const Inertias residual = upright(context, *residual_operator(model));
  Inertias whole = upright(context, table.matrix());
  result.row_parts = side_by_side(conditional.rows, constrained.rows, residual.rows);
  result.column_parts = side_by_side(conditional.columns, constrained.columns, residual.columns);
  result.row_inertias = std::move(whole.rows);
  result.column_inertias = std::move(whole.columns);

  // Both kinds of scores are centred, and so is X.
  const Matrix fitted = weighted(table, scores.fitted, scores.n_axes);
  Matrix averages = weighted(table, scores.averages, scores.n_axes);
  for (Index k = 0; k < scores.n_axes; ++k) as_eigen(averages).col(k).normalize();
  result.species_environment =
      to_array(as_eigen(averages).cwiseProduct(as_eigen(fitted)).colwise().sum().transpose());
  result.interset = product(context, model.variables().values, averages);
  const CheckedTable cells = check_table(context, view, Cells::any_sign, {});
  result.tolerances = tolerances(context, table, fitted, effective_frequencies(context, cells));
  return result;
}

}  // namespace chimap
