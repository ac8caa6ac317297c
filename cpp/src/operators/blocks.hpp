// Operators side by side, each times a factor: S = [f_1 S_1, f_2 S_2, ...]. It is never transposed.
#pragma once

#include <vector>

#include "operators/operator.hpp"

namespace chimap {

struct Block {
  Operator* matrix;  ///< Upright, and borrowed.
  double factor;
};

class BlockOperator final : public Operator {
 public:
  BlockOperator(Weights weights, std::vector<Block> blocks)
      : Operator(std::move(weights), false), blocks_(std::move(blocks)) {}

  void form_rows(Context& context, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override;
  Inertias inertias(Context& context) const override;
  /// Its rows are not averages of its columns, so no solver asks.
  void join_columns(Context& context, Groups& groups) const override;
  void expect_many_passes(Context& context) override;
  void pass(Context& context, Index width, const double* x, double* y, double* z) const override;

 private:
  /// Calls visit(operator, factor, first column).
  template <class Visit>
  void for_each_block(const Visit& visit) const;

  std::vector<Block> blocks_;
};

}  // namespace chimap
