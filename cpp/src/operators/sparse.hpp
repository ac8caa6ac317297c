// S of a sparse table. Only form_rows() visits the zeros, and only a few rows at a time.
#pragma once

#include "operators/table_operator.hpp"
#include "runtime/tuning.hpp"
#include "tables/tiled.hpp"

namespace chimap {

class SparseOperator : public TableOperator {
 public:
  SparseOperator(TiledTable table, Weights weights, bool transposed)
      : TableOperator(std::move(weights), transposed), table_(std::move(table)) {}

  void form_rows(Context& context, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override;
  Inertias inertias(Context& context) const override;
  bool has_direct_gram() const override;
  Array direct_gram(Context& context) const override { return gram_with(context, weights()); }
  bool gram_is_uncentred() const override { return has_direct_gram(); }
  void join_columns(Context& context, Groups& groups) const override;

  bool has_single_pass() const override;

 protected:
  const TiledTable& table() const { return table_; }
  /// Writes some rows of the tiles, with their zeros.
  void scatter_rows(Range rows, double* out, Index stride) const;
  /// direct_gram(), for any weights.
  Array gram_with(Context& context, const Weights& weights) const;

  void sweep(Context& context, int part, int parts, const Sweep& blocks) const final;
  double pass_flops() const final;
  /// The step between the two products of a sweep; see weigh_rows().
  virtual void centre_rows(Context&, Range band, const Sweep& blocks, double* products) const {
    weigh_rows(band, blocks, products, blocks.width, 1);
  }

 private:
  double direct_gram_flops() const;
  void sweep_in_single(Context& context, Range bands, const Sweep& blocks) const;

  TiledTable table_;
};

}  // namespace chimap
