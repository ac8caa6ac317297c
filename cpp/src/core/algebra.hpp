// Array and Matrix as Eigen sees them, without a copy, so that a method reads like its equation.
//
// Eigen is built for the baseline instruction set and runs on one thread, so kernels/ never
// includes this, and matrix products go to product(). Keep results in an Array or a Matrix; an
// Eigen matrix that owns memory may need an EigenBlocks.
#pragma once

#include "core/array.hpp"
#include "core/embedded_eigen.hpp"

namespace chimap {

using RowMajorMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using VectorMap = Eigen::Map<Eigen::VectorXd>;
using ConstVectorMap = Eigen::Map<const Eigen::VectorXd>;
using MatrixMap = Eigen::Map<RowMajorMatrix>;
using ConstMatrixMap = Eigen::Map<const RowMajorMatrix>;

/// A column vector.
inline VectorMap as_eigen(Array& array) { return {array.data(), array.size()}; }
inline ConstVectorMap as_eigen(const Array& array) { return {array.data(), array.size()}; }

inline MatrixMap as_eigen(Matrix& matrix) { return {matrix.data(), matrix.rows, matrix.columns}; }
inline ConstMatrixMap as_eigen(const Matrix& matrix) {
  return {matrix.data(), matrix.rows, matrix.columns};
}

/// The value of a vector expression.
template <class Expression>
Array to_array(const Eigen::DenseBase<Expression>& expression) {
  Array array(expression.size());
  as_eigen(array) = expression.derived().matrix();
  return array;
}

/// The value of a matrix expression.
template <class Expression>
Matrix to_matrix(const Eigen::DenseBase<Expression>& expression) {
  Matrix matrix(expression.rows(), expression.cols());
  as_eigen(matrix).noalias() = expression.derived().matrix();
  return matrix;
}

}  // namespace chimap
