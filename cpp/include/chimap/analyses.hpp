// The analyses. Each throws chimap::Error, and may run on many threads at once.
#pragma once

#include "chimap/results.hpp"

namespace chimap {
inline namespace v1 {

/// CA, and by its options CA of raw data, their blend, and subset, power and non-symmetric CA.
inline Ordination ca(const Table& table, const Options& options = {},
                     const Execution& execution = {}) {
  const chimap_options own = wrapping::to_c(options);
  return Ordination(wrapping::call(execution, chimap_ca, table.c(), &own));
}

/// Log-ratio analysis, of positive cells.
inline Ordination lra(const Table& table, const LraOptions& options = {},
                      const Execution& execution = {}) {
  auto own = wrapping::blank<chimap_options>();
  own.n_axes = options.n_axes;
  own.method = options.weighted ? CHIMAP_LRA : CHIMAP_LRA_UNWEIGHTED;
  own.solver = static_cast<Index>(options.solver);
  return Ordination(wrapping::call(execution, chimap_ca, table.c(), &own));
}

/// CA of Freeman-Tukey residuals, which depend on the unit and so are for counts.
inline Ordination ca_freeman_tukey(const Table& table, const FreemanTukeyOptions& options = {},
                                   const Execution& execution = {}) {
  auto own = wrapping::blank<chimap_options>();
  own.n_axes = options.n_axes;
  own.method = CHIMAP_FREEMAN_TUKEY;
  own.solver = static_cast<Index>(options.solver);
  own.refuse_empty = options.refuse_empty;
  own.tolerance = options.tolerance;
  return Ordination(wrapping::call(execution, chimap_ca, table.c(), &own));
}

/// `count` dense tables like `first`, `stride` cells apart; 0 is rows * columns.
inline Batch ca_batch(const Table& first, Index count, Index stride = 0,
                      const Options& options = {}, const Execution& execution = {}) {
  const chimap_options own = wrapping::to_c(options);
  return Batch(wrapping::call(execution, chimap_ca_batch, first.c(), count, stride, &own));
}

inline Detrended dca(const Table& table, const DcaOptions& options = {},
                     const Execution& execution = {}) {
  if (options.segments == 0 || options.rescalings < 0) {
    throw Error(CHIMAP_BAD_ARGUMENT, "segments must be from 10 to 46, and rescalings 0 or more");
  }
  auto own = wrapping::blank<chimap_dca_options>();
  own.segments = options.segments;
  own.rescalings = options.rescalings == 0 ? Index{CHIMAP_NO_RESCALING} : options.rescalings;
  own.shortest = options.shortest;
  own.downweight = options.downweight;
  own.refuse_empty = options.refuse_empty;
  return Detrended(wrapping::call(execution, chimap_dca, table.c(), &own));
}

inline Constrained cca(const Table& table, const Design& design, const Options& options = {},
                       const Execution& execution = {}) {
  const chimap_design variables = wrapping::to_c(design);
  const chimap_options own = wrapping::to_c(options);
  return Constrained(wrapping::call(execution, chimap_cca, table.c(), &variables, &own));
}

/// The axes of what neither the covariates nor the predictors explain.
inline Ordination cca_residual(const Table& table, const Design& design,
                               const Options& options = {}, const Execution& execution = {}) {
  const chimap_design variables = wrapping::to_c(design);
  const chimap_options own = wrapping::to_c(options);
  return Ordination(wrapping::call(execution, chimap_cca_residual, table.c(), &variables, &own));
}

inline Multiple mca(const Survey& survey, const McaOptions& options = {},
                    const Execution& execution = {}) {
  std::vector<Index> pairs;
  const chimap_survey answers = wrapping::to_c(survey, pairs);
  const chimap_mca_options own = wrapping::to_c(options);
  return Multiple(wrapping::call(execution, chimap_mca, &answers, &own));
}

/// The axes of some respondents, in the metric of the whole survey.
inline Multiple class_mca(const Survey& survey, const std::vector<Index>& members,
                          const McaOptions& options = {}, const Execution& execution = {}) {
  std::vector<Index> pairs;
  const chimap_survey answers = wrapping::to_c(survey, pairs);
  const chimap_mca_options own = wrapping::to_c(options);
  return Multiple(wrapping::call(execution, chimap_class_mca, &answers, members.data(),
                                 wrapping::count(members), &own));
}

inline Multiple jca(const Survey& survey, const JcaOptions& options = {},
                    const Execution& execution = {}) {
  std::vector<Index> pairs;
  const chimap_survey answers = wrapping::to_c(survey, pairs);
  auto own = wrapping::blank<chimap_mca_options>();
  own.n_axes = options.n_axes;
  own.tolerance = options.tolerance;
  own.max_iterations = options.max_iterations;
  return Multiple(wrapping::call(execution, chimap_jca, &answers, &own));
}

/// These two take n_axes and solver from the options. FAMD has one group, without counts.
inline Mixed famd(const MixedData& data, const McaOptions& options = {},
                  const Execution& execution = {}) {
  const chimap_mca_options own = wrapping::to_c(options);
  return Mixed(wrapping::call(execution, chimap_famd, wrapping::MixedInC(data).c(), &own));
}

inline Mixed mfa(const MixedData& data, const McaOptions& options = {},
                 const Execution& execution = {}) {
  const chimap_mca_options own = wrapping::to_c(options);
  return Mixed(wrapping::call(execution, chimap_mfa, wrapping::MixedInC(data).c(), &own));
}

/// Ward's method with masses, on principal coordinates.
inline Clusters cluster(const Map& map, const ClusterOptions& options = {},
                        const Execution& execution = {}) {
  const chimap_map points{sizeof points, map.rows, map.n_axes, map.scores, map.weights};
  const chimap_cluster_options own{
      sizeof own, options.n_clusters,
      options.consolidate ? options.max_iterations : Index{CHIMAP_NO_CONSOLIDATION}};
  return Clusters(wrapping::call(execution, chimap_cluster, &points, &own));
}

/// An empty point has NaN for its chi-square distances.
inline Values distances(const Table& table, const DistanceOptions& options = {},
                        const Execution& execution = {}) {
  if (options.power < 0.0) throw Error(CHIMAP_BAD_ARGUMENT, "the power cannot be negative");
  auto own = wrapping::blank<chimap_distance_options>();
  own.metric = static_cast<Index>(options.metric);
  own.of_columns = options.of_columns;
  own.power = options.power == 0.0 ? double{CHIMAP_PRESENCE} : options.power;
  own.square = options.square;
  wrapping::set_gamma(own, options.gamma);
  own.allow_negative = options.allow_negative;
  return {wrapping::call(execution, chimap_distances, table.c(), &own), CHIMAP_DISTANCES};
}

/// Test 0 is of the total inertia, and test k of axis k.
inline Tests permutation_test(const Table& table, const TestOptions& options = {},
                              const Resampling& resampling = {}, const Execution& execution = {}) {
  chimap_resampling own = wrapping::to_c(resampling);
  own.null_model = static_cast<Index>(options.null);
  own.n_axes = options.n_axes;
  return Tests(wrapping::call(execution, chimap_permutation_test, table.c(), &own));
}

inline Anova anova(const Table& table, const Design& design, const AnovaOptions& options = {},
                   const Resampling& resampling = {}, const Execution& execution = {}) {
  const chimap_design variables = wrapping::to_c(design);
  chimap_resampling own = wrapping::to_c(resampling);
  own.by = static_cast<Index>(options.by);
  own.n_axes = options.n_axes;
  own.strata = options.strata;
  own.permutations = options.permutations;
  own.allow_negative = options.allow_negative;
  return Anova(wrapping::call(execution, chimap_anova, table.c(), &variables, &own));
}

/// With CHIMAP_NO_DRAWS as the draws, there is no test.
inline FittedVariables fit_variables(const Map& map, const Variables& variables,
                                     const Resampling& resampling = {},
                                     const Execution& execution = {}) {
  const chimap_map sites{sizeof sites, map.rows, map.n_axes, map.scores, map.weights};
  const chimap_variables own{sizeof own, variables.rows, wrapping::count(variables.levels),
                             variables.values, variables.levels.data()};
  chimap_resampling draws = wrapping::to_c(resampling);
  draws.strata = variables.strata;
  draws.permutations = variables.permutations;
  return FittedVariables(wrapping::call(execution, chimap_fit_variables, &sites, &own, &draws));
}

/// Its points have replicates() and covariances(). Of the options, it takes n_axes and gamma.
inline Ordination bootstrap(const Table& table, const Options& options = {},
                            const Resampling& resampling = {}, const Execution& execution = {}) {
  const chimap_options own = wrapping::to_c(options);
  const chimap_resampling draws = wrapping::to_c(resampling);
  return Ordination(wrapping::call(execution, chimap_bootstrap, table.c(), &own, &draws));
}

}  // namespace v1
}  // namespace chimap
