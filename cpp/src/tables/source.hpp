// Reading a borrowed table as float64, whatever its storage and number type.
#pragma once

#include <cstdint>

#include "core/array.hpp"
#include "core/errors.hpp"
#include "core/table.hpp"
#include "kernels/kernels.hpp"
#include "runtime/context.hpp"

namespace chimap {

inline Index padded(Index count) {
  return (count + widest_vector - 1) / widest_vector * widest_vector;
}

/// Throws unless the view's shape, pointers and sparse offsets make sense. Sparse indices are
/// checked as they are read.
void check_structure(const TableView& view);

/// The address of the value `offset` places into a view's values.
const void* value_at(const TableView& view, Index offset);

/// Contiguous rows of float64, float32 or int16.
struct Lines {
  const void* data;
  Index stride;
  Number number;
  bool in_place;
};

/// A table as it is read: each cell times a power of two, which keeps extreme totals in range.
struct Source {
  TableView view;
  double factor = 1.0;

  Source transposed() const { return {view.transposed(), factor}; }

  /// Whether the table is stored column by column.
  bool by_columns() const;

  /// Whether its values can be used where they lie.
  bool plain() const { return view.number == Number::float64 && factor == 1.0; }

  /// Copies a block of a dense table into rows `stride` apart.
  void copy_block(const Kernels& kernels, Range rows, Range columns, double* out,
                  Index stride) const;

  /// A block of a dense table with contiguous rows: in place if it can be, else in `scratch`,
  /// which grows as needed.
  Strided block(const Kernels& kernels, Range rows, Range columns, Array& scratch) const;
  /// The same, for kernels that read float32 and int16 too.
  Lines lines(const Kernels& kernels, Range rows, Range columns, Array& scratch) const;
};

/// The rows of a CSR table or the columns of a CSC one, with repeated entries added up.
class LineReader {
 public:
  struct Line {
    const Index* indices;
    const double* values;
    Index size;
  };

  LineReader(const Source& source, const Kernels& kernels);

  /// Valid until the next call.
  Line read(Index line);

 private:
  Index merge_repeats(Index line, const double* values, Index size);

  const Source& source_;
  const Kernels& kernels_;
  Index limit_;
  Buffer<Index> indices_;
  Array values_;
  Buffer<Index> slots_;  ///< Where each index went in the current line, or -1.
};

/// Rows of a CSR table, columns of a CSC one.
Index line_count(const TableView& view);

/// The first entry of a sparse line; line_count() gives the end of the last.
inline Index line_offset(const TableView& view, Index line) {
  return view.wide_indices ? static_cast<const std::int64_t*>(view.offsets)[line]
                           : static_cast<const std::int32_t*>(view.offsets)[line];
}

/// A run of sparse lines with about one part of the entries.
template <class Offset>
Range share_entries(Index lines, const Offset& offset, int part, int parts) {
  const auto edge = [&](int p) {
    if (p == 0 || p == parts) return p == 0 ? Index{0} : lines;
    const Index target = (offset(lines) + lines) / parts * p;
    Index low = 0, high = lines;
    while (low < high) {
      const Index middle = (low + high) / 2;
      if (offset(middle) + middle < target) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  return {edge(part), edge(part + 1)};
}

/// Calls visit(position, line) on one part of a sparse table's lines.
template <class Visit>
void for_each_line(Context& context, const Source& source, int part, int parts,
                   const Visit& visit) {
  const auto offset = [&](Index line) { return line_offset(source.view, line); };
  const Range lines = share_entries(line_count(source.view), offset, part, parts);
  LineReader reader(source, context.kernels());
  for (Index i = lines.begin; i < lines.end; ++i) {
    if (i % 256 == 0) context.checkpoint();
    visit(i, reader.read(i));
  }
}

/// Calls visit(row, column, value) on every stored cell, in storage order.
template <class Visit>
void for_each_cell(Context& context, const Source& source, const Visit& visit) {
  const bool by_columns = source.by_columns();
  const auto visit_stored = [&](Index line, Index index, double value) {
    visit(by_columns ? index : line, by_columns ? line : index, value);
  };
  if (source.view.sparse()) {
    return for_each_line(context, source, 0, 1, [&](Index i, const LineReader::Line& line) {
      for (Index k = 0; k < line.size; ++k) visit_stored(i, line.indices[k], line.values[k]);
    });
  }
  const Source lines = by_columns ? source.transposed() : source;
  Array scratch;
  for (Index i = 0; i < lines.view.rows; ++i) {
    context.checkpoint();
    const Strided line =
        lines.block(context.kernels(), {i, i + 1}, {0, lines.view.columns}, scratch);
    for (Index j = 0; j < lines.view.columns; ++j) visit_stored(i, j, line.data[j]);
  }
}

}  // namespace chimap
