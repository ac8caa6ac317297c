#include "operators/table_operator.hpp"

#include "runtime/partial_sums.hpp"

namespace chimap {

void TableOperator::standardize(Context& context, Range rows, const double* counts,
                                Index counts_stride, double* out, Index stride, double* row_squares,
                                double* column_squares) const {
  context.kernels().standardize({rows.size(), columns(), counts, counts_stride, weights().total,
                                 weights().rows.from(rows.begin), weights().columns.from(0), out,
                                 stride, row_squares, column_squares});
}

void TableOperator::pass(Context& context, Index width, const double* x, double* y,
                         double* z) const {
  const Index n = columns();
  const double *centre = weights().columns.centre.data(), *scale = weights().columns.scale.data();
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

void TableOperator::weigh_rows(Range band, const Sweep& blocks, double* products, Index row_stride,
                               Index column_stride) const {
  const double *centre = weights().rows.centre.data(), *scale = weights().rows.scale.data();
  const double per_total = 1.0 / weights().total;
  if (column_stride == 1 && blocks.x != nullptr && (blocks.y == nullptr) != (blocks.z == nullptr)) {
    // The two usual cases, on row-major blocks: S x alone, and S'S x alone.
    const auto by_rows = [&](auto width) {
      double x_mean[width.value], y_mean[width.value] = {};
      std::copy_n(blocks.x_mean, width.value, x_mean);
      for (Index i = band.begin; i < band.end; ++i) {
        double *row = products + (i - band.begin) * row_stride, y[width.value];
        const double factor = scale[i] * per_total, root = scale[i] * centre[i];
        for (Index k = 0; k < width; ++k) y[k] = factor * row[k] - root * x_mean[k];
        if (blocks.y != nullptr) {
          std::copy_n(y, width.value, blocks.y + i * width);
          continue;
        }
        for (Index k = 0; k < width; ++k) y_mean[k] += root * y[k];
        for (Index k = 0; k < width; ++k) row[k] = factor * y[k];
      }
      for (Index k = 0; blocks.z != nullptr && k < width; ++k) blocks.y_mean[k] += y_mean[k];
    };
    if (blocks.width == narrow_block) return by_rows(std::integral_constant<Index, narrow_block>{});
    return by_rows(std::integral_constant<Index, wide_block>{});
  }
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

}  // namespace chimap
