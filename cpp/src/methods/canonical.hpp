// The weighted regression of a table on some variables, which canonical CA and its tests share.
//
// With Q an orthonormal basis of the variables, centred and times the roots of the sites' masses,
// S = Q B + (the residual), where B = Q'S.
#pragma once

#include "core/cca.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"
#include "solvers/span.hpp"

namespace chimap {

class Canonical {
 public:
  Canonical(Context& context, const TableView& table, const Design& design, const Options& options);

  const Side& sites() const { return matrix->transposed() ? weights().columns : weights().rows; }
  const Side& species() const { return matrix->transposed() ? weights().rows : weights().columns; }
  /// Sites by species, however the operator is turned.
  Weights copy_weights() const { return {sites().copy(), species().copy(), weights().total}; }

  /// S x for a row for each species, and S'x for a row for each site.
  Matrix to_sites(Context& context, const Matrix& x) const;
  Matrix to_species(Context& context, const Matrix& x) const;

  /// The span of the intercept, with room for every variable.
  Span start_span(Context& context) const;

  /// The parts of `span` that are the covariates' and the predictors'.
  Range conditional() const { return {1, 1 + conditional_df}; }
  Range constrained() const { return {1 + conditional_df, span.size()}; }
  Index residual_df() const { return sites().occupied - span.size(); }

  /// Some columns of B', by their places in `span`.
  Matrix effects_of(Range part) const {
    return columns_of(effects, {part.begin - 1, part.end - 1});
  }

  /// The predictors' rows of B as left * diag(values) * right', on the axes that have inertia.
  Svd constrained_axes(Context& context) const;

  struct Split {
    double total, conditional, residual;
  };
  Split split_inertia(Context& context) const;

  double grand_total = 0.0;
  /// S has few enough zeros to be formed.
  bool mostly_full = true;
  std::unique_ptr<Operator> matrix;
  Array roots;  ///< Of the sites' masses.

  Array means;
  Array spreads;     ///< Weighted standard deviations; 0 for a constant.
  Matrix variables;  ///< A row for each: standardized, and times `roots`.

  Span span;  ///< The intercept, then Q.
  Index conditional_df = 0;
  std::vector<Index> kept;  ///< The variable that gave each column of Q.
  Matrix coordinates;       ///< Of the kept variables on `span`; a row for each.
  Matrix effects;           ///< B'

 private:
  const Weights& weights() const { return matrix->weights(); }
  void standardize(Context& context, const Design& design);
};

}  // namespace chimap
