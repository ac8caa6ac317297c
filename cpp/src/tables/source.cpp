#include "tables/source.hpp"

#include <cstdlib>
#include <string>

namespace chimap {
namespace {

Place line_place(const TableView& view, Index line) {
  return view.storage == Storage::csr ? Place::of_row(line) : Place::of_column(line);
}

void check_offsets(const TableView& view) {
  const std::string remedy = "; the sparse table is broken, so build it again";
  if (view.offsets == nullptr || view.entries < 0 ||
      (view.entries > 0 && (view.indices == nullptr || view.values == nullptr))) {
    throw InputError("the sparse table lacks its offsets, indices or values");
  }
  if (line_offset(view, 0) != 0) {
    throw InputError("the index pointer (indptr) starts at " +
                     std::to_string(line_offset(view, 0)) + ", not 0" + remedy);
  }
  for (Index line = 0, lines = line_count(view); line < lines; ++line) {
    const Index begin = line_offset(view, line), end = line_offset(view, line + 1);
    if (end >= begin && end <= view.entries) continue;
    throw InputError(line_place(view, line),
                     "the index pointer (indptr) goes from " + std::to_string(begin) + " to " +
                         std::to_string(end) + ", but must rise to at most the " +
                         std::to_string(view.entries) + " stored entries" + remedy);
  }
}

}  // namespace

Index line_count(const TableView& view) {
  return view.storage == Storage::csc ? view.columns : view.rows;
}

void check_structure(const TableView& view) {
  if (view.rows < 1 || view.columns < 1) {
    throw InputError("the table has " + std::to_string(view.rows) + " rows and " +
                     std::to_string(view.columns) + " columns; it needs at least one of each");
  }
  if (view.sparse()) return check_offsets(view);
  if (view.values == nullptr) throw InputError("the table's values are a null pointer");
}

const void* value_at(const TableView& view, Index offset) {
  return static_cast<const char*>(view.values) + offset * static_cast<Index>(size_of(view.number));
}

bool Source::by_columns() const {
  if (view.sparse()) return view.storage == Storage::csc;
  return view.columns == 1 ||
         (view.rows > 1 && std::abs(view.row_stride) < std::abs(view.column_stride));
}

void Source::copy_block(const Kernels& kernels, Range rows, Range columns, double* out,
                        Index stride) const {
  const Index corner = rows.begin * view.row_stride + columns.begin * view.column_stride;
  kernels.convert(view.number, value_at(view, corner), view.row_stride, view.column_stride,
                  rows.size(), columns.size(), factor, out, stride);
}

Strided Source::block(const Kernels& kernels, Range rows, Range columns, Array& scratch) const {
  if (plain() && view.column_stride == 1) {
    const Index corner = rows.begin * view.row_stride + columns.begin;
    return {static_cast<const double*>(view.values) + corner, view.row_stride, 1};
  }
  const Index stride = padded(columns.size());
  if (scratch.size() < rows.size() * stride) scratch = Array(rows.size() * stride);
  copy_block(kernels, rows, columns, scratch.data(), stride);
  return {scratch.data(), stride, 1};
}

Lines Source::lines(const Kernels& kernels, Range rows, Range columns, Array& scratch) const {
  const bool narrow = view.number == Number::float32 || view.number == Number::int16;
  if (narrow && factor == 1.0 && view.column_stride == 1) {
    return {value_at(view, rows.begin * view.row_stride + columns.begin), view.row_stride,
            view.number, true};
  }
  const Strided own = block(kernels, rows, columns, scratch);
  return {own.data, own.row_stride, Number::float64, own.data != scratch.data()};
}

LineReader::LineReader(const Source& source, const Kernels& kernels)
    : source_(source),
      kernels_(kernels),
      limit_(source.by_columns() ? source.view.rows : source.view.columns) {}

LineReader::Line LineReader::read(Index line) {
  const TableView& view = source_.view;
  const Index begin = line_offset(view, line);
  Index size = line_offset(view, line + 1) - begin;
  if (size > indices_.size()) {
    indices_ = Buffer<Index>(2 * size);
    values_ = Array(2 * size);
  }
  const double* values = values_.data();
  if (source_.plain()) {
    values = static_cast<const double*>(value_at(view, begin));
  } else {
    kernels_.convert(view.number, value_at(view, begin), 0, 1, 1, size, source_.factor,
                     values_.data(), 0);
  }
  const void* indices =
      static_cast<const char*>(view.indices) + begin * (view.wide_indices ? 8 : 4);
  if (!kernels_.widen_indices(indices, view.wide_indices, size, limit_, indices_.data())) {
    size = merge_repeats(line, values, size);
    values = values_.data();
  }
  return {indices_.data(), values, size};
}

Index LineReader::merge_repeats(Index line, const double* values, Index size) {
  if (slots_.size() == 0) slots_ = Buffer<Index>(limit_, -1);
  Index kept = 0;
  for (Index k = 0; k < size; ++k) {
    const Index index = indices_[k];
    if (index < 0 || index >= limit_) {
      throw InputError(line_place(source_.view, line),
                       "the sparse index " + std::to_string(index) + " is outside 0 to " +
                           std::to_string(limit_ - 1) +
                           "; the sparse table is broken, so build it again");
    }
    if (slots_[index] >= 0) {
      values_[slots_[index]] += values[k];
    } else {
      slots_[index] = kept;
      indices_[kept] = index;
      values_[kept++] = values[k];
    }
  }
  for (Index k = 0; k < kept; ++k) slots_[indices_[k]] = -1;
  return kept;
}

}  // namespace chimap
