// Delimited text as arrays, for the file readers.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_text(pybind11::module_& module);

}  // namespace chimap::python
