#include "operators/operator.hpp"

#include "operators/dense.hpp"
#include "operators/sparse.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap {

Operator::Operator(Weights weights, bool transposed)
    : weights_(std::move(weights)), transposed_(transposed) {}

void Operator::standardize(Context& context, Range rows, const double* counts, Index counts_stride,
                           double* out, Index stride, double* row_squares,
                           double* column_squares) const {
  context.kernels().standardize({rows.size(), columns(), counts, counts_stride, weights_.total,
                                 weights_.rows.from(rows.begin), weights_.columns.from(0), out,
                                 stride, row_squares, column_squares});
}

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

void Operator::pass(Context& context, Index width, const double* x, double* y, double* z) const {
  const Index n = columns();
  const double *centre = weights_.columns.centre.data(), *scale = weights_.columns.scale.data();
  Array scaled;
  double x_mean[wide_block] = {};
  if (x != nullptr) {
    scaled = Array(n * width);
    for (Index j = 0; j < n; ++j) {
      for (Index k = 0; k < width; ++k) {
        scaled[j * width + k] = scale[j] * x[j * width + k];
        x_mean[k] += centre[j] * scaled[j * width + k];
      }
    }
  }
  const int parts = context.parts(pass_flops(), rows());
  // The last row of the sums is y_mean.
  PartialSums sums(z != nullptr ? (n + 1) * width : 0, parts);
  context.parallel(parts, [&](int part) {
    double* own = z != nullptr ? sums.start(part) : nullptr;
    sweep(context, part, parts,
          {width, scaled.data(), x_mean, y, own, own ? own + n * width : nullptr});
  });
  if (z == nullptr) return;
  const Array total = sums.finish();
  const double* y_mean = total.data() + n * width;
  for (Index j = 0; j < n; ++j) {
    for (Index k = 0; k < width; ++k) {
      z[j * width + k] = scale[j] * (total[j * width + k] - centre[j] * y_mean[k]);
    }
  }
}

void Operator::weigh_rows(Range band, const Sweep& blocks, double* products, Index row_stride,
                          Index column_stride) const {
  const double *centre = weights_.rows.centre.data(), *scale = weights_.rows.scale.data();
  const double per_total = 1.0 / weights_.total;
  for (Index k = 0; k < blocks.width; ++k) {
    const double x_mean = blocks.x_mean[k];
    double y_mean = 0.0;
    for (Index i = band.begin; i < band.end; ++i) {
      double& product = products[(i - band.begin) * row_stride + k * column_stride];
      const double y = blocks.x != nullptr ? scale[i] * (per_total * product - centre[i] * x_mean)
                                           : blocks.y[i * blocks.width + k];
      if (blocks.y != nullptr) blocks.y[i * blocks.width + k] = y;
      y_mean += centre[i] * scale[i] * y;
      product = scale[i] * per_total * y;
    }
    if (blocks.z != nullptr) blocks.y_mean[k] += y_mean;
  }
}

Matrix Operator::times(Context& context, const double* x, Index width, bool transpose) const {
  const Index block = width > narrow_block ? wide_block : narrow_block;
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
    copy_columns(out.data(), block, product.data() + first, width, out.rows, count);
  }
  return product;
}

std::unique_ptr<Operator> make_operator(Context& context, const CheckedTable& table,
                                        Weights weights, const Selection& rows,
                                        const Selection& columns) {
  const Index n_rows = weights.rows.size(), n_columns = weights.columns.size();
  const bool turn = n_rows == n_columns ? table.source.by_columns() : n_rows < n_columns;
  if (turn) weights.transpose();
  const Source source = turn ? table.source.transposed() : table.source;
  const Selection &long_side = turn ? columns : rows, &short_side = turn ? rows : columns;
  if (source.view.sparse()) {
    TiledTable tiled(context, source, table.kinds, long_side, short_side);
    return std::make_unique<SparseOperator>(std::move(tiled), std::move(weights), turn);
  }
  return std::make_unique<DenseOperator>(context, source, long_side, short_side, std::move(weights),
                                         turn);
}

}  // namespace chimap
