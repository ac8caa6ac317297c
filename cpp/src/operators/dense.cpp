#include "operators/dense.hpp"

#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap {

DenseOperator::DenseOperator(Context& context, const Source& source, const Selection& rows,
                             const Selection& columns, Weights weights, bool transposed)
    : TableOperator(std::move(weights), transposed), source_(source) {
  if (!rows && !columns) return;
  const Index m = this->rows(), n = this->columns();
  require_memory(8.0 * static_cast<double>(m) * static_cast<double>(n), "a copy of the subset",
                 "choose a smaller one");
  selected_ = Matrix(m, n);
  const auto position = [](const Selection& selection, Index k) {
    return selection ? (*selection)[static_cast<std::size_t>(k)] : k;
  };
  Array scratch;
  for (Index i = 0; i < m; ++i) {
    context.checkpoint();
    const Index row = position(rows, i);
    const Strided line =
        source.block(context.kernels(), {row, row + 1}, {0, source.view.columns}, scratch);
    for (Index j = 0; j < n; ++j) selected_(i, j) = line.data[position(columns, j)];
  }
  source_ = {{Storage::dense, m, n, Number::float64, selected_.data(), n, 1}};
}

template <class Narrow, class Kernel>
bool DenseOperator::narrow_to(Context& context, Number number, Kernel narrow) {
  const Index m = rows(), n = columns(), stride = padded(n);
  auto* cells = reinterpret_cast<Narrow*>(narrow_.data());
  std::atomic<bool> exact{true};
  const Index height = source_.by_columns() ? 512 : 8, width = tuning::cached_cells / height;
  const int parts = context.parts(pass_flops(), m);
  context.parallel(parts, [&](int part) {
    const Range own = share(m, part, parts, widest_vector);
    Array scratch;
    for (Index i = own.begin; i < own.end && exact; i += height) {
      for (Index j = 0; j < n && exact; j += width) {
        context.checkpoint();
        const Range band{i, std::min(own.end, i + height)}, span{j, std::min(n, j + width)};
        const Strided block = source_.block(context.kernels(), band, span, scratch);
        if (!narrow(block.data, block.row_stride, band.size(), span.size(), cells + i * stride + j,
                    stride))
          exact = false;
      }
    }
  });
  if (!exact) return false;
  source_ = {{Storage::dense, m, n, number, narrow_.data(), stride, 1}};
  selected_ = {};
  return true;
}

void DenseOperator::expect_many_passes(Context& context) {
  const double cells = static_cast<double>(rows()) * static_cast<double>(padded(columns()));
  const std::size_t size = size_of(source_.view.number);
  if (narrow_.size() > 0 || size < 4 || cells < tuning::least_narrowed_cells ||
      cells > tuning::most_narrowed_cells || !has_memory(16.0 * cells)) {
    return;
  }
  // Both attempts share the memory, of which only what they touch is taken.
  const bool floats_gain = size == 8 || source_.by_columns();
  narrow_ = Buffer<std::byte>(static_cast<Index>(cells) * (floats_gain ? 4 : 2));
  const Kernels& kernels = context.kernels();
  if (narrow_to<std::int16_t>(context, Number::int16, kernels.narrow_to_shorts)) return;
  if (!floats_gain || !narrow_to<float>(context, Number::float32, kernels.narrow)) narrow_ = {};
}

double DenseOperator::pass_flops() const {
  return static_cast<double>(rows()) * static_cast<double>(columns()) *
         tuning::flops_per_dense_pass_cell;
}

template <class Visit>
void DenseOperator::for_each_band(Context& context, int part, int parts, const Visit& visit) const {
  // A band of a table stored the other way round is a short run of each column; longer runs are
  // worth leaving the cache for.
  const Index least = source_.by_columns() ? 64 : 16;
  const Index height = std::clamp<Index>(tuning::cached_cells / columns() / 8 * 8, least, 256);
  const Range own = share(rows(), part, parts, 8);
  Array scratch;
  for (Index first = own.begin; first < own.end; first += height) {
    context.checkpoint();
    const Range band{first, std::min(own.end, first + height)};
    if (!visit(band, source_.block(context.kernels(), band, {0, columns()}, scratch))) return;
  }
}

void DenseOperator::form_rows(Context& context, Range rows, double* out, Index stride,
                              double* row_squares, double* column_squares) const {
  const double* counts = out;
  Index counts_stride = stride;
  if (source_.plain() && source_.view.column_stride == 1) {
    counts_stride = source_.view.row_stride;
    counts = static_cast<const double*>(source_.view.values) + rows.begin * counts_stride;
  } else {
    source_.copy_block(context.kernels(), rows, {0, columns()}, out, stride);
  }
  standardize(context, rows, counts, counts_stride, out, stride, row_squares, column_squares);
}

