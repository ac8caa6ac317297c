// The weighted regression of a prepared table on some variables (ter Braak 1986).
//
// X is the variables, standardized and times r^1/2, and X = Q R without the aliased ones. The
// projection of S on them is Q B, where B = Q'S. The covariates come first in Q = [Q_z Q_x], so Q_x
// spans what they leave of the predictors.
#pragma once

#include "core/cca.hpp"
#include "methods/prepared_table.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/span.hpp"

namespace chimap {

/// Throws for what is wrong with a model before any cell is read.
void check_model(const TableView& table, const Design& design, const Options& options);

struct StandardizedVariables {
  Array means;
  Array spreads;  ///< Weighted standard deviations; 0 for a constant.
  Matrix values;  ///< X'
};

/// |S|^2 = |Q_z'S|^2 + |Q_x'S|^2 + |S - Q B|^2, of which the second is the constrained inertia.
struct InertiaParts {
  double total, conditional, residual;
};

class Regression {
 public:
  /// The context and the table must outlive it.
  Regression(Context& context, const PreparedTable& table, const Design& design);

  const PreparedTable& table() const { return table_; }
  const StandardizedVariables& variables() const { return variables_; }
  /// The places of the predictors among the variables.
  Range predictors() const { return {covariates_, variables_.values.rows}; }
  /// The variable that gave each column of Q. The others are aliased.
  const std::vector<Index>& kept() const { return kept_; }

  /// The intercept, then Q.
  const Span& span() const { return span_; }
  /// The places in span() of Q, Q_z and Q_x.
  Range explanatory() const { return {1, span_.size()}; }
  Range conditional() const { return {1, 1 + conditional_df_}; }
  Range constrained() const { return {1 + conditional_df_, span_.size()}; }
  Index residual_df() const { return table_.sites().occupied - span_.size(); }
  /// The span of the intercept alone, with room for every variable.
  Span intercept_span(Context& context) const;

  /// B'
  const Matrix& effects() const { return effects_; }
  /// Of a matrix with a column for each of Q's, the columns for a part of span().
  static Matrix columns_for(Range part, const Matrix& matrix) {
    return columns_of(matrix, {part.begin - 1, part.end - 1});
  }

  /// R^-1, with a row of zeros for each aliased variable, so that X times it is Q.
  Matrix inverse_factor(Context& context) const;
  /// The SVD of Q_x'S, on the axes that have inertia.
  Svd constrained_axes(Context& context) const;
  InertiaParts inertia_parts(Context& context) const;

 private:
  const PreparedTable& table_;
  Index covariates_;
  StandardizedVariables variables_;
  Span span_;
  Index conditional_df_ = 0;
  std::vector<Index> kept_;
  Matrix coordinates_;  ///< Of the kept variables on the span: a column for the intercept, then R'.
  Matrix effects_;
};

}  // namespace chimap
