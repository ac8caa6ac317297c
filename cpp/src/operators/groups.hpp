// Disjoint sets of columns, to find the parts of a table that share no row.
#pragma once

#include <numeric>

#include "core/array.hpp"

namespace chimap {

class Groups {
 public:
  /// `size` columns, of which `occupied` are not empty and start as a group each.
  Groups(Index size, Index occupied) : parent_(size), count_(occupied) {
    std::iota(parent_.begin(), parent_.end(), Index{0});
  }

  Index count() const { return count_; }

  /// The id of a column's group, which is its first column.
  Index find(Index column) {
    while (parent_[column] != column) column = parent_[column] = parent_[parent_[column]];
    return column;
  }

  /// A quick test that may miss members, for skipping most cells.
  bool known_member(Index column, Index component) const { return parent_[column] == component; }

  /// Merges a column's group into another (-1 for none yet), and returns the id of both.
  Index join(Index column, Index other) {
    const Index own = find(column);
    if (other < 0 || own == other) return own;
    --count_;
    return parent_[std::max(own, other)] = std::min(own, other);
  }

 private:
  Buffer<Index> parent_;
  Index count_;
};

}  // namespace chimap
