// Detrended CA, downweighting, and variables fitted to a map.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_gradients(pybind11::module_& module);

}  // namespace chimap::python