Inertias DenseOperator::inertias(Context& context) const {
  const int parts = context.parts(pass_flops(), rows());
  Array row_squares(rows());
  PartialSums column_squares(columns(), parts);
  context.parallel(parts, [&](int part) {
    double* own = column_squares.start(part);
    for_each_band(context, part, parts, [&](Range band, const Strided& counts) {
      standardize(context, band, counts.data, counts.row_stride, nullptr, 0,
                  &row_squares[band.begin], own);
      return true;
    });
  });
  return {std::move(row_squares), column_squares.finish()};
}

void DenseOperator::join_columns(Context& context, Groups& groups) const {
  for_each_band(context, 0, 1, [&](Range band, const Strided& counts) {
    for (Index i = 0; i < band.size(); ++i) {
      const double* row = counts.data + i * counts.row_stride;
      Index component = -1;
      for (Index j = 0, n = columns(); j < n; ++j) {
        if (!groups.known_member(j, component) && row[j] != 0.0)
          component = groups.join(j, component);
      }
    }
    return groups.count() > 1;
  });
}

/// A few rows meet x and then z while they are in the cache, so the table is read once.
void DenseOperator::sweep_by_rows(Context& context, Range own, const Sweep& blocks) const {
  const Kernels& kernels = context.kernels();
  const Index n = columns(), width = blocks.width, stride = padded(n) | widest_vector;
  Matrix x(width, stride), z(width, stride, 0.0), products(tuning::streamed_lines, width);
  if (blocks.x != nullptr) {
    kernels.convert(Number::float64, blocks.x, 1, width, width, n, 1.0, x.data(), stride);
  }
  Array scratch;
  for (Index first = own.begin, count = 0; first < own.end; first += products.rows) {
    if (count++ % 16 == 0) context.checkpoint();
    const Range band{first, std::min(own.end, first + products.rows)};
    const Lines counts = source_.lines(kernels, band, {0, n}, scratch);
    const auto with = [&](Matrix& block) -> BlockProduct {
      return {counts.data,
              band.size(),
              counts.stride,
              block.data(),
              width,
              stride,
              n,
              products.data(),
              counts.number,
              counts.in_place && band.end + band.size() <= own.end};
    };
    std::fill(products.values.begin(), products.values.end(), 0.0);
    if (blocks.x != nullptr) kernels.add_overlaps(with(x));
    weigh_rows(band, blocks, products.data(), width, 1);
    if (blocks.z != nullptr) kernels.add_combinations(with(z));
  }
  if (blocks.z != nullptr) {
    kernels.convert(Number::float64, z.data(), 1, stride, n, width, 1.0, blocks.z, width);
  }
}

/// Long runs of the columns are read twice, which costs less than gathering short rows once.
void DenseOperator::sweep_by_columns(Context& context, Range own, const Sweep& blocks) const {
  const Kernels& kernels = context.kernels();
  const Source columns_first = source_.transposed();
  const Index width = blocks.width;
  Matrix products(width, padded(std::min(own.size(), tuning::stretch)) | widest_vector);
  Array scratch;
  for (Index first = own.begin; first < own.end; first += tuning::stretch) {
    const Range band{first, std::min(own.end, first + tuning::stretch)};
    const auto over_columns = [&](auto kernel, double* by_column) {
      for (Index j = 0; j < columns(); j += tuning::streamed_lines) {
        context.checkpoint();
        const Range some{j, std::min(columns(), j + tuning::streamed_lines)};
        const Lines counts = columns_first.lines(kernels, some, band, scratch);
        kernel({counts.data, some.size(), counts.stride, products.data(), width, products.columns,
                band.size(), by_column + j * width, counts.number});
      }
    };
    std::fill(products.values.begin(), products.values.end(), 0.0);
    if (blocks.x != nullptr) over_columns(kernels.add_combinations, blocks.x);
    weigh_rows(band, blocks, products.data(), 1, products.columns);
    if (blocks.z != nullptr) over_columns(kernels.add_overlaps, blocks.z);
  }
}

void DenseOperator::sweep(Context& context, int part, int parts, const Sweep& blocks) const {
  const Range own = share(rows(), part, parts, widest_vector);
  if (source_.by_columns()) return sweep_by_columns(context, own, blocks);
  sweep_by_rows(context, own, blocks);
}

}  // namespace chimap
