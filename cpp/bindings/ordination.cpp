#include "ordination.hpp"

namespace chimap::python {

static py::object positions(const std::vector<Index>& list) {
  if (list.empty()) return py::none();
  return array_of(list.data(), {static_cast<py::ssize_t>(list.size())});
}

static py::tuple give_points(Points& points, const std::vector<Index>& empty) {
  const py::array masses = give(points.masses);
  return py::make_tuple(give(points.principal), masses, give(points.inertias),
                        points.margins.size() > 0 ? give(points.margins) : masses,
                        positions(empty));
}

Options make_options(Index n_axes, double gamma, bool allow_negative, bool allow_empty,
                     int solver) {
  Options options;
  options.n_axes = n_axes;
  options.gamma = gamma;
  options.allow_negative = allow_negative;
  options.allow_empty = allow_empty;
  options.solver = static_cast<Solver>(solver);
  return options;
}

py::tuple give(Ordination& result) {
  const Diagnostics& run = result.diagnostics;
  Array inertias = result.singular_values.copy();
  for (double& value : inertias) value *= value;
  return py::make_tuple(give(result.singular_values), give(inertias), result.total_inertia,
                        result.grand_total, give_points(result.rows, result.empty_rows),
                        give_points(result.columns, result.empty_columns), result.complete,
                        result.groups,
                        py::make_tuple(static_cast<int>(run.solver), run.iterations, run.residual,
                                       static_cast<int>(run.instruction_set), run.threads));
}

}  // namespace chimap::python
