// Canonical correspondence analysis, and its permutation tests.
#pragma once

#include "core/resampling.hpp"

namespace chimap {

/// Numeric variables for the rows (sites) of a table, covariates first. There is no intercept.
struct Design {
  const double* values = nullptr;  ///< Variable v at site i is values[v * rows + i].
  Index covariates = 0;
  Index predictors = 0;

  Index variables() const { return covariates + predictors; }
};

/// Scores are on the scale of standard coordinates, and slopes apply to variables less their means.
struct Constrained {
  Ordination constrained;  ///< Its rows are the linear-combination scores.
  double total_inertia = 0.0;
  double conditional_inertia = 0.0;
  double residual_inertia = 0.0;
  Index conditional_df = 0;
  Index constrained_df = 0;
  Index residual_df = 0;

  Matrix site_scores;  ///< Weighted averages of the columns, less what the covariates explain.
  Matrix biplot;       ///< Variables by axes: weighted correlations with the rows' coordinates.
  Array vif;           ///< Of each variable; NaN if it is aliased.

  Array means;
  Matrix score_slopes;      ///< Variables by axes, for the linear-combination scores.
  Matrix covariate_slopes;  ///< Variables by axes, for what the site scores leave out.
  Matrix profile_slopes;    ///< Variables by columns, for a fitted profile less the mean one.
};

/// Both take the options of ca(), except for gamma, subsets and a predictor side. Only the second
/// has a use for the solver.
CHIMAP_TO_PYTHON Constrained cca(const TableView& table, const Design& design,
                                 const Options& options = {}, const Execution& execution = {});
/// The ordination of what neither the covariates nor the predictors explain.
CHIMAP_TO_PYTHON Ordination cca_residual(const TableView& table, const Design& design,
                                         const Options& options = {},
                                         const Execution& execution = {});

enum class Tested {
  model,
  terms,   ///< Each after those before it.
  margin,  ///< Each after all the others.
  axes,    ///< Each after those before it.
};

struct AnovaOptions {
  Tested tested = Tested::model;
  std::vector<Index> term_sizes;  ///< The number of predictors in each term.
  Index n_axes = all_axes;
  bool allow_negative = false;
  /// A number for each site. Only sites with the same one change places.
  const Index* strata = nullptr;
  /// Instead of random ones: in draw k, site i gets the predictors of permutations[k * rows + i].
  const Index* permutations = nullptr;
};

/// One element for each test. A test without degrees of freedom has NaN for F and p.
struct Anova {
  Buffer<Index> df;
  Array inertia;
  Array statistic;
  Array pvalue;
  Matrix draws;  ///< Tests by draws: the inertia that the permuted predictors explain.
  double residual_inertia = 0.0;
  Index residual_df = 0;
  bool exact = false;  ///< The draws are every ordering but the observed one.
};

/// Residualized predictor permutation (ter Braak and te Beest 2022).
CHIMAP_TO_PYTHON Anova anova(const TableView& table, const Design& design,
                             const AnovaOptions& options, const Resampling& resampling,
                             const Execution& execution = {});

}  // namespace chimap
