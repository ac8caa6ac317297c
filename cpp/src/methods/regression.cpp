#include "methods/regression.hpp"

#include <cmath>
#include <string>

#include "core/algebra.hpp"
#include "core/thresholds.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

void check_design(const Design& design, Index sites, Index species) {
  if (design.covariates < 0 || design.predictors < 1 || design.values == nullptr) {
    throw InputError("canonical CA needs at least one predictor");
  }
  const auto count = static_cast<double>(design.variables());
  require_memory(8.0 * count * (5.0 * static_cast<double>(sites + species) + 3.0 * count),
                 "a model with this many variables", "use fewer predictors, or fewer levels");
}

void check_finite(const double* values, Index count, Index variable) {
  const double* bad =
      std::find_if(values, values + count, [](double value) { return !std::isfinite(value); });
  if (bad == values + count) return;
  throw InputError(Place::of_row(bad - values),
                   "variable " + std::to_string(variable) +
                       " is missing or infinite; fill it in, or drop the row");
}

/// x = D_r^1/2 (z - r'z) / s for each variable z, where s makes |x| = 1.
StandardizedVariables standardize(Context& context, const PreparedTable& table,
                                  const Design& design) {
  const Array& masses = table.sites().centre;
  const Index n = masses.size(), count = design.variables();
  check_design(design, n, table.species().size());
  const Index heaviest = std::max_element(masses.begin(), masses.end()) - masses.begin();
  const auto r = as_eigen(masses).array();
  StandardizedVariables result{Array(count), Array(count), Matrix(count, n)};
  for (Index v = 0; v < count; ++v) {
    context.checkpoint();
    check_finite(design.values + v * n, n, v);
    auto x = VectorMap(result.values.row(v), n).array();
    const auto z = ConstVectorMap(design.values + v * n, n).array();

    // Scaling by a power of two keeps squares in range, and shifting keeps a constant exact. Empty
    // sites have no say in either.
    x = (r > 0.0).select(z, z[heaviest]);
    const double unit = std::ldexp(1.0, std::ilogb(std::max(1e-300, x.abs().maxCoeff())));
    const double origin = z[heaviest] / unit;
    x = x / unit - origin;
    const bool constant = x.abs().maxCoeff() <= tuning::constancy;

    const double mean = (r * x).sum();
    x = as_eigen(table.root_masses()).array() * (x - mean);
    const double spread = constant ? 0.0 : x.matrix().norm();
    if (spread > 0.0) {
      x /= spread;
    } else {
      x.setZero();
    }
    result.means[v] = unit * (origin + mean);
    result.spreads[v] = unit * spread;
  }
  return result;
}

/// With few predictors and no small singular value, the Gram matrix gives it in a tenth of the
/// time.
Svd svd_of_effects(Context& context, Matrix effects) {
  const Index m = effects.rows, n = effects.columns;
  if (m < n || n >= tuning::lapack_svd_order) return thin_svd(context, std::move(effects));
  Array gram(padded(n) * padded(n), 0.0);
  context.multiply(n, n, m, {effects.data(), 1, n}, effects.data(), n, gram.data(), padded(n),
                   Update::add_lower);
  const Eigenpairs pairs(context, std::move(gram), n);
  // Stricter than the Gram solver, as the tests of the axes build on these vectors.
  const double ratio = 10.0 * tuning::small_value_ratio;
  const double least = std::max(ratio * ratio * pairs.values()[0], 1e-200);
  if (!(pairs.values()[n - 1] > least)) return thin_svd(context, std::move(effects));
  Svd svd{{}, to_array(as_eigen(pairs.values()).cwiseSqrt()), pairs.vectors(n)};
  svd.left = product(context, effects, svd.right);
  scale_columns(context, svd.left, to_array(as_eigen(svd.values).cwiseInverse()).data());
  return svd;
}

Span span_of_intercept(Context& context, const PreparedTable& table, Index capacity) {
  Span span(context, table.sites().size(), capacity);
  span.add(table.root_masses().data(), 0.0);
  return span;
}

}  // namespace

void check_model(const TableView& table, const Design& design, const Options& options) {
  check_structure(table);
  check_canonical_options(options);
  check_design(design, table.rows, table.columns);
}

Regression::Regression(Context& context, const PreparedTable& table, const Design& design)
    : table_(table),
      covariates_(design.covariates),
      variables_(standardize(context, table, design)),
      span_(span_of_intercept(context, table,
                              std::min(table.sites().size(), 1 + design.variables()))),
      coordinates_(design.variables(), 1 + design.variables(), 0.0) {
  kept_.reserve(static_cast<std::size_t>(design.variables()));
  for (Index v = 0; v < design.variables(); ++v) {
    double* coordinates = coordinates_.row(span_.size() - 1);
    if (!span_.add(variables_.values.row(v), tuning::aliasing, coordinates)) continue;
    kept_.push_back(v);
    conditional_df_ += v < covariates_;
  }
  effects_ = table.to_species(context, span_.columns(explanatory()));
}

Span Regression::intercept_span(Context& context) const {
  return span_of_intercept(context, table_, span_.size());
}

Matrix Regression::inverse_factor(Context& context) const {
  const Index rank = explanatory().size();
  Matrix inverse(variables_.values.rows, rank, 0.0);
  for (Index k = 0; k < rank; ++k) {
    context.checkpoint();
    // Row k of R^-1 solves R'y = e_k, and is 0 before its diagonal.
    VectorMap y(inverse.row(kept_[static_cast<std::size_t>(k)]) + k, rank - k);
    y[0] = 1.0;
    const auto trailing = as_eigen(coordinates_).block(k, 1 + k, y.size(), y.size());
    trailing.triangularView<Eigen::Lower>().solveInPlace(y);
  }
  return inverse;
}

Svd Regression::constrained_axes(Context& context) const {
  Matrix by_species = columns_for(constrained(), effects_);
  if (by_species.columns == 0) return {Matrix(0, 0), Array(0), std::move(by_species)};
  Svd svd = svd_of_effects(context, std::move(by_species));
  std::swap(svd.left, svd.right);
  const Index most = std::min(table_.sites().dimensions(), table_.species().dimensions());
  const Index rank = table_.rank_rule().count(svd.values, most);
  keep_columns(svd.left, rank);
  keep_columns(svd.right, rank);
  return {std::move(svd.left), to_array(as_eigen(svd.values).head(rank)), std::move(svd.right)};
}

InertiaParts Regression::inertia_parts(Context& context) const {
  const double total = table_.total_inertia(context);
  const double conditional_inertia =
      conditional_df_ > 0 ? sum_of_squares(columns_for(conditional(), effects_)) : 0.0;
  const double residual = total - sum_of_squares(effects_);
  const bool has_residual = residual_df() > 0 && residual > table_.rank_rule().relative * total;
  return {total, table_.above_noise(conditional_inertia), has_residual ? residual : 0.0};
}

}  // namespace chimap
