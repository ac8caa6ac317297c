// The options of a fit on their way in, its state on the way out, and what is derived from that.
#pragma once

#include "arrays.hpp"
#include "core/ca.hpp"
#include "records.hpp"

namespace chimap::python {

/// From a FitCodes.
Options options_of(py::handle codes);
inline int threads_of(py::handle codes) { return field<int>(codes, "threads"); }

py::object give(Ordination& result);
/// `singular_values` are those of the side that the points are supplementary to.
py::object give(Projection& points, const py::object& singular_values);

void bind_ordination(py::module_& module);

}  // namespace chimap::python
