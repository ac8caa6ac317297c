// Borrowed tables. The core reads them in place and never writes to them.
#pragma once

#include <cstddef>
#include <utility>

#include "core/types.hpp"

namespace chimap {

enum class Storage { dense, csr, csc };

inline std::size_t size_of(Number number) {
  constexpr std::size_t sizes[] = {8, 4, 8, 4, 2, 1, 8, 4, 2, 1, 1};  // In the order of Number.
  return sizes[static_cast<int>(number)];
}

struct TableView {
  Storage storage = Storage::dense;
  Index rows = 0;
  Index columns = 0;
  Number number = Number::float64;
  const void* values = nullptr;

  /// Dense: cell (i, j) is values[i * row_stride + j * column_stride].
  Index row_stride = 0;
  Index column_stride = 0;

  /// Sparse: row (CSR) or column (CSC) k holds the entries offsets[k] to offsets[k + 1]. Entries
  /// may be unsorted, repeated or zero, and repeated ones add up.
  const void* offsets = nullptr;
  const void* indices = nullptr;
  Index entries = 0;          ///< The length of `values` and of `indices`.
  bool wide_indices = false;  ///< `offsets` and `indices` have 64 bits, not 32.

  bool sparse() const { return storage != Storage::dense; }

  TableView transposed() const {
    TableView swapped = *this;
    std::swap(swapped.rows, swapped.columns);
    std::swap(swapped.row_stride, swapped.column_stride);
    if (sparse()) swapped.storage = storage == Storage::csr ? Storage::csc : Storage::csr;
    return swapped;
  }
};

/// Dense tables of one shape, `stride` cells apart.
struct StackView {
  TableView first;
  Index count = 0;
  Index stride = 0;
};

}  // namespace chimap
