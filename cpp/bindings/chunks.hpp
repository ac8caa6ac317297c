// Tables in chunks.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_chunks(pybind11::module_& module);

}  // namespace chimap::python
