// The weights that turn a table N into S = diag(a) (N / n - w c') diag(b). A method is a choice
// of these.
#pragma once

#include <vector>

#include "core/ca.hpp"
#include "tables/margins.hpp"

namespace chimap {

/// The rows (w, a) or the columns (c, b). Both numbers are 0 for an empty point.
struct Side {
  Array centre;
  Array scale;
  Index occupied = 0;  ///< Points that are not empty.
  /// The residuals add up to zero along this side, which costs it one dimension: S has the null
  /// vector 1 / scale.
  bool closed = false;
  bool predicted = false;  ///< Its scale is 1, not centre^-1/2.
  Index removed = 0;       ///< Further dimensions that a projection has taken.

  Index size() const { return centre.size(); }
  Index dimensions() const { return std::max<Index>(0, occupied - closed - removed); }
  SideWeights from(Index first) const { return {centre.data() + first, scale.data() + first}; }

  /// The squared length of scale * centre, this side's factor of the term that S subtracts.
  double centre_norm_squared() const;
  /// The same weights for some of the points.
  Side subset(const std::vector<Index>& positions) const;
  std::vector<Index> empty_points() const;
  Side copy() const { return {centre.copy(), scale.copy(), occupied, closed, predicted, removed}; }
};

struct Weights {
  Side rows;
  Side columns;
  double total = 0.0;  ///< n
  ResidualKind residuals = ResidualKind::pearson;

  void transpose() { std::swap(rows, columns); }
};

/// centre = gamma * totals / n + (1 - gamma) / count (raw-data paper, Figure 3).
Side blended_side(Array totals, double total, double gamma, Index count, bool predicted,
                  Place (*place)(Index));

/// The same for rows that count `multiplicities` times, with a mean of 1, as in their totals.
Side repeated_rows(Array totals, double total, double gamma, const double* multiplicities);

/// The weights of CA, of CA of raw data and of non-symmetric CA. Takes the table's totals.
Weights weigh(CheckedTable& table, double gamma, Predictor predictor);

/// Those with which S is N itself.
Weights neutral_weights(Index rows, Index columns);

void check_gamma(double gamma);

}  // namespace chimap
