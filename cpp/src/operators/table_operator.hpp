// What the operators of dense and of sparse tables share: the weights around a product with N.
#pragma once

#include "operators/operator.hpp"

namespace chimap {

class TableOperator : public Operator {
 public:
  using Operator::Operator;

  void pass(Context& context, Index width, const double* x, double* y, double* z) const override;

 protected:
  /// pass() on one part of the rows, with the columns' weights left out. With x,
  /// y_i = scale_i (N_i x / n - centre_i x_mean); without it, y is read. With z,
  /// z = sum of N_i' scale_i y_i / n and y_mean = sum of centre_i scale_i y_i; both start at 0.
  struct Sweep {
    Index width;
    double* x;
    const double* x_mean;
    double* y;
    double* z;
    double* y_mean;
  };
  virtual void sweep(Context& context, int part, int parts, const Sweep& blocks) const = 0;
  virtual double pass_flops() const = 0;

  /// The rows' part in a sweep: from N x in `products` to y, and on to what N' is applied to.
  void weigh_rows(Range band, const Sweep& blocks, double* products, Index row_stride,
                  Index column_stride) const;

  /// Turns counts in some rows into S. See Standardization.
  void standardize(Context& context, Range rows, const double* counts, Index counts_stride,
                   double* out, Index stride, double* row_squares, double* column_squares) const;
};

}  // namespace chimap
