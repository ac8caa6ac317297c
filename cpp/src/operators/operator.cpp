#include "operators/operator.hpp"

#include "operators/dense.hpp"
#include "operators/freeman_tukey.hpp"
#include "operators/sparse.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap {

Operator::Operator(Weights weights, bool transposed)
    : weights_(std::move(weights)), transposed_(transposed) {}

Matrix Operator::dense(Context& context, Inertias& inertias) const {
  Matrix whole(rows(), columns());
  inertias.rows = Array(rows());
  const double flops = static_cast<double>(whole.values.size()) * tuning::flops_per_streamed_cell;
  const int parts = context.parts(flops, rows());
  PartialSums column_squares(columns(), parts);
  context.parallel(parts, [&](int part) {
    double* squares = column_squares.start(part);
    const Range own = share(rows(), part, parts);
    for (Index first = own.begin; first < own.end; first += tuning::panel_lines) {
      context.checkpoint();
      form_rows(context, {first, std::min(own.end, first + tuning::panel_lines)}, whole.row(first),
                columns(), &inertias.rows[first], squares);
    }
  });
  inertias.columns = column_squares.finish();
  return whole;
}

Inertias Operator::inertias_by_panels(Context& context) const {
  const double cells = static_cast<double>(rows()) * static_cast<double>(columns());
  const int parts = context.parts(cells * tuning::flops_per_streamed_cell, rows());
  Array row_squares(rows());
  PartialSums column_squares(columns(), parts);
  context.parallel(parts, [&](int part) {
    double* squares = column_squares.start(part);
    const Range own = share(rows(), part, parts);
    Matrix panel(std::min(own.size(), tuning::panel_lines), columns());
    for (Index first = own.begin; first < own.end; first += panel.rows) {
      context.checkpoint();
      form_rows(context, {first, std::min(own.end, first + panel.rows)}, panel.data(), columns(),
                &row_squares[first], squares);
    }
  });
  return {std::move(row_squares), column_squares.finish()};
}

Matrix Operator::times(Context& context, const double* x, Index width, bool transpose) const {
  const Index block = width > 2 * narrow_block ? wide_block : narrow_block;
  Matrix in(transpose ? rows() : columns(), block, 0.0), out(transpose ? columns() : rows(), block);
  Matrix product(out.rows, width);
  for (Index first = 0; first < width; first += block) {
    const Index count = std::min(block, width - first);
    copy_columns(x + first, width, in.data(), block, in.rows, count);
    if (transpose) {
      pass(context, block, nullptr, in.data(), out.data());
    } else {
      pass(context, block, in.data(), out.data(), nullptr);
    }
    const int parts = context.parts(
        static_cast<double>(out.rows * block) * tuning::flops_per_streamed_cell, out.rows);
    context.parallel(parts, [&](int part) {
      const Range own = share(out.rows, part, parts);
      copy_columns(out.row(own.begin), block, product.row(own.begin) + first, width, own.size(),
                   count);
    });
  }
  return product;
}

Matrix overlaps(Context& context, const Matrix& a, const double* x, Index width) {
  Matrix result(a.columns, width);
  context.checkpoint();
  context.multiply(a.columns, width, a.rows, {a.data(), 1, a.columns}, x, width, result.data(),
                   width, Update::assign);
  return result;
}

static std::unique_ptr<Operator> make(Context& context, const CheckedTable& table, Weights weights,
                                      const Selection& rows, const Selection& columns,
                                      bool transposed) {
  if (transposed) weights.transpose();
  const Source source = transposed ? table.source.transposed() : table.source;
  const Selection &long_side = transposed ? columns : rows,
                  &short_side = transposed ? rows : columns;
  if (weights.residuals == ResidualKind::freeman_tukey) {
    return freeman_tukey::make(context, source, table.kinds, long_side, short_side,
                               std::move(weights), transposed);
  }
  if (source.view.sparse()) {
    TiledTable tiled(context, source, table.kinds, long_side, short_side);
    return std::make_unique<SparseOperator>(std::move(tiled), std::move(weights), transposed);
  }
  return std::make_unique<DenseOperator>(context, source, long_side, short_side, std::move(weights),
                                         transposed);
}

std::unique_ptr<Operator> make_operator(Context& context, const CheckedTable& table,
                                        Weights weights, const Selection& rows,
                                        const Selection& columns) {
  const Index n_rows = weights.rows.size(), n_columns = weights.columns.size();
  const bool transposed = n_rows == n_columns ? table.source.by_columns() : n_rows < n_columns;
  return make(context, table, std::move(weights), rows, columns, transposed);
}

std::unique_ptr<Operator> make_upright_operator(Context& context, const CheckedTable& table,
                                                Weights weights) {
  return make(context, table, std::move(weights), {}, {}, false);
}

}  // namespace chimap
