// Multiple and joint CA.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_surveys(pybind11::module_& module);

}  // namespace chimap::python
