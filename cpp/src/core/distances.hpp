// Distances between the rows, or the columns, of a table.
#pragma once

#include <vector>

#include "core/array.hpp"
#include "core/execution.hpp"
#include "core/table.hpp"

namespace chimap {

enum class Metric { chi_square, bray_curtis };

struct DistanceOptions {
  Metric metric = Metric::chi_square;
  bool of_columns = false;
  double power = 1.0;           ///< Cells that are not 0 are raised to it first.
  double gamma = 1.0;           ///< As in Options, for the chi-square distance.
  bool allow_negative = false;  ///< For the chi-square distance, with a power of 1.
  bool square = false;
};

struct Distances {
  /// The upper triangle row by row, or the square matrix. An empty point has NaN for chi-square.
  Array values;
  std::vector<Index> empty;
};

CHIMAP_TO_PYTHON Distances distances(const TableView& table, const DistanceOptions& options = {},
                                     const Execution& execution = {});

/// Each column's share of all the squared chi-square distances between rows, or each row's of those
/// between columns. Empty points take no part.
CHIMAP_TO_PYTHON Distances distance_contributions(const TableView& table,
                                                  const DistanceOptions& options = {},
                                                  const Execution& execution = {});

}  // namespace chimap
