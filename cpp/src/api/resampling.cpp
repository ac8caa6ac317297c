// The C ABI of the permutation tests and the bootstrap.
#include <random>

#include "api/result.hpp"
#include "core/variables.hpp"

using namespace chimap;
using namespace chimap::api;

namespace {

Resampling read_draws(const chimap_resampling& given, Index otherwise) {
  // The words of neighbouring seeds must be unrelated, as each draw's state is a sum with them.
  std::seed_seq words{static_cast<std::uint32_t>(given.seed),
                      static_cast<std::uint32_t>(given.seed >> 32)};
  std::uint32_t halves[8];
  words.generate(std::begin(halves), std::end(halves));
  Resampling own{
      in_range(given.draws, 0, most_things, "resampling.draws") ? given.draws : otherwise, {}};
  for (std::size_t k = 0; k < 4; ++k)
    own.seed[k] = std::uint64_t{halves[2 * k]} << 32 | halves[2 * k + 1];
  return own;
}

Restrictions read_restrictions(const chimap_resampling& given) {
  if (given.permutations != nullptr && given.draws == 0) {
    throw Refusal("resampling.draws must give the number of permutations");
  }
  return {given.strata ? present(given.strata, "resampling.strata") : nullptr,
          given.permutations ? present(given.permutations, "resampling.permutations") : nullptr};
}

}  // namespace

chimap_status chimap_permutation_test(const chimap_table* table,
                                      const chimap_resampling* resampling,
                                      const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    const chimap_resampling given = read_struct(resampling, "resampling");
    if (given.strata != nullptr || given.permutations != nullptr) {
      throw Refusal("strata and permutations are for chimap_anova and chimap_fit_variables");
    }
    const auto null =
        static_cast<Null>(in_range(given.null_model, 0, CHIMAP_UNIFORM, "resampling.null_model"));
    const Resampling draws = read_draws(given, 9999);
    PermutationTest test =
        permutation_test(view, null, read_axes(given.n_axes, 0), draws, host.execution);
    made.fields.add(CHIMAP_STATISTICS, std::move(test.statistics));
    made.fields.add(CHIMAP_PVALUES, std::move(test.pvalues));
    made.fields.add(CHIMAP_NULL_DISTRIBUTION, std::move(test.draws));
    made.fields.add_number(CHIMAP_GRAND_TOTAL, test.grand_total);
    made.fields.add(CHIMAP_EMPTY_ROWS, test.empty_rows);
    made.fields.add(CHIMAP_EMPTY_COLUMNS, test.empty_columns);
    host.finish(draws.draws);
  });
}

chimap_status chimap_anova(const chimap_table* table, const chimap_design* design,
                           const chimap_resampling* resampling, const chimap_execution* execution,
                           chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    Variables variables = read_design(design, view);
    const chimap_resampling given = read_struct(resampling, "resampling");
    if (variables.term_sizes.empty()) {
      variables.term_sizes.assign(static_cast<std::size_t>(variables.design.predictors), 1);
    }
    const AnovaOptions options{
        static_cast<Tested>(in_range(given.by, 0, CHIMAP_BY_AXIS, "resampling.by")),
        std::move(variables.term_sizes), read_axes(given.n_axes, all_axes),
        given.allow_negative != 0, read_restrictions(given)};
    Anova tests = anova(view, variables.design, options, read_draws(given, 999), host.execution);
    const Index count = tests.df.size();
    made.fields.add(CHIMAP_STATISTICS, std::move(tests.statistic));
    made.fields.add(CHIMAP_PVALUES, std::move(tests.pvalue));
    made.fields.add(CHIMAP_NULL_DISTRIBUTION, tests.draws.transposed());
    made.fields.add(CHIMAP_TEST_INERTIAS, std::move(tests.inertia));
    made.fields.add(CHIMAP_TEST_DF, std::move(tests.df), {1, count, 1});
    made.fields.add_integer(CHIMAP_EXACT, tests.exact);
    made.fields.add_number(CHIMAP_RESIDUAL_INERTIA, tests.residual_inertia);
    made.fields.add_integer(CHIMAP_RESIDUAL_DF, tests.residual_df);
    host.finish(count * tests.draws.columns);
  });
}

chimap_status chimap_fit_variables(const chimap_map* map, const chimap_variables* variables,
                                   const chimap_resampling* resampling,
                                   const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const chimap_map sites = read_map(map);
    const chimap_variables own = read_struct(present(variables, "the variables"), "variables");
    const chimap_resampling given = read_struct(resampling, "resampling");
    const Index rows = sites.rows;
    const Index count = in_range(own.count, 1, most_things, "variables.count");
    in_range(own.rows, rows, rows, "variables.rows");
    check_extent(static_cast<double>(rows) * static_cast<double>(count), "the variables");
    const Array equal(sites.weights ? 0 : rows, 1.0);
    const Buffer<Index> numbers(own.levels ? 0 : count, 0);
    const bool untested = given.draws == CHIMAP_NO_DRAWS;
    FittedVariables fit = fit_variables(
        {rows, sites.n_axes, sites.scores, sites.weights ? sites.weights : equal.data()},
        {count, present(own.values, "variables.values"),
         own.levels ? present(own.levels, "variables.levels") : numbers.data()},
        read_restrictions(given), untested ? Resampling{0, {}} : read_draws(given, 999),
        host.execution);
    made.fields.add(CHIMAP_STATISTICS, std::move(fit.r2));
    made.fields.add(CHIMAP_PVALUES, std::move(fit.pvalue));
    made.fields.add(CHIMAP_ADJUSTED_PVALUES, std::move(fit.adjusted_pvalue));
    made.fields.add_integer(CHIMAP_EXACT, fit.exact);
    made.fields.add(CHIMAP_ARROWS, std::move(fit.arrows));
    made.fields.add(CHIMAP_CENTROIDS, std::move(fit.centroids));
    host.finish(fit.draws);
  });
}

chimap_status chimap_bootstrap(const chimap_table* table, const chimap_options* options,
                               const chimap_resampling* resampling,
                               const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    const Options own = read_options(options, 2);
    if (!can(own, Ability::bootstrap) || own.subset_rows || own.subset_columns ||
        own.allow_negative || !own.allow_empty || own.solver != Solver::automatic) {
      throw Refusal("of the options, a bootstrap takes only n_axes, gamma and a symmetric method");
    }
    const Resampling draws = read_draws(read_struct(resampling, "resampling"), 999);
    in_range(draws.draws, 2, most_things, "resampling.draws");
    Bootstrap found = bootstrap(view, own.n_axes, own.gamma, draws, host.execution);
    const Index axes = found.fit.singular_values.size();
    for (const chimap_field side : {0, to_columns}) {
      Bootstrap::Side& points = side == 0 ? found.rows : found.columns;
      const Index count = points.covariances.rows;
      made.fields.add(side + CHIMAP_ROW_REPLICATES, std::move(points.replicates.values),
                      {draws.draws, count, axes});
      made.fields.add(side + CHIMAP_ROW_COVARIANCES, std::move(points.covariances.values),
                      {count, axes, axes});
    }
    add_ordination(made, std::move(found.fit));
    made.takes_tables = true;
    host.finish(draws.draws);
  });
}
