// L R', or what is left of another operator without it. Canonical CA splits S into the two.
#pragma once

#include "operators/operator.hpp"

namespace chimap {

class LowRankOperator final : public Operator {
 public:
  /// L R', for a row of L and of R for each row and each column.
  LowRankOperator(Weights weights, Matrix left, Matrix right);
  /// whole - L R'. If `cheap_to_form`, its inertias are added up cell by cell, where nothing
  /// cancels.
  LowRankOperator(const Operator& whole, bool cheap_to_form, Weights weights, Matrix left,
                  Matrix right);

  void form_rows(Context& context, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override;
  Inertias inertias(Context& context) const override;
  /// A low-rank term reaches every cell.
  void join_columns(Context& context, Groups& groups) const override;
  void pass(Context& context, Index width, const double* x, double* y, double* z) const override;

 private:
  /// Adds this operator's low-rank part of S x, or of S'x, to `out`.
  void add_product(Context& context, Index width, const double* x, double* out,
                   bool transpose) const;
  Array squares_by_expansion(Context& context, Array whole, bool of_columns) const;

  const Operator* whole_ = nullptr;
  bool cheap_to_form_ = true;
  Matrix left_, right_;
  Matrix right_rows_;  ///< R'
};

}  // namespace chimap
