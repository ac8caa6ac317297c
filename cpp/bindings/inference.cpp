#include "inference.hpp"

#include <pybind11/stl.h>

#include "core/cca.hpp"
#include "host.hpp"
#include "ordination.hpp"

namespace chimap::python {
namespace {

py::object test_table(py::handle table, int null, Index n_axes, Index draws, const Seed& seed,
                      int threads, py::handle progress) {
  const TableView view = view_table(table);
  PermutationTest test = compute(threads, progress, [&](const Execution& how) {
    return permutation_test(view, static_cast<Null>(null), n_axes, {draws, seed}, how);
  });
  static Record record("NullDraws");
  return record({{"statistics", give(test.statistics)},
                 {"pvalues", give(test.pvalues)},
                 {"draws", give(test.draws)},
                 {"total_inertia", test.statistics[0] / test.grand_total},
                 {"empty_rows", test.empty_rows},
                 {"empty_columns", test.empty_columns}});
}

py::object resample(py::handle table, Index n_axes, double gamma, Index draws, const Seed& seed,
                    int threads, py::handle progress) {
  const TableView view = view_table(table);
  Bootstrap result = compute(threads, progress, [&](const Execution& how) {
    return bootstrap(view, n_axes, gamma, {draws, seed}, how);
  });
  static Record record("BootstrapFit"), resampled("Resampled");
  const auto side = [&, axes = result.fit.singular_values.size()](Bootstrap::Side& own) {
    const Index points = own.covariances.rows;
    return resampled({{"replicates", give(own.replicates.values, {draws, points, axes})},
                      {"covariances", give(own.covariances.values, {points, axes, axes})}});
  };
  return record({{"fit", give(result.fit)},
                 {"rows", side(result.rows)},
                 {"columns", side(result.columns)},
                 {"mixing", give(result.mixing)}});
}

Design view_design(const TableView& table, const Doubles& variables, Index covariates) {
  if (variables.ndim() != 2 || variables.shape(1) != table.rows) {
    throw py::value_error("expected a row for each variable, with a value for each site");
  }
  return {variables.data(), covariates, variables.shape(0) - covariates};
}

py::object constrain(py::handle table, const Doubles& variables, Index covariates,
                     py::handle codes) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Options options = options_of(codes);
  Constrained fit = compute(threads_of(codes),
                            [&](const Execution& how) { return cca(view, design, options, how); });
  static Record record("CanonicalFit");
  return record({{"constrained", give(fit.constrained)},
                 {"total_inertia", fit.total_inertia},
                 {"conditional_inertia", fit.conditional_inertia},
                 {"residual_inertia", fit.residual_inertia},
                 {"conditional_df", fit.conditional_df},
                 {"constrained_df", fit.constrained_df},
                 {"residual_df", fit.residual_df},
                 {"site_scores", give(fit.site_scores)},
                 {"biplot", give(fit.biplot)},
                 {"vif", give(fit.vif)},
                 {"means", give(fit.means)},
                 {"score_slopes", give(fit.score_slopes)},
                 {"covariate_slopes", give(fit.covariate_slopes)},
                 {"profile_slopes", give(fit.profile_slopes)}});
}

py::object fit_residual(py::handle table, const Doubles& variables, Index covariates,
                        py::handle codes) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Options options = options_of(codes);
  Ordination fit = compute(threads_of(codes), [&](const Execution& how) {
    return cca_residual(view, design, options, how);
  });
  return give(fit);
}

py::object test_model(py::handle table, const Doubles& variables, Index covariates,
                      bool allow_negative, int tested, std::vector<Index> term_sizes, Index n_axes,
                      const std::optional<Indices>& strata,
                      const std::optional<Indices>& permutations, Index draws, const Seed& seed,
                      int threads, py::handle progress) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  if ((strata && strata->size() != view.rows) ||
      (permutations && permutations->size() != draws * view.rows)) {
    throw py::value_error("expected a stratum, and a place in each permutation, for each site");
  }
  const AnovaOptions options{static_cast<Tested>(tested),
                             std::move(term_sizes),
                             n_axes,
                             allow_negative,
                             strata ? strata->data() : nullptr,
                             permutations ? permutations->data() : nullptr};
  Anova tests = compute(threads, progress, [&](const Execution& how) {
    return anova(view, design, options, {draws, seed}, how);
  });
  static Record record("AnovaTests");
  return record({{"df", give(tests.df, {tests.df.size()})},
                 {"inertia", give(tests.inertia)},
                 {"statistic", give(tests.statistic)},
                 {"pvalue", give(tests.pvalue)},
                 {"draws", give(tests.draws)},
                 {"residual_inertia", tests.residual_inertia},
                 {"residual_df", tests.residual_df},
                 {"exact", tests.exact}});
}

}  // namespace

void bind_inference(py::module_& module) {
  module.def("permutation_test", test_table);
  module.def("bootstrap", resample);
  module.def("cca", constrain);
  module.def("cca_residual", fit_residual);
  module.def("anova", test_model);
}

}  // namespace chimap::python
