#include "inference.hpp"

#include <pybind11/stl.h>

#include "core/resampling.hpp"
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
  return give(result);
}

}  // namespace

py::object give(Bootstrap& result) {
  static Record record("BootstrapFit"), resampled("Resampled");
  const auto side = [&, axes = result.fit.singular_values.size(),
                     draws = result.columns.replicates.rows](Bootstrap::Side& own) {
    const Index points = own.covariances.rows;
    if (points == 0) return py::object(py::none());
    return resampled({{"replicates", give(own.replicates.values, {draws, points, axes})},
                      {"covariances", give(own.covariances.values, {points, axes, axes})}});
  };
  return record({{"fit", give(result.fit)},
                 {"rows", side(result.rows)},
                 {"columns", side(result.columns)},
                 {"mixing", give(result.mixing)}});
}

void bind_inference(py::module_& module) {
  module.def("permutation_test", test_table);
  module.def("bootstrap", resample);
}

}  // namespace chimap::python
