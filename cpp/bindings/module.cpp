// chimap._core: converts arguments, releases the GIL and calls the core. _core.pyi has the types.
#include <pybind11/stl.h>

#include "arrays.hpp"
#include "canonical.hpp"
#include "chimap/chimap.h"
#include "chunks.hpp"
#include "core/ca.hpp"
#include "core/distances.hpp"
#include "core/residuals.hpp"
#include "core/thresholds.hpp"
#include "gradients.hpp"
#include "host.hpp"
#include "inference.hpp"
#include "interpret.hpp"
#include "mixed.hpp"
#include "ordination.hpp"
#include "runtime/machine.hpp"
#include "surveys.hpp"
#include "text.hpp"

namespace chimap::python {
namespace {

/// Raises the package's own exceptions, with the place kept apart so that it can be labelled.
void translate(std::exception_ptr thrown) {
  const auto errors = [] { return import_module("chimap._base.errors"); };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    const Place& place = error.place();
    py::set_error(errors().attr("InputError"), call(errors().attr("placed_error"), error.what(),
                                                    error.complaint(), place.row, place.column));
  } catch (const ConvergenceError& error) {
    py::set_error(errors().attr("ConvergenceError"), error.what());
  } catch (const std::bad_alloc&) {
    py::set_error(errors().attr("InputError"),
                  "memory ran out; ask for fewer axes (n_axes), or analyse a smaller table");
  }
}

py::object add_up(py::handle table, int cells, bool row_masses, bool column_masses, int threads) {
  const TableView view = view_table(table);
  Totals sums = compute(threads, [&](const Execution& how) {
    return totals(view, static_cast<Cells>(cells), {row_masses, column_masses}, how);
  });
  static Record record("Totals");
  return record({{"rows", give(sums.rows)}, {"columns", give(sums.columns)}});
}

py::object measure(py::handle table, int metric, bool of_columns, double power, double gamma,
                   bool allow_negative, bool square, bool contributions, int threads) {
  const TableView view = view_table(table);
  const DistanceOptions options{
      static_cast<Metric>(metric), of_columns, power, gamma, allow_negative, square};
  Distances result = compute(threads, [&](const Execution& how) {
    return (contributions ? distance_contributions : distances)(view, options, how);
  });
  static Record record("Distances");
  return record(
      {{"values", give(result.values, {result.values.size()}, true)}, {"empty", result.empty}});
}

void check_sparse(py::handle table) {
  const TableView view = view_table(table);
  compute(1, [&](const Execution& how) {
    check_indices(view, how);
    return true;
  });
}

std::vector<Index> zeros_in(const Array& values) {
  std::vector<Index> positions;
  for (Index k = 0; k < values.size(); ++k) {
    if (values[k] == 0.0) positions.push_back(k);
  }
  return positions;
}

py::object chi_square(py::handle table, double gamma, int threads) {
  const TableView view = view_table(table);
  const auto [statistic, rows, columns] = compute(threads, [&](const Execution& how) {
    const Residuals matrix(view, gamma, Cells::counts, how);
    return std::tuple(matrix.grand_total() * matrix.total_inertia(how),
                      zeros_in(matrix.row_weights()), zeros_in(matrix.column_masses()));
  });
  static Record record("ChiSquare");
  return record({{"statistic", statistic}, {"empty_rows", rows}, {"empty_columns", columns}});
}

void bind_residuals(py::module_& module) {
  const auto copy_of = [](const Array& values) { return array_of(values.data(), {values.size()}); };
  py::class_<Residuals>(module, "Residuals")
      .def(py::init([](py::handle table, double gamma, int cells, int threads) {
             const TableView view = view_table(table);
             return compute(threads, [&](const Execution& how) {
               return Residuals(view, gamma, static_cast<Cells>(cells), how);
             });
           }),
           py::keep_alive<1, 2>())
      .def("grand_total", &Residuals::grand_total)
      .def("row_weights", [=](const Residuals& self) { return copy_of(self.row_weights()); })
      .def("column_masses", [=](const Residuals& self) { return copy_of(self.column_masses()); })
      .def("total_inertia",
           [](const Residuals& self, int threads) {
             return compute(threads, [&](const Execution& how) { return self.total_inertia(how); });
           })
      .def("dense",
           [](const Residuals& self, int threads) {
             Matrix whole = compute(threads, [&](const Execution& how) { return self.dense(how); });
             return give(whole, true);
           })
      .def("times", [](const Residuals& self, const Doubles& x, bool transposed, int threads) {
        const Index length = (transposed ? self.row_weights() : self.column_masses()).size();
        if (x.ndim() != 2 || x.shape(0) != length) throw py::value_error("the shapes do not match");
        const double* data = x.data();
        const Index width = x.shape(1);
        Matrix product = compute(threads, [&](const Execution& how) {
          return self.times(data, width, transposed, how);
        });
        return give(product, true);
      });
}

}  // namespace
}  // namespace chimap::python

PYBIND11_MODULE(_core, module) {
  using namespace chimap::python;
  module.attr("__version__") = chimap_version();
  module.attr("UNSCALED_TOTAL") = chimap::tuning::unscaled_total;
  py::register_local_exception_translator(translate);
  prepare_for_exit();
  module.def("distances", measure);
  module.def("totals", add_up);
  module.def("chi_square", chi_square);
  module.def("check_indices", check_sparse);
  module.def("readable", readable);
  module.def("from_lists", from_lists);
  module.def("require_memory", chimap::require_memory);
  bind_ordination(module);
  bind_residuals(module);
  bind_inference(module);
  bind_canonical(module);
  bind_gradients(module);
  bind_surveys(module);
  bind_mixed(module);
  bind_interpret(module);
  bind_text(module);
  bind_chunks(module);
}
