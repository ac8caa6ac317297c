// chimap._core: converts arguments, releases the GIL and calls the core. _core.pyi has the types.
#include <pybind11/stl.h>

#include "arrays.hpp"
#include "chimap/chimap.h"
#include "chunks.hpp"
#include "core/ca.hpp"
#include "core/distances.hpp"
#include "core/residuals.hpp"
#include "core/thresholds.hpp"
#include "host.hpp"
#include "inference.hpp"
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
    const py::object type = errors().attr("InputError");
    const py::object raised = call(type, error.what());
    raised.attr("_parts") = py::make_tuple(error.complaint(), place.row, place.column);
    py::set_error(type, raised);
  } catch (const ConvergenceError& error) {
    py::set_error(errors().attr("ConvergenceError"), error.what());
  } catch (const std::bad_alloc&) {
    py::set_error(errors().attr("InputError"),
                  "memory ran out; ask for fewer axes (n_axes), or analyse a smaller table");
  }
}

py::tuple fit(py::handle table, Index n_axes, double gamma, bool allow_negative, bool allow_empty,
              int solver, int threads, int predictor, Selection rows, Selection columns) {
  const TableView view = view_table(table);
  Options options = make_options(n_axes, gamma, allow_negative, allow_empty, solver);
  options.predictor = static_cast<Predictor>(predictor);
  options.subset_rows = std::move(rows);
  options.subset_columns = std::move(columns);
  Ordination result =
      compute(threads, [&](const Execution& how) { return ca(view, options, how); });
  return give(result);
}

py::tuple fit_batch(const py::array& tables, Index n_axes, double gamma, bool allow_negative,
                    bool allow_empty, int solver, int threads) {
  const StackView view = view_stack(tables);
  const Options options = make_options(n_axes, gamma, allow_negative, allow_empty, solver);
  Batch batch =
      compute(threads, [&](const Execution& how) { return ca_batch(view, options, how); });
  const auto side = [&, axes = batch.singular_values.columns](Batch::Side& points) {
    return py::make_tuple(give(points.principal.values, {view.count, points.masses.columns, axes}),
                          give(points.masses), give(points.inertias));
  };
  return py::make_tuple(give(batch.singular_values), give(batch.total_inertia),
                        give(batch.grand_total), side(batch.rows), side(batch.columns),
                        give(batch.facts, {view.count, Batch::n_facts}), give(batch.residual),
                        static_cast<int>(batch.instruction_set), batch.threads);
}

py::tuple project_points(py::handle table, bool of_columns, std::vector<Index> places,
                         std::vector<Index> ignored, const Doubles& masses, const Doubles& margins,
                         const Doubles& standard, double grand_total, double gamma, Index fitted,
                         bool predicted, bool allow_negative, int threads) {
  const auto count = static_cast<py::ssize_t>(places.size());
  if (masses.size() != count || margins.size() != count || standard.shape(0) != count) {
    throw py::value_error("expected a mass, a margin and coordinates for each position");
  }
  const TableView view = view_table(table);
  const Frame frame{std::move(places), masses.data(),  margins.data(), standard.data(),
                    standard.shape(1), grand_total,    gamma,          fitted,
                    predicted,         allow_negative, of_columns,     std::move(ignored)};
  Projection points =
      compute(threads, [&](const Execution& how) { return project(view, frame, how); });
  return py::make_tuple(give(points.principal), give(points.distances));
}

py::tuple add_up(py::handle table, int cells, bool row_masses, bool column_masses, int threads) {
  const TableView view = view_table(table);
  Totals sums = compute(threads, [&](const Execution& how) {
    return totals(view, static_cast<Cells>(cells), {row_masses, column_masses}, how);
  });
  return py::make_tuple(give(sums.rows), give(sums.columns));
}

py::tuple measure(py::handle table, int metric, bool of_columns, double power, double gamma,
                  bool allow_negative, bool square, bool contributions, int threads) {
  const TableView view = view_table(table);
  const DistanceOptions options{
      static_cast<Metric>(metric), of_columns, power, gamma, allow_negative, square};
  Distances result = compute(threads, [&](const Execution& how) {
    return (contributions ? distance_contributions : distances)(view, options, how);
  });
  return py::make_tuple(give(result.values, {result.values.size()}, true), result.empty);
}

void check_sparse(py::handle table) {
  const TableView view = view_table(table);
  compute(1, [&](const Execution& how) {
    check_indices(view, how);
    return true;
  });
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
  module.def("fit", fit);
  module.def("fit_batch", fit_batch);
  module.def("project", project_points);
  module.def("distances", measure);
  module.def("totals", add_up);
  module.def("check_indices", check_sparse);
  module.def("readable", readable);
  module.def("require_memory", chimap::require_memory);
  bind_residuals(module);
  bind_inference(module);
  bind_surveys(module);
  bind_text(module);
  bind_chunks(module);
}
