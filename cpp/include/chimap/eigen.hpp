// The host's own Eigen objects in, and results out, without copies. Only this header needs Eigen.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include "chimap/chimap.hpp"

namespace chimap {
inline namespace v1 {

/// A matrix, an array, or a block, map or transpose of one.
template <class Derived>
Table view(const Eigen::DenseBase<Derived>& dense) {
  static_assert((Derived::Flags & Eigen::DirectAccessBit) != 0, "evaluate the expression first");
  const Derived& own = dense.derived();
  return Table::strided(own.data(), own.rows(), own.cols(), own.rowStride(), own.colStride());
}

/// A compressed sparse matrix, or a map of one.
template <class Derived>
Table view(const Eigen::SparseCompressedBase<Derived>& sparse) {
  if (!sparse.isCompressed()) throw Error(CHIMAP_BAD_ARGUMENT, "call makeCompressed() first");
  const auto* values = sparse.valuePtr();
  const auto *indices = sparse.innerIndexPtr(), *offsets = sparse.outerIndexPtr();
  const Index rows = sparse.rows(), columns = sparse.cols(), entries = sparse.nonZeros();
  return Derived::IsRowMajor ? Table::csr(values, indices, offsets, rows, columns, entries)
                             : Table::csc(values, indices, offsets, rows, columns, entries);
}

/// The first layer. It is valid while the result, or a view of it, lives.
template <class T>
auto map(const View<T>& array) {
  using RowMajor = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  return Eigen::Map<const RowMajor>(array.data(), array.rows(), array.columns());
}

}  // namespace v1
}  // namespace chimap
