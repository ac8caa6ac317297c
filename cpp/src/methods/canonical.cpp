#include "methods/canonical.hpp"

#include <cmath>
#include <string>

#include "methods/fit.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

/// Checks what needs no cell to be read, and returns the most vectors that the span can have.
Index check_design(const TableView& table, const Design& design, const Options& options) {
  check_structure(table);
  if (options.gamma != 1.0 || options.subset_rows || options.subset_columns ||
      options.predictor != Predictor::none) {
    throw InputError("canonical CA takes no gamma, subsets or predictor side");
  }
  if (design.covariates < 0 || design.predictors < 1 || design.values == nullptr) {
    throw InputError("canonical CA needs at least one predictor");
  }
  const auto count = static_cast<double>(design.variables());
  require_memory(
      8.0 * count * (5.0 * static_cast<double>(table.rows + table.columns) + 3.0 * count),
      "a model with this many variables", "use fewer predictors, or fewer levels");
  return std::min(table.rows, 1 + design.variables());
}

}  // namespace

Canonical::Canonical(Context& context, const TableView& view, const Design& design,
                     const Options& options)
    : span(context, view.rows, check_design(view, design, options)) {
  const Cells cells = options.allow_negative ? Cells::any_sign : Cells::non_negative;
  CheckedTable table = check_table(context, view, cells, {true, true});
  Weights table_weights = weigh(table, 1.0, Predictor::none);
  if (!options.allow_empty) {
    refuse_empty(table_weights.rows, {}, Place::of_row);
    refuse_empty(table_weights.columns, {}, Place::of_column);
  }
  grand_total = table.total / table.source.factor;
  mostly_full =
      !view.sparse() || static_cast<double>(view.rows) * static_cast<double>(view.columns) <=
                            tuning::dense_cells_per_entry * static_cast<double>(view.entries);
  matrix = make_operator(context, table, std::move(table_weights));
  roots = sites().centre.copy();
  for (double& root : roots) root = std::sqrt(root);
  standardize(context, design);

  span.add(roots.data(), 0.0);
  coordinates = Matrix(design.variables(), 1 + design.variables(), 0.0);
  for (Index v = 0; v < design.variables(); ++v) {
    if (!span.add(variables.row(v), tuning::aliasing, coordinates.row(span.size() - 1))) continue;
    kept.push_back(v);
    conditional_df += v < design.covariates;
  }
  effects = to_species(context, span.columns({1, span.size()}));
}

void Canonical::standardize(Context& context, const Design& design) {
  const Array& masses = sites().centre;
  const Index n = masses.size();
  const Index heaviest = std::max_element(masses.begin(), masses.end()) - masses.begin();
  means = Array(design.variables());
  spreads = Array(design.variables());
  variables = Matrix(design.variables(), n);
  for (Index v = 0; v < variables.rows; ++v) {
    context.checkpoint();
    const double* given = design.values + v * n;
    double largest = 1e-300;
    for (Index i = 0; i < n; ++i) {
      if (!std::isfinite(given[i])) {
        throw InputError(Place::of_row(i),
                         "variable " + std::to_string(v) +
                             " is missing or infinite; fill it in, or drop the row");
      }
      if (masses[i] > 0.0) largest = std::max(largest, std::abs(given[i]));
    }
    // Scaling by a power of two keeps squares in range, and shifting keeps a constant exact.
    const double unit = std::ldexp(1.0, std::ilogb(largest)), origin = given[heaviest] / unit;
    double *x = variables.row(v), mean = 0.0, squares = 0.0, range = 0.0;
    for (Index i = 0; i < n; ++i) {
      x[i] = masses[i] > 0.0 ? given[i] / unit - origin : 0.0;
      range = std::max(range, std::abs(x[i]));
      mean += masses[i] * x[i];
    }
    for (Index i = 0; i < n; ++i) {
      x[i] = roots[i] * (x[i] - mean);
      squares += x[i] * x[i];
    }
    const double spread = range > tuning::constancy ? std::sqrt(squares) : 0.0;
    for (Index i = 0; i < n; ++i) x[i] = spread > 0.0 ? x[i] / spread : 0.0;
    means[v] = unit * (origin + mean);
    spreads[v] = unit * spread;
  }
}

Matrix Canonical::to_sites(Context& context, const Matrix& x) const {
  return matrix->times(context, x.data(), x.columns, matrix->transposed());
}

Matrix Canonical::to_species(Context& context, const Matrix& x) const {
  return matrix->times(context, x.data(), x.columns, !matrix->transposed());
}

Span Canonical::start_span(Context& context) const {
  Span fresh(context, roots.size(), span.size());
  fresh.add(roots.data(), 0.0);
  return fresh;
}

Svd Canonical::constrained_axes(Context& context) const {
  Matrix by_species = effects_of(constrained());
  if (by_species.columns == 0) return {Matrix(0, 0), Array(0), std::move(by_species)};
  Svd svd = thin_svd(context, std::move(by_species));
  std::swap(svd.left, svd.right);
  const Problem problem(*matrix, svd.values.size(), false);
  Array values(problem.rank.count(svd.values, problem.axes));
  std::copy_n(svd.values.begin(), values.size(), values.begin());
  keep_columns(svd.left, values.size());
  keep_columns(svd.right, values.size());
  return {std::move(svd.left), std::move(values), std::move(svd.right)};
}

Canonical::Split Canonical::split_inertia(Context& context) const {
  const RankRule rank = Problem(*matrix, 0, false).rank;
  const auto above_noise = [noise = rank.floor(0.0) * rank.floor(0.0)](double inertia) {
    return inertia > noise ? inertia : 0.0;
  };
  const double total = above_noise(pairwise_sum(matrix->inertias(context).rows));
  const double rest = total - sum_of_squares(effects);
  return {total, above_noise(sum_of_squares(effects_of(conditional()))),
          residual_df() > 0 && rest > rank.relative * total ? rest : 0.0};
}

}  // namespace chimap
