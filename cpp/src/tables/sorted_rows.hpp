// A copy of the cells that are not 0, row by row and in order, however the table is stored.
#pragma once

#include <numeric>

#include "runtime/machine.hpp"
#include "tables/source.hpp"

namespace chimap {

class SortedRows {
 public:
  struct Cell {
    Index column;
    double value;
  };
  struct Row {
    Cell *first, *last;
    Cell* begin() const { return first; }
    Cell* end() const { return last; }
    Index size() const { return last - first; }
  };

  SortedRows(Context& context, const Source& source)
      : SortedRows(source.view.rows, source.view.columns,
                   [&](const auto& visit) { for_each_cell(context, source, visit); }) {
    for (Index i = 0; source.view.storage == Storage::csr && i < rows(); ++i) {
      if (i % 256 == 0) context.checkpoint();
      const Row own = row(i);
      const auto before = [](Cell a, Cell b) { return a.column < b.column; };
      if (!std::is_sorted(own.first, own.last, before)) std::sort(own.first, own.last, before);
    }
  }

  SortedRows transposed(Context& context) const {
    return SortedRows(columns_, rows(), [&](const auto& visit) {
      for (Index i = 0; i < rows(); ++i) {
        if (i % 256 == 0) context.checkpoint();
        for (const Cell cell : row(i)) visit(cell.column, i, cell.value);
      }
    });
  }

  Index rows() const { return offsets_.size() - 1; }
  Index columns() const { return columns_; }
  Index entries() const { return offsets_[rows()]; }
  /// Its values may be changed.
  Row row(Index i) const { return {cells_.data() + offsets_[i], cells_.data() + offsets_[i + 1]}; }

 private:
  template <class ForEachCell>
  SortedRows(Index n_rows, Index n_columns, const ForEachCell& for_each)
      : columns_(n_columns), offsets_(n_rows + 1, 0) {
    for_each([&](Index i, Index, double x) { offsets_[i + 1] += x != 0.0; });
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    require_memory(16.0 * static_cast<double>(entries()), "a list of the table's cells",
                   "analyse a part of it");
    cells_ = Buffer<Cell>(entries());
    Buffer<Index> next = offsets_.copy();
    for_each([&](Index i, Index j, double x) {
      if (x != 0.0) cells_[next[i]++] = {j, x};
    });
  }

  Index columns_;
  Buffer<Index> offsets_;
  mutable Buffer<Cell> cells_;
};

}  // namespace chimap
