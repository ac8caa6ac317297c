// S of a dense table, which is read in place.
#pragma once

#include "operators/table_operator.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

class DenseOperator final : public TableOperator {
 public:
  /// A selection of rows or columns is copied.
  DenseOperator(Context& context, const Source& source, const Selection& rows,
                const Selection& columns, Weights weights, bool transposed);

  void form_rows(Context& context, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override;
  Inertias inertias(Context& context) const override;
  void join_columns(Context& context, Groups& groups) const override;
  /// Copies the table as rows of int16 or else float32, if that rounds no cell and saves traffic.
  void expect_many_passes(Context& context) override;

 private:
  void sweep(Context& context, int part, int parts, const Sweep& blocks) const override;
  double pass_flops() const override;

  /// Whether it could, without changing a cell.
  template <class Narrow, class Kernel>
  bool narrow_to(Context& context, Number number, Kernel narrow);

  void sweep_by_rows(Context& context, Range own, const Sweep& blocks) const;
  void sweep_by_columns(Context& context, Range own, const Sweep& blocks) const;

  /// Calls visit(rows, counts) on bands that fit in the cache, until it returns false.
  template <class Visit>
  void for_each_band(Context& context, int part, int parts, const Visit& visit) const;

  Source source_;
  Matrix selected_;
  Buffer<std::byte> narrow_;
};

}  // namespace chimap
