// The eigenproblem of a diagonal matrix plus one of rank one.
#pragma once

#include "core/array.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// Eigenvalues in decreasing order, and the eigenvectors as columns.
struct Spectrum {
  Array values;
  Matrix vectors;
};

/// Of diag(diagonal) + weight z z', for a unit z, a weight of at least 0, and elements of about 1
/// at the most.
Spectrum rank_one_update(Context& context, Array diagonal, Array z, double weight);

}  // namespace chimap
