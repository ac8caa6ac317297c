// The options of a fit on their way in, and its result on the way out.
#pragma once

#include "arrays.hpp"
#include "chimap/ca.hpp"

namespace chimap::python {

Options make_options(Index n_axes, double gamma, bool allow_negative, bool allow_empty, int solver);

/// An array, or None for an empty list.
py::object positions(const std::vector<Index>& list);

py::tuple give(Ordination& result);

}  // namespace chimap::python
