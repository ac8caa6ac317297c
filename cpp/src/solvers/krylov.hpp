// Thick-restart block Lanczos on S'S, with full reorthogonalisation (Wu and Simon 2000).
#pragma once

#include <optional>
#include <vector>

#include "solvers/basis.hpp"
#include "solvers/solvers.hpp"

namespace chimap {

struct KrylovSearch {
  Index locked;    ///< Leading vectors of the basis, which the search stays orthogonal to.
  Index wanted;    ///< Eigenvalues to find.
  double largest;  ///< The largest singular value that is already known, or 0.
};

struct KrylovResult {
  std::vector<double> values;
  /// The largest |S'S v - value v| outside the locked vectors, by the recurrence.
  double residual;
};

/// Rows that a basis needs for a search, besides the locked ones.
Index krylov_capacity(const Problem& problem, Index wanted);

/// Finds the largest eigenvalues of S'S outside the locked vectors, and leaves their eigenvectors
/// right after those. It returns fewer than wanted if the rest are too small beside the first to
/// resolve, and none if only rounding error is left. It has no value if `passes_left` runs out,
/// or if it is in single precision and cannot resolve them all.
std::optional<KrylovResult> krylov_search(Context& context, const Problem& problem, Basis& basis,
                                          const KrylovSearch& search, Index& passes_left);

}  // namespace chimap
