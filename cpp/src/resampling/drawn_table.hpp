// Room for one table at a time, dense or sparse, that is written a row after another.
#pragma once

#include "core/array.hpp"
#include "core/table.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

class DrawnTable {
 public:
  DrawnTable(Index rows, Index columns, Index most_entries) : rows_(rows), columns_(columns) {
    const double cells = static_cast<double>(rows) * static_cast<double>(columns);
    const auto entries = static_cast<double>(most_entries);
    dense_ = cells <= tuning::dense_cells_per_entry * entries;
    require_memory(dense_ ? 8.0 * cells : 16.0 * entries, "a drawn table for each thread",
                   "use fewer threads, or ask for no axes");
    values_ = Array(dense_ ? rows * columns : most_entries);
    if (dense_) return;
    indices_ = Buffer<Index>(most_entries);
    offsets_ = Buffer<Index>(rows + 1, 0);
  }

  void clear() {
    row_ = entries_ = 0;
    if (dense_) std::fill(values_.begin(), values_.end(), 0.0);
  }

  void add(Index column, Index count) {
    if (dense_) {
      values_[row_ * columns_ + column] = static_cast<double>(count);
    } else if (count > 0) {
      indices_[entries_] = column;
      values_[entries_++] = static_cast<double>(count);
    }
  }

  void end_row() {
    ++row_;
    if (!dense_) offsets_[row_] = entries_;
  }

  TableView view() const {
    return {dense_ ? Storage::dense : Storage::csr,
            rows_,
            columns_,
            Number::float64,
            values_.data(),
            columns_,
            1,
            offsets_.data(),
            indices_.data(),
            entries_,
            true};
  }

 private:
  Index rows_, columns_;
  bool dense_;
  Index row_ = 0, entries_ = 0;
  Array values_;
  Buffer<Index> indices_, offsets_;
};

}  // namespace chimap
