// The core without Python or LAPACK, against the definition of CA in plain loops.
#include <cmath>

#include "check.hpp"
#include "core/ca.hpp"
#include "core/errors.hpp"
#include "solvers/solvers.hpp"
#include "tables.hpp"

namespace chimap::test {
namespace {

/// The largest error in the transition formula for the rows of `cells`.
template <class Cell>
double transition_error(const Cell& cell, const Points& own, const Points& other,
                        const Array& sigma) {
  double worst = 0.0;
  for (Index i = 0; i < own.principal.rows; ++i) {
    for (Index k = 0; k < sigma.size(); ++k) {
      double total = 0.0, sum = 0.0;
      for (Index j = 0; j < other.principal.rows; ++j) {
        total += cell(i, j);
        sum += cell(i, j) * other.principal(j, k);
      }
      const double error = std::abs(sum / total / sigma[k] - own.principal(i, k));
      if (!(error <= worst)) worst = std::isnan(error) ? HUGE_VAL : error;
    }
  }
  return worst;
}

TEST(a_small_table_has_its_published_inertias) {
  const std::uint8_t cells[] = {8, 2, 1, 3, 7, 2, 1, 3, 9, 4, 4, 4};
  const Ordination fit = ca({Storage::dense, 4, 3, Number::uint8, cells, 3, 1});
  CHECK(fit.singular_values.size() == 2);
  CHECK(std::abs(fit.singular_values[0] * fit.singular_values[0] - 0.29566) < 5e-6);
  CHECK(std::abs(fit.total_inertia - 425.0 / 1056.0) < 1e-14);
}

TEST(every_solver_storage_and_instruction_set_gives_barycentres) {
  for (const auto& [rows, columns] : {std::pair{9, 5}, {21, 34}, {300, 8}, {45, 700}, {530, 141}}) {
    const Counts table(rows, columns);
    const auto cell = [&](Index i, Index j) { return table.cells(i, j); };
    const auto transposed = [&](Index j, Index i) { return table.cells(i, j); };
    Options options;
    options.n_axes = 14;
    options.solver = Solver::svd;
    const Ordination by_svd = ca(table.dense(), options);
    for (const Solver solver : {Solver::svd, Solver::gram, Solver::lanczos}) {
      for (const TableView& view : {table.dense(), table.sparse()}) {
        for (const auto widest : {InstructionSet::baseline, InstructionSet::avx512}) {
          options.solver = solver;
          const Ordination fit = ca(view, options, {2, widest, {}, nullptr});
          const Array& sigma = fit.singular_values;
          CHECK(sigma.size() == std::min({14, rows - 1, columns - 1}));
          CHECK(transition_error(cell, fit.rows, fit.columns, sigma) < 1e-7);
          CHECK(transition_error(transposed, fit.columns, fit.rows, sigma) < 1e-7);
          for (Index k = 0; k < sigma.size(); ++k) {
            CHECK(std::abs(sigma[k] - by_svd.singular_values[k]) < 1e-12);
          }
        }
      }
    }
  }
}

TEST(a_batch_gives_what_each_table_gives_alone) {
  const Counts tables(11 * 7, 9);
  TableView first = tables.dense();
  first.rows = 7;
  const Batch batch = ca_batch({first, 11, 7 * 9});
  for (Index t = 0; t < 11; ++t, first.values = value_at(first, 7 * 9)) {
    const Matrix alone = ca(first).rows.principal;
    for (Index k = 0; alone.columns == 6 && k < alone.values.size(); ++k) {
      CHECK(std::abs(batch.rows.principal(t, k) - alone.values[k]) < 1e-9);
    }
    CHECK(batch.facts[t * Batch::n_facts + Batch::rank] == alone.columns);
  }
}

TEST(the_core_checks_its_own_input) {
  Counts table(4, 3);
  const auto complaint = [](const TableView& view, const Options& options = {}) {
    return thrown<InputError>([&] { ca(view, options); });
  };
  CHECK(complaint({Storage::dense, 4, 3}) == "the table's values are a null pointer");
  CHECK(complaint({Storage::csr, 4, 3}) == "the sparse table lacks its offsets, indices or values");
  Options options;
  options.gamma = 2.0;
  CHECK(complaint(table.dense(), options).find("gamma must be") == 0);
  options.gamma = 1.0;
  options.subset_rows = {{0, 4}};
  CHECK(complaint(table.dense(), options).find("the subset asks for row 4") == 0);
  table.indices[1] = 3;
  CHECK(complaint(table.sparse()).find("row 0: the sparse index 3") == 0);
}

TEST(lanczos_returns_nothing_rather_than_unconverged_axes) {
  const Counts table(300, 200);
  const Execution execution;
  Context context(execution);
  CheckedTable checked = check_table(context, table.dense(), Cells::non_negative, {true, true});
  const auto matrix = make_operator(context, checked, weigh(checked, 1.0, Predictor::none));
  const Problem problem(*matrix, 5, true);
  CHECK(!solve_by_lanczos(context, problem, 4));
  CHECK(solve_by_lanczos(context, problem, 400).has_value());
}

}  // namespace
}  // namespace chimap::test
