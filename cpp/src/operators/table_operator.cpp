#include "operators/table_operator.hpp"

#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

template <Index N>
using Fixed = std::integral_constant<Index, N>;

/// Calls use(width) with the width of a block as a constant, which lets loops over it vanish.
template <class Use>
void with_width(Index width, const Use& use) {
  if (width == single_block) return use(Fixed<single_block>{});
  width == narrow_block ? use(Fixed<narrow_block>{}) : use(Fixed<wide_block>{});
}

}  // namespace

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
  const int parts = context.parts(pass_flops(), rows());
  const int column_parts = context.parts(
      static_cast<double>(n * width) * tuning::flops_per_streamed_cell, std::min<Index>(n, parts));
  Array scaled, x_mean;
  if (x != nullptr) {
    scaled = Array(n * width);
    PartialSums means(width, column_parts);
    context.parallel(column_parts, [&](int part) {
      with_width(width, [&](auto fixed) {
        double* __restrict out = scaled.data(), mean[fixed.value] = {};
        for (auto [j, end] = share(n, part, column_parts); j < end; ++j) {
          for (Index k = 0; k < fixed; ++k)
            mean[k] += centre[j] * (out[j * fixed + k] = scale[j] * x[j * fixed + k]);
        }
        std::copy_n(mean, fixed.value, means.start(part));
      });
    });
    x_mean = means.finish();
  }
  PartialSums sums(z != nullptr ? n * width : 0, parts), means(width, parts);
  context.parallel(parts, [&](int part) {
    sweep(context, part, parts,
          {width, scaled.data(), x_mean.data(), y, z ? sums.start(part) : nullptr,
           z ? means.start(part) : nullptr});
  });
  if (z == nullptr) return;
  const Array y_mean = means.finish();
  context.parallel(column_parts, [&](int part) {
    const Range own = share(n, part, column_parts);
    const double* total = sums.finish(own.begin * width, own.end * width);
    with_width(width, [&](auto fixed) {
      double* __restrict out = z, mean[fixed.value];
      std::copy_n(y_mean.data(), fixed.value, mean);
      for (Index j = own.begin; j < own.end; ++j) {
        for (Index k = 0; k < fixed; ++k)
          out[j * fixed + k] = scale[j] * (total[j * fixed + k] - centre[j] * mean[k]);
      }
    });
  });
}

void TableOperator::weigh_rows(Range band, const Sweep& blocks, double* products, Index row_stride,
                               Index column_stride) const {
  const double *centre = weights().rows.centre.data(), *scale = weights().rows.scale.data();
  const double per_total = 1.0 / weights().total;
  const auto weigh = [&](auto width, auto step) {
    double x_mean[width.value] = {}, y_mean[width.value] = {};
    if (blocks.x != nullptr) std::copy_n(blocks.x_mean, width.value, x_mean);
    for (Index i = band.begin; i < band.end; ++i) {
      double *row = products + (i - band.begin) * row_stride, y[width.value];
      const double factor = scale[i] * per_total, root = scale[i] * centre[i];
      if (blocks.x != nullptr) {
        for (Index k = 0; k < width; ++k) y[k] = factor * row[k * step] - root * x_mean[k];
        if (blocks.y != nullptr) std::copy_n(y, width.value, blocks.y + i * width);
      } else {
        std::copy_n(blocks.y + i * width, width.value, y);
      }
      if (blocks.z == nullptr) continue;
      for (Index k = 0; k < width; ++k) y_mean[k] += root * y[k];
      for (Index k = 0; k < width; ++k) row[k * step] = factor * y[k];
    }
    for (Index k = 0; blocks.z != nullptr && k < width; ++k) blocks.y_mean[k] += y_mean[k];
  };
  with_width(blocks.width, [&](auto width) {
    column_stride == 1 ? weigh(width, Fixed<1>{}) : weigh(width, column_stride);
  });
}

}  // namespace chimap
