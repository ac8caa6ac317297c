// The first pass over a table: it checks every cell and adds up the margins.
#pragma once

#include "core/residuals.hpp"
#include "tables/source.hpp"

namespace chimap {

/// A table whose cells are valid.
struct CheckedTable {
  Source source;
  /// Of the cells as the source reads them.
  Array row_totals;
  Array column_totals;
  double total = 0.0;
  /// Only `non_negative` is known for a dense table.
  CellKinds kinds{true, true, true, true};
};

/// `view` must have passed check_structure().
CheckedTable check_table(Context& context, const TableView& view, Cells cells, Weighed weighed);

}  // namespace chimap
