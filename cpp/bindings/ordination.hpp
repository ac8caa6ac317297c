// The options of a fit on their way in, and its result on the way out.
#pragma once

#include "arrays.hpp"
#include "core/ca.hpp"

namespace chimap::python {

Options make_options(Index n_axes, double gamma, bool allow_negative, bool allow_empty, int solver);

py::tuple give(Ordination& result);

}  // namespace chimap::python
