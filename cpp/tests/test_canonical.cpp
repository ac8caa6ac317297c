// Many regressions on one prepared table.
#include <cmath>

#include "check.hpp"
#include "methods/canonical.hpp"
#include "methods/fit.hpp"
#include "resampling/anova.hpp"
#include "tables.hpp"

namespace chimap::test {
namespace {

bool identical(const Array& a, const Array& b) {
  return a.size() == b.size() && std::equal(a.begin(), a.end(), b.begin());
}

/// Four variables, a row for each. The last is the sum of the first two, and so an alias.
Matrix variables_for(Index sites) {
  Matrix z(4, sites);
  for (Index i = 0; i < sites; ++i) {
    z(0, i) = static_cast<double>(i % 3);
    z(1, i) = std::sin(static_cast<double>(i));
    z(2, i) = static_cast<double>(i * i % 7);
    z(3, i) = z(0, i) + z(1, i);
  }
  return z;
}

TEST(one_prepared_table_gives_each_model_what_a_fresh_one_does) {
  const Execution execution{1, InstructionSet::avx512, {}, nullptr};
  Resampling resampling;
  resampling.draws = 19;
  for (const auto& [sites, species] : {std::pair{40, 9}, {12, 30}}) {
    const Counts counts(sites, species);
    const Matrix z = variables_for(sites);
    for (const TableView& view : {counts.dense(), counts.sparse()}) {
      Context context(execution);
      const PreparedTable table(context, view, {});
      const Plan plan = plan_fit(view, {});
      for (const Design& design :
           {Design{z.row(0), 0, 1}, {z.row(1), 0, 2}, {z.row(0), 1, 2}, {z.row(0), 0, 4}}) {
        const Regression model(context, table, design);

        const Constrained shared = cca(context, model, plan.shape.axes);
        const Constrained fresh = cca(view, design, {}, execution);
        CHECK(shared.constrained.singular_values.size() > 0);
        CHECK(identical(shared.constrained.singular_values, fresh.constrained.singular_values));
        CHECK(identical(shared.site_scores.values, fresh.site_scores.values));
        CHECK(identical(shared.profile_slopes.values, fresh.profile_slopes.values));

        const Ordination residual = cca_residual(context, model, plan);
        CHECK(std::abs(residual.total_inertia - shared.residual_inertia) < 1e-13);
        CHECK(std::abs(shared.conditional_inertia + shared.constrained.total_inertia +
                       residual.total_inertia - table.total_inertia(context)) < 1e-13);

        CHECK(identical(anova(context, model, {}, resampling).draws.values,
                        anova(view, design, {}, resampling, execution).draws.values));
      }
    }
  }
}

TEST(a_variable_adds_the_inertia_that_it_explains_after_the_others) {
  const Counts counts(40, 9);
  const Matrix z = variables_for(40);
  const Execution execution;
  Context context(execution);
  const PreparedTable table(context, counts.dense(), {});
  double before = table.total_inertia(context);
  for (Index chosen = 0; chosen < z.rows; ++chosen) {
    const Regression all(context, table, {z.data(), 0, chosen + 1});
    const Regression partial(context, table, {z.data(), chosen, 1});
    const double after = all.inertia_parts(context).residual;
    CHECK(std::abs(before - after - cca(context, partial, 1).constrained.total_inertia) < 1e-14);
    CHECK(partial.constrained().size() == (chosen < 3 ? 1 : 0));
    before = after;
  }
}

TEST(threads_can_share_a_prepared_table) {
  const Counts counts(40, 9);
  const Matrix z = variables_for(40);
  const Execution execution;
  Context context(execution);
  const PreparedTable table(context, counts.sparse(), {});
  const auto residual_inertia = [&](Index variable) {
    Context alone(&context);
    return Regression(alone, table, {z.row(variable), 0, 1}).inertia_parts(alone).residual;
  };
  Array together(z.rows);
  context.parallel(4, [&](int variable) { together[variable] = residual_inertia(variable); });
  for (Index v = 0; v < z.rows; ++v) CHECK(together[v] == residual_inertia(v));
}

TEST(a_regression_checks_its_own_variables) {
  const Counts counts(8, 5);
  Matrix z = variables_for(8);
  const Execution execution;
  Context context(execution);
  const PreparedTable table(context, counts.dense(), {});
  const auto complaint = [&](const Design& design) {
    return thrown<InputError>([&] { Regression(context, table, design); });
  };
  z(1, 5) = HUGE_VAL;
  CHECK(complaint({z.data(), 1, 0}) == "canonical CA needs at least one predictor");
  CHECK(complaint({z.data(), 0, 2}).find("row 5: variable 1 is missing") == 0);
  CHECK(complaint({z.data(), 0, 1}) == "nothing");
}

}  // namespace
}  // namespace chimap::test
