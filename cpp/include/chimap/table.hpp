// Borrowed tables. What they point to must outlive the calls that they are passed to.
#pragma once

#include <cstdint>
#include <type_traits>

#include "chimap/chimap.h"

namespace chimap {
inline namespace v1 {

using Index = std::int64_t;

namespace wrapping {

template <class T>
constexpr Index type_of() {
  static_assert(std::is_integral_v<T> || std::is_same_v<T, double> || std::is_same_v<T, float>,
                "cells must be double, float or integers");
  static_assert(sizeof(T) <= 8, "cells have at most 64 bits");
  constexpr Index narrowing = sizeof(T) == 8 ? 0 : sizeof(T) == 4 ? 1 : sizeof(T) == 2 ? 2 : 3;
  if (std::is_floating_point_v<T>) return CHIMAP_FLOAT64 + narrowing;
  return (std::is_signed_v<T> ? CHIMAP_INT64 : CHIMAP_UINT64) + narrowing;
}

template <class Struct>
Struct blank() {
  Struct own{};
  own.size = sizeof own;
  return own;
}

}  // namespace wrapping

class Table {
 public:
  /// Cell (i, j) is values[i * row_stride + j * column_stride].
  template <class T>
  static Table strided(const T* values, Index rows, Index columns, Index row_stride,
                       Index column_stride) {
    Table table(values, rows, columns, CHIMAP_STRIDED);
    table.c_.row_stride = row_stride;
    table.c_.column_stride = column_stride;
    return table;
  }
  template <class T>
  static Table row_major(const T* values, Index rows, Index columns) {
    return {values, rows, columns, CHIMAP_ROW_MAJOR};
  }
  template <class T>
  static Table column_major(const T* values, Index rows, Index columns) {
    return {values, rows, columns, CHIMAP_COLUMN_MAJOR};
  }

  /// `entries` is the length of `values` and `indices`. They may be unsorted, repeated or zero.
  template <class T, class I>
  static Table csr(const T* values, const I* indices, const I* offsets, Index rows, Index columns,
                   Index entries) {
    return Table(values, rows, columns, CHIMAP_CSR).compressed(indices, offsets, entries);
  }
  template <class T, class I>
  static Table csc(const T* values, const I* indices, const I* offsets, Index rows, Index columns,
                   Index entries) {
    return Table(values, rows, columns, CHIMAP_CSC).compressed(indices, offsets, entries);
  }

  /// On the same values.
  Table transposed() const {
    constexpr Index twin[] = {CHIMAP_COLUMN_MAJOR, CHIMAP_ROW_MAJOR, CHIMAP_STRIDED, CHIMAP_CSC,
                              CHIMAP_CSR};
    Table swapped = *this;
    swapped.c_.layout = twin[c_.layout];
    swapped.c_.rows = c_.columns;
    swapped.c_.columns = c_.rows;
    swapped.c_.row_stride = c_.column_stride;
    swapped.c_.column_stride = c_.row_stride;
    return swapped;
  }

  Index rows() const { return c_.rows; }
  Index columns() const { return c_.columns; }
  const chimap_table* c() const { return &c_; }

 private:
  template <class T>
  Table(const T* values, Index rows, Index columns, Index layout)
      : c_(wrapping::blank<chimap_table>()) {
    c_.rows = rows;
    c_.columns = columns;
    c_.values = values;
    c_.type = wrapping::type_of<T>();
    c_.layout = layout;
  }

  template <class I>
  Table compressed(const I* indices, const I* offsets, Index entries) {
    static_assert(std::is_integral_v<I> && sizeof(I) >= 4, "indices must have 32 or 64 bits");
    c_.indices = indices;
    c_.offsets = offsets;
    c_.entries = entries;
    c_.index_type = wrapping::type_of<std::make_signed_t<I>>();  // One too large is then refused.
    return *this;
  }

  chimap_table c_;
};

}  // namespace v1
}  // namespace chimap
