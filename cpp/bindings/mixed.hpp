// FAMD and MFA, and their new rows.
#pragma once

#include <pybind11/pybind11.h>

namespace chimap::python {

void bind_mixed(pybind11::module_& module);

}  // namespace chimap::python
