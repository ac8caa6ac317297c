// Permutation tests and the bootstrap of a table of counts.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_inference(pybind11::module_& module);

}  // namespace chimap::python
