// Tables for the tests, in each storage.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "core/array.hpp"
#include "core/table.hpp"

namespace chimap::test {

/// Counts from 0 to 8 with no empty row or column.
struct Counts {
  Counts(Index rows, Index columns) : cells(rows, columns), offsets{0} {
    std::mt19937 random(1);
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < columns; ++j) {
        const auto count = random() % (i % 3 == j % 3 ? 8 : 3) + (i == 0 || j == 0);
        if ((cells(i, j) = static_cast<double>(count)) == 0.0) continue;
        indices.push_back(static_cast<std::int32_t>(j));
        values.push_back(static_cast<std::int64_t>(count));
      }
      offsets.push_back(static_cast<std::int32_t>(indices.size()));
    }
  }

  TableView dense() const {
    return {Storage::dense, cells.rows, cells.columns, Number::float64, cells.data(),
            cells.columns,  1};
  }

  TableView sparse() const {
    return {Storage::csr,   cells.rows,     cells.columns, Number::int64, values.data(), 0, 0,
            offsets.data(), indices.data(), offsets.back()};
  }

  Matrix cells;
  std::vector<std::int32_t> offsets, indices;
  std::vector<std::int64_t> values;
};

}  // namespace chimap::test
