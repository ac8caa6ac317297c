// A float64 copy of a table, whose cells can be changed. A sparse one stays sparse.
#pragma once

#include <optional>

#include "tables/source.hpp"

namespace chimap {

class OwnedTable {
 public:
  /// `view` must have been checked. Repeated entries are added up. With `dense`, zeros are stored
  /// too, row by row.
  OwnedTable(Context& context, const TableView& view, bool dense = false);
  /// A dense table as a sparse one. No value if more than this share of its cells are not 0.
  static std::optional<OwnedTable> compressed(Context& context, const TableView& view,
                                              double most_density);

  const TableView& view() const { return view_; }
  /// Those that are stored.
  Array& values() { return values_; }

  /// Calls change(row, column, cell) on every stored cell, perhaps on several threads.
  template <class Change>
  void change_each(Context& context, double flops_per_cell, const Change& change) {
    const bool by_columns = Source{view_}.by_columns();
    const Index lines = by_columns ? view_.columns : view_.rows;
    const Index length = by_columns ? view_.rows : view_.columns;
    const auto start = [&](Index line) { return view_.sparse() ? offsets_[line] : line * length; };
    const int parts = context.parts(flops_per_cell * static_cast<double>(start(lines)), lines);
    context.parallel(parts, [&](int part) {
      const Range own = share_entries(lines, start, part, parts);
      for (Index line = own.begin; line < own.end; ++line) {
        if (line % 64 == 0) context.checkpoint();
        for (Index first = start(line), k = first, end = start(line + 1); k < end; ++k) {
          const Index across = view_.sparse() ? indices_[k] : k - first;
          change(by_columns ? across : line, by_columns ? line : across, values_[k]);
        }
      }
    });
  }

 private:
  OwnedTable() = default;

  TableView view_;
  Array values_;
  Buffer<Index> offsets_, indices_;
};

/// Of a large dense table that is mostly zeros, and of no other.
std::optional<OwnedTable> sparse_copy(Context& context, const TableView& view);

}  // namespace chimap
