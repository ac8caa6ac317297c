// The matrix S that every method decomposes, without forming it.
#pragma once

#include <memory>

#include "operators/groups.hpp"
#include "operators/weights.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// Sums of squares along the rows and the columns of S.
struct Inertias {
  Array rows;
  Array columns;
};

/// A table's operator is tall: that of a wide table is the transpose of the table's S. So the
/// solvers work on the columns, the short side, and know nothing of the table's orientation.
class Operator {
 public:
  Operator(Weights weights, bool transposed);
  virtual ~Operator() = default;

  Index rows() const { return weights_.rows.size(); }
  Index columns() const { return weights_.columns.size(); }
  const Weights& weights() const { return weights_; }
  /// Whether its rows are the table's columns.
  bool transposed() const { return transposed_; }
  /// The operator is unusable afterwards.
  Weights release_weights() { return std::move(weights_); }

  /// Writes some rows of S, `stride` apart, and their sums of squares. The centre is subtracted
  /// cell by cell, so nothing cancels later.
  virtual void form_rows(Context& context, Range rows, double* out, Index stride,
                         double* row_squares, double* column_squares) const = 0;

  /// All of S.
  Matrix dense(Context& context, Inertias& inertias) const;

  virtual Inertias inertias(Context& context) const = 0;

  /// Whether S'S comes cheaper than by forming S; and then S'S, padded for Eigenpairs.
  virtual bool has_direct_gram() const { return false; }
  virtual Array direct_gram(Context&) const { return {}; }

  /// Whether direct_gram() gave a difference, with errors the size of the uncentred table's.
  virtual bool gram_is_uncentred() const { return false; }

  /// Joins the columns that have non-zero cells in the same row.
  virtual void join_columns(Context& context, Groups& groups) const = 0;

  /// Lets it make a copy of the table that is quicker to read.
  virtual void expect_many_passes(Context&) {}

  /// One pass over the table, on row-major blocks that are narrow_block or wide_block wide. With x
  /// it computes S x, and keeps that in y unless y is null. With z it computes z = S'(S x), or z =
  /// S'y if there is no x.
  virtual void pass(Context& context, Index width, const double* x, double* y, double* z) const = 0;

  /// Whether pass() also takes a single_block, with x and z, to the accuracy of float32.
  virtual bool has_single_pass() const { return false; }

  /// S x, or S'x, for a row-major x of any width.
  virtual Matrix times(Context& context, const double* x, Index width, bool transpose) const;

 protected:
  /// From the cells of S, where nothing cancels.
  Inertias inertias_by_panels(Context& context) const;

 private:
  Weights weights_;
  bool transposed_;
};

/// The operator of the selected cells of a table. `weights` are those of the selection.
std::unique_ptr<Operator> make_operator(Context& context, const CheckedTable& table,
                                        Weights weights, const Selection& rows = {},
                                        const Selection& columns = {});

/// Of a whole table, with its rows as the rows whatever its shape.
std::unique_ptr<Operator> make_upright_operator(Context& context, const CheckedTable& table,
                                                Weights weights);

/// A'x, for a row-major x, on this thread.
Matrix overlaps(Context& context, const Matrix& a, const double* x, Index width);

/// Copies `count` columns between row-major matrices.
inline void copy_columns(const double* from, Index from_stride, double* to, Index to_stride,
                         Index rows, Index count) {
  for (Index i = 0; i < rows; ++i) {
    for (Index k = 0; k < count; ++k) to[i * to_stride + k] = from[i * from_stride + k];
  }
}

}  // namespace chimap
