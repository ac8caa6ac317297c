// Sums of the cells and of their squares, which Hill's effective numbers need.
#pragma once

#include "tables/margins.hpp"

namespace chimap {

struct WeightedSums {
  Array row_totals;
  Array row_squares;
  Array column_squares;
};

/// Of the table with each column times its weight.
WeightedSums weighted_sums(Context& context, const Source& source, const Array& column_weights);

/// Hill's N2 of each column, (sum of cells)^2 / (sum of squares); 0 for an empty one.
Array effective_frequencies(Context& context, const CheckedTable& table);

}  // namespace chimap
