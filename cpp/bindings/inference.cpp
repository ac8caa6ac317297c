#include "inference.hpp"

#include <pybind11/stl.h>

#include "core/cca.hpp"
#include "host.hpp"
#include "ordination.hpp"

namespace chimap::python {
namespace {

py::tuple test_table(py::handle table, int null, Index n_axes, Index draws, const Seed& seed,
                     int threads, py::handle progress) {
  const TableView view = view_table(table);
  PermutationTest test = compute(threads, progress, [&](const Execution& how) {
    return permutation_test(view, static_cast<Null>(null), n_axes, {draws, seed}, how);
  });
  return py::make_tuple(give(test.statistics), give(test.pvalues), give(test.draws),
                        test.grand_total, test.empty_rows, test.empty_columns);
}

py::tuple resample(py::handle table, Index n_axes, double gamma, Index draws, const Seed& seed,
                   int threads, py::handle progress) {
  const TableView view = view_table(table);
  Bootstrap result = compute(threads, progress, [&](const Execution& how) {
    return bootstrap(view, n_axes, gamma, {draws, seed}, how);
  });
  const auto side = [&, axes = result.fit.singular_values.size()](Bootstrap::Side& own) {
    const Index points = own.covariances.rows;
    return py::make_tuple(give(own.replicates.values, {draws, points, axes}),
                          give(own.covariances.values, {points, axes, axes}));
  };
  return py::make_tuple(give(result.fit), side(result.rows), side(result.columns),
                        give(result.mixing));
}

Design view_design(const TableView& table, const Doubles& variables, Index covariates) {
  if (variables.ndim() != 2 || variables.shape(1) != table.rows) {
    throw py::value_error("expected a row for each variable, with a value for each site");
  }
  return {variables.data(), covariates, variables.shape(0) - covariates};
}

py::dict constrain(py::handle table, const Doubles& variables, Index covariates, Index n_axes,
                   double gamma, bool allow_negative, bool allow_empty, int solver, int threads) {
  using namespace py::literals;
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Options options = make_options(n_axes, gamma, allow_negative, allow_empty, solver);
  Constrained fit =
      compute(threads, [&](const Execution& how) { return cca(view, design, options, how); });
  return py::dict(
      "constrained"_a = give(fit.constrained),
      "inertias"_a =
          py::make_tuple(fit.total_inertia, fit.conditional_inertia, fit.residual_inertia),
      "df"_a = py::make_tuple(fit.conditional_df, fit.constrained_df, fit.residual_df),
      "site_scores"_a = give(fit.site_scores), "biplot"_a = give(fit.biplot),
      "vif"_a = give(fit.vif), "means"_a = give(fit.means),
      "score_slopes"_a = give(fit.score_slopes), "covariate_slopes"_a = give(fit.covariate_slopes),
      "profile_slopes"_a = give(fit.profile_slopes));
}

py::tuple fit_residual(py::handle table, const Doubles& variables, Index covariates, Index n_axes,
                       double gamma, bool allow_negative, bool allow_empty, int solver,
                       int threads) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Options options = make_options(n_axes, gamma, allow_negative, allow_empty, solver);
  Ordination fit = compute(
      threads, [&](const Execution& how) { return cca_residual(view, design, options, how); });
  return give(fit);
}

py::tuple test_model(py::handle table, const Doubles& variables, Index covariates,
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
  return py::make_tuple(give(tests.df, {tests.df.size()}), give(tests.inertia),
                        give(tests.statistic), give(tests.pvalue), give(tests.draws),
                        tests.residual_inertia, tests.residual_df, tests.exact);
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
