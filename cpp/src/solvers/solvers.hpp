// The three ways to the leading singular triplets of an operator, and the choice among them.
#pragma once

#include <optional>

#include "operators/operator.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

/// What is known of a problem before any cell is read.
struct Shape {
  Index rows;  ///< Of the operator.
  Index columns;
  Index axes;  ///< No more than either.
  std::optional<Index> sparse_entries;
  std::optional<double> direct_gram_flops{};  ///< See Operator::has_direct_gram.
  double tolerance = tuning::lanczos_tolerance;
};

struct Plan {
  Shape shape;
  Solver solver;
  bool automatic;  ///< The solver was our choice, not the caller's.

  Context::Load load() const;
  /// Of the Gram solver's two products.
  double product_flops() const;
};

/// Picks a solver if none is asked for, and refuses what cannot fit in memory.
Plan make_plan(const Shape& shape, Solver requested);

/// Decides which singular values are rounding error.
struct RankRule {
  double relative;     ///< A small multiple of max(I, J) * epsilon.
  double centre_norm;  ///< Of the term that S subtracts.

  /// |diag(a) P diag(b)|, to within a factor of sqrt(2).
  double uncentred_norm(double largest) const;
  double floor(double largest) const { return relative * uncentred_norm(largest); }
  /// An inertia, or 0 if it is no more than the rounding error of S.
  double above_noise(double inertia) const {
    const double noise = floor(0.0);
    return inertia > noise * noise ? inertia : 0.0;
  }
  /// The numerical rank, from singular values in decreasing order.
  Index count(const Array& values, Index most) const;
};

struct Problem {
  /// `true_rows` is for an operator whose rows stand for more, with their rounding errors.
  Problem(const Operator& matrix, Index n_axes, bool averaging, Index true_rows = 0);

  const Operator& matrix;
  Index axes;  ///< Wanted, and no more than the table has dimensions.
  /// S is plain CA of non-negative cells, where disconnected groups give singular values of 1.
  bool averaging;
  RankRule rank;
  double tolerance = tuning::lanczos_tolerance;
  Index block = narrow_block;  ///< Of the Lanczos solver; single_block for single precision.
};

/// S V = U diag(values), for the axes that have inertia.
struct Decomposition {
  Array values;
  Matrix scaled_left;  ///< U diag(values)
  Matrix right;        ///< V
  Inertias inertias;
  Diagnostics diagnostics;
  Index groups = 0;  ///< 0 if they were not counted.

  void keep_axes(Index count);
};

Decomposition solve(Context& context, const Problem& problem, const Plan& plan);

Decomposition solve_by_svd(Context& context, const Problem& problem);

/// Replaces the axes by the SVD of S V, which is accurate for small singular values too. Gives the
/// rotation.
Matrix refine(Context& context, Decomposition& result);

/// The lower triangle of S'S, padded for Eigenpairs; and S x. Both form S a panel at a time.
Array gram_of_panels(Context& context, const Operator& matrix);
Matrix times_by_panels(Context& context, const Operator& matrix, const Matrix& x);

/// Recomputes the singular values and vectors after the first `n_large`, given all of V and S V.
/// Values up to `floor` become 0. Returns false if only an SVD of S can do it.
bool recompute_small_values(Context& context, Decomposition& result, Index n_large, double floor);

/// No value if a wanted singular value is too small to be found from S'S.
std::optional<Decomposition> solve_by_gram(Context& context, const Problem& problem,
                                           bool may_hold_all_axes);

/// The singular values and V alone, from S'S as gram_of_panels() gives it. No value if finding all
/// of them is cheaper, or if some are 0.
std::optional<Decomposition> leading_pairs(Context& context, const Problem& problem, Array& gram);

struct FoundAxes {
  Decomposition result;  ///< Without S V and the inertias.
  Index searches = 0;
  double residual = 0.0;  ///< Of the last search, by its recurrence.
};

/// Each has no value if it has not converged within the passes that it may take.
std::optional<FoundAxes> find_axes(Context& context, const Problem& problem, Index& passes_left);
std::optional<Decomposition> solve_by_lanczos(Context& context, const Problem& problem,
                                              Index most_passes);

}  // namespace chimap
