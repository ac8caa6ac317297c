// Canonical CA, its diagnostics, its tests, selection and partitioning.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_canonical(pybind11::module_& module);

}  // namespace chimap::python
