// Permutation tests and the bootstrap of a table of counts.
#pragma once

#include <pybind11/pybind11.h>

#include "core/resampling.hpp"

namespace chimap::python {

pybind11::object give(Bootstrap& result);

void bind_inference(pybind11::module_& module);

}  // namespace chimap::python
