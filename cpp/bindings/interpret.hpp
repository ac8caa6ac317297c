// Clusters, and the tail probabilities that describe them.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_interpret(pybind11::module_& module);

}  // namespace chimap::python
