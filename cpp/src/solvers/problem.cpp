#include <cmath>

#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"

namespace chimap {

double RankRule::uncentred_norm(double largest) const {
  return std::sqrt(largest * largest + centre_norm * centre_norm);
}

Index RankRule::count(const Array& values, Index most) const {
  most = std::min(most, values.size());
  if (most == 0) return 0;
  const double least = floor(values[0]);
  while (most > 0 && values[most - 1] <= least) --most;
  return most;
}

Problem::Problem(const Operator& given, Index n_axes, bool is_averaging, Index true_rows)
    : matrix(given), averaging(is_averaging) {
  const Side &rows = matrix.weights().rows, &columns = matrix.weights().columns;
  axes = std::min({n_axes, rows.dimensions(), columns.dimensions()});
  rank.relative = tuning::rank_multiple *
                  static_cast<double>(std::max({matrix.rows(), matrix.columns(), true_rows})) *
                  tuning::epsilon;
  rank.centre_norm = std::sqrt(rows.centre_norm_squared() * columns.centre_norm_squared());
}

void Decomposition::keep_axes(Index count) {
  if (count != values.size()) {
    Array kept(count);
    std::copy_n(values.begin(), count, kept.begin());
    values = std::move(kept);
  }
  keep_columns(scaled_left, count);
  keep_columns(right, count);
}

}  // namespace chimap
