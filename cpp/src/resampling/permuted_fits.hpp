// The inertia that permuted predictors explain, without a regression or an SVD for each draw.
//
// X is the permuted residuals times the roots of the masses, and Z an orthonormal basis of what
// they are tested after. With A = X'Z, what Z leaves of X has the Gram matrix G = X'X - A A' and
// the effects C = X'S - A Z'S. It explains the eigenvalues of G^-1 C C'. Nearly all the work is in
// X'S, which is one matrix product for many draws.
#pragma once

#include "methods/prepared_table.hpp"
#include "resampling/orderings.hpp"
#include "solvers/span.hpp"

namespace chimap {

/// What all the draws of one test share.
struct Hypothesis {
  /// The vectors `tested` of a span are tested after all those before them.
  Hypothesis(Context& context, const PreparedTable& table, const Span& span, Range tested,
             bool largest_only);

  /// Takes on the term of another that is tested after the same vectors, to share its draws.
  void join(const Hypothesis& other);

  Index df;                  ///< Of all the terms.
  std::vector<Range> terms;  ///< Each is tested alone.
  bool largest_only;         ///< The largest eigenvalue counts, not the sum.
  Array residuals;           ///< Sites by df, unweighted, and a vector's worth of padding.
  Matrix given;              ///< Z
  Matrix given_effects;      ///< Z'S
};

class PermutedFits {
 public:
  /// Serves any hypothesis about the table whose Z has up to `most_given` columns.
  PermutedFits(Context& context, const PreparedTable& table, const Orderings& orderings,
               Index most_given);

  /// Writes the inertia of each draw, for one term after another.
  void run(Context& context, const Hypothesis& hypothesis, double* inertias);

 private:
  class Worker;

  const PreparedTable& table_;
  const Orderings& orderings_;
  Index formed_columns_;  ///< All those of S, or none.
  Matrix known_;          ///< S if it is formed, then room for Z.
};

}  // namespace chimap
