// Canonical correspondence analysis, its diagnostics, and what rests on its permutation tests.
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

/// Those of a Constrained, borrowed from it or from a host.
struct SiteScores {
  Index n_axes = 0;
  const double* fitted = nullptr;
  const double* averages = nullptr;
};

struct CanonicalDiagnostics {
  /// Points by 3: the sums of squares in the conditional, constrained and residual parts of S.
  Matrix row_parts;
  Matrix column_parts;
  /// In the whole of S. The parts add up to these for a column, but not for a row.
  Array row_inertias;
  Array column_inertias;
  Array species_environment;  ///< The correlation of the two kinds of site scores, on each axis.
  Matrix interset;            ///< Variables by axes: correlations with the weighted averages.
  Matrix tolerances;          ///< Columns by axes; NaN for a species of one site.
};

CHIMAP_TO_PYTHON CanonicalDiagnostics diagnose(const TableView& table, const Design& design,
                                               const SiteScores& scores,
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
  Restrictions restrictions{};
  /// Tests by term are only of these, if any are given.
  std::vector<Index> only_terms{};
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

struct SelectionOptions {
  std::vector<Index> term_sizes;
  std::vector<std::vector<Index>>
      parents;  ///< Of each term, earlier ones that must enter before it.
  double alpha = 0.05;
  bool allow_negative = false;
  Restrictions restrictions{};
};

struct SelectionStep {
  Index term;
  Index df;
  double inertia;  ///< What it adds to the earlier ones.
  double pvalue;
};

struct SelectionSteps {
  std::vector<SelectionStep> steps;
  Index selected = 0;  ///< All of the steps, or all but the last.
  double total_inertia = 0.0;
  Index draws = 0;
  bool exact = false;
};

/// Forward selection among the design's predictors, by added inertia per degree of freedom.
CHIMAP_TO_PYTHON SelectionSteps select_terms(const TableView& table, const Design& design,
                                             const SelectionOptions& options,
                                             const Resampling& resampling,
                                             const Execution& execution = {});

struct PartitionOptions {
  std::vector<Index> set_sizes;  ///< The number of predictors in each of two to four sets.
  bool allow_negative = false;
  Restrictions restrictions{};
};

/// An element for each group of sets, whose position has bit s if set s is in it.
struct Partition {
  /// Of the union of the group's sets.
  Buffer<Index> df;
  Array r2;
  Array adjusted_r2;
  /// What the group's sets share, and no other has. Element 0 is what none explains.
  Array raw_fractions;
  Array fractions;
  double total_inertia = 0.0;
  Index draws = 0;
  std::vector<Index> empty_rows;
  std::vector<Index> empty_columns;
};

CHIMAP_TO_PYTHON Partition partition(const TableView& table, const Design& design,
                                     const PartitionOptions& options, const Resampling& resampling,
                                     const Execution& execution = {});

}  // namespace chimap
