// Freeman-Tukey CA against its definition in plain loops.
#include <cmath>

#include "check.hpp"
#include "core/ca.hpp"
#include "operators/freeman_tukey.hpp"
#include "tables.hpp"

namespace chimap::test {
namespace {

/// The largest error in a row's principal coordinates S V / sqrt(r), or in its inertia.
double largest_error(const Matrix& cells, const Ordination& fit) {
  const double n = fit.grand_total;
  const Array &r = fit.rows.masses, &c = fit.columns.masses, &sigma = fit.singular_values;
  double worst = 0.0;
  for (Index i = 0; i < cells.rows; ++i) {
    Array errors(sigma.size() + 1, 0.0);
    for (Index j = 0; j < cells.columns; ++j) {
      const double a = cells(i, j), e = n * r[i] * c[j];
      const double s = (std::sqrt(a) + std::sqrt(a + 1) - std::sqrt(4 * e + 1)) / std::sqrt(n);
      for (Index k = 0; k < sigma.size(); ++k)
        errors[k] += s * std::sqrt(c[j] / r[i]) * fit.columns.principal(j, k) / sigma[k];
      errors[sigma.size()] += s * s;
    }
    for (Index k = 0; k < sigma.size(); ++k) errors[k] -= fit.rows.principal(i, k);
    errors[sigma.size()] -= fit.rows.inertias[i];
    for (const double error : errors)
      worst = std::isnan(error) ? HUGE_VAL : std::max(worst, std::abs(error));
  }
  return worst;
}

TEST(freeman_tukey_rows_are_their_residuals_times_the_vectors) {
  for (const auto& [rows, columns] : {std::pair{9, 5}, {45, 300}, {530, 141}}) {
    for (const std::int64_t factor : {1, 1'000'000}) {  // The counts are looked up, or are not.
      Counts table(rows, columns);
      for (double& cell : table.cells.values) cell *= static_cast<double>(factor);
      for (std::int64_t& value : table.values) value *= factor;
      Options options(Method{&find_method("freeman_tukey")});
      options.n_axes = 3;
      for (const Solver solver : {Solver::svd, Solver::gram, Solver::lanczos}) {
        for (const TableView& view : {table.dense(), table.sparse()}) {
          options.solver = solver;
          const Ordination fit = ca(view, options, {2, {}, {}, nullptr});
          CHECK(fit.singular_values.size() == 3);
          CHECK(largest_error(table.cells, fit) < 1e-7);
        }
      }
    }
  }
}

TEST(the_expected_part_is_interpolated_to_rounding_error) {
  const auto side = [](Index size, double orders) {
    Side own{Array(size), Array(size, 1.0), size};
    for (Index i = 0; i < size; ++i)
      own.centre[i] = std::pow(10.0, -orders * static_cast<double>(i) / static_cast<double>(size));
    return own;
  };
  const Execution execution;
  Context context(execution);
  for (const double orders : {0.0, 1e-9, 1e-3, 0.3, 1.0, 2.0, 5.0, 12.0}) {
    for (const double total : {1e-8, 1.0, 1e4, 1e10, 1e20, 1e40}) {
      const Weights weights{side(200, orders), side(151, 13.0), total};
      const auto [left, right] = freeman_tukey::factor_expected(context, weights);
      CHECK(static_cast<double>(left.columns) <= 9 + 11.2 * orders);
      for (Index i = 0; i < left.rows; i += 3) {
        for (Index j = 0; j < right.rows; j += 2) {
          double sum = 0.0;
          for (Index k = 0; k < left.columns; ++k) sum += left(i, k) * right(j, k);
          const double share = weights.rows.centre[i] * weights.columns.centre[j];
          const double exact = std::expm1(std::log1p(4 * total * share) / 2) / std::sqrt(total);
          CHECK(std::abs(sum - exact) < 2e-14 * std::sqrt(share));
        }
      }
    }
  }
}

}  // namespace
}  // namespace chimap::test
