#include "canonical.hpp"

#include "core/cca.hpp"
#include "draws.hpp"
#include "ordination.hpp"

namespace chimap::python {
namespace {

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

py::object describe_model(py::handle table, const Doubles& variables, Index covariates,
                          py::handle codes, const Doubles& fitted, const Doubles& averages) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Options options = options_of(codes);
  if (fitted.ndim() != 2 || fitted.shape(0) != view.rows || averages.size() != fitted.size()) {
    throw py::value_error("expected both kinds of scores for each site");
  }
  const SiteScores scores{fitted.shape(1), fitted.data(), averages.data()};
  CanonicalDiagnostics found = compute(threads_of(codes), [&](const Execution& how) {
    return diagnose(view, design, scores, options, how);
  });
  static Record record("CanonicalDiagnostics");
  return record({{"row_parts", give(found.row_parts)},
                 {"column_parts", give(found.column_parts)},
                 {"row_inertias", give(found.row_inertias)},
                 {"column_inertias", give(found.column_inertias)},
                 {"species_environment", give(found.species_environment)},
                 {"interset", give(found.interset)},
                 {"tolerances", give(found.tolerances)}});
}

py::object test_model(py::handle table, const Doubles& variables, Index covariates,
                      bool allow_negative, int tested, std::vector<Index> term_sizes,
                      std::vector<Index> only_terms, Index n_axes, py::handle given,
                      py::handle progress) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Draws draws(given, view.rows);
  const AnovaOptions options{
      static_cast<Tested>(tested), std::move(term_sizes), n_axes, allow_negative,
      draws.restrictions,          std::move(only_terms)};
  Anova tests = compute(draws.threads, progress, [&](const Execution& how) {
    return anova(view, design, options, draws.resampling, how);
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

py::object select_forward(py::handle table, const Doubles& variables, Index covariates,
                          bool allow_negative, std::vector<Index> term_sizes,
                          std::vector<std::vector<Index>> parents, double alpha, py::handle given,
                          py::handle progress) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, covariates);
  const Draws draws(given, view.rows);
  const SelectionOptions options{std::move(term_sizes), std::move(parents), alpha, allow_negative,
                                 draws.restrictions};
  const SelectionSteps found = compute(draws.threads, progress, [&](const Execution& how) {
    return select_terms(view, design, options, draws.resampling, how);
  });
  const auto each = [&](auto member) {
    Buffer<std::decay_t<decltype(SelectionStep().*member)>> values(
        static_cast<Index>(found.steps.size()));
    std::transform(found.steps.begin(), found.steps.end(), values.begin(), std::mem_fn(member));
    return give(values, {values.size()});
  };
  static Record record("SelectionSteps");
  return record({{"terms", each(&SelectionStep::term)},
                 {"df", each(&SelectionStep::df)},
                 {"inertia", each(&SelectionStep::inertia)},
                 {"pvalue", each(&SelectionStep::pvalue)},
                 {"n_selected", found.selected},
                 {"total_inertia", found.total_inertia},
                 {"n_draws", found.draws},
                 {"exact", found.exact}});
}

py::object partition_sets(py::handle table, const Doubles& variables, bool allow_negative,
                          std::vector<Index> set_sizes, py::handle given, py::handle progress) {
  const TableView view = view_table(table);
  const Design design = view_design(view, variables, 0);
  const Draws draws(given, view.rows);
  const PartitionOptions options{std::move(set_sizes), allow_negative, draws.restrictions};
  Partition found = compute(draws.threads, progress, [&](const Execution& how) {
    return partition(view, design, options, draws.resampling, how);
  });
  static Record record("Fractions");
  return record({{"df", give(found.df, {found.df.size()})},
                 {"r2", give(found.r2)},
                 {"adjusted_r2", give(found.adjusted_r2)},
                 {"raw_fractions", give(found.raw_fractions)},
                 {"fractions", give(found.fractions)},
                 {"total_inertia", found.total_inertia},
                 {"n_draws", found.draws},
                 {"empty_rows", found.empty_rows},
                 {"empty_columns", found.empty_columns}});
}

}  // namespace

void bind_canonical(py::module_& module) {
  module.def("cca", constrain);
  module.def("cca_residual", fit_residual);
  module.def("cca_diagnostics", describe_model);
  module.def("anova", test_model);
  module.def("select_terms", select_forward);
  module.def("partition", partition_sets);
}

}  // namespace chimap::python
