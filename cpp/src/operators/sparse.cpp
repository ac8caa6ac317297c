#include "operators/sparse.hpp"

#include <cmath>

#include "runtime/partial_sums.hpp"

namespace chimap {
namespace {

/// A coarse part and a remainder.
using Pair = double __attribute__((vector_size(16)));

/// A zero cell adds u_i v_j to the inertia, where u and v are (scale * centre)^2. The zeros of a
/// line are therefore worth "all of v, less the v of its entries", a difference that would lose
/// every digit for a line that is nearly full. So each v is split into a coarse part, on a grid
/// where sums are exact, and a remainder too small for its own rounding to matter.
class ZeroCells {
 public:
  explicit ZeroCells(const Side& side)
      : side_(side), anchor_(std::ldexp(4.0, std::ilogb(side.centre_norm_squared() + 1e-300))) {
    for (Index i = 0; i < side.size(); ++i) all_ += split(i);
  }

  double weight(Index i) const {
    const double root = side_.scale[i] * side_.centre[i];
    return root * root;
  }

  Pair split(Index i) const {
    const double coarse = (weight(i) + anchor_) - anchor_;
    return Pair{coarse, weight(i) - coarse};
  }

  double all_but(Pair entries) const {
    return std::max(0.0, (all_[0] - entries[0]) + (all_[1] - entries[1]));
  }

 private:
  const Side& side_;
  double anchor_;
  Pair all_{};
};

}  // namespace

double SparseOperator::pass_flops() const {
  return static_cast<double>(table_.entries()) * tuning::flops_per_sparse_pass_entry +
         static_cast<double>(rows()) * tuning::flops_per_sparse_pass_line;
}

void SparseOperator::scatter_rows(Range rows, double* out, Index stride) const {
  for (Index i = 0; i < rows.size(); ++i) std::fill_n(out + i * stride, columns(), 0.0);
  table_.for_each_segment(rows, [&](const auto entries) {
    double* row = out + (entries.row - rows.begin) * stride;
    for (Index k = 0; k < entries.size; ++k) row[entries.column(k)] = entries.value(k);
  });
}

void SparseOperator::form_rows(Context& context, Range rows, double* out, Index stride,
                               double* row_squares, double* column_squares) const {
  scatter_rows(rows, out, stride);
  standardize(context, rows, out, stride, out, stride, row_squares, column_squares);
}

Inertias SparseOperator::inertias(Context& context) const {
  const Side &row_side = weights().rows, &column_side = weights().columns;
  const ZeroCells row_zeros(row_side), column_zeros(column_side);
  // What an entry reads of its column shares a cache line, as does what it adds to.
  Matrix known(columns(), 4);
  for (Index j = 0; j < columns(); ++j) {
    *reinterpret_cast<Pair*>(known.row(j)) = column_zeros.split(j);
    known(j, 2) = column_side.centre[j];
    known(j, 3) = column_side.scale[j];
  }
  Inertias inertias{Array(rows()), Array(columns())};
  const int parts = context.parts(pass_flops(), table_.bands());
  PartialSums partial(4 * columns(), parts);
  context.parallel(parts, [&](int part) {
    struct Row {
      Pair split;
      double expected, factor;
      Pair entries;
      double squares;
    };
    double* sums = partial.start(part);
    Buffer<Row> state(table_.most_band_height());
    const Range own = table_.share(part, parts);
    for (Index b = own.begin; b < own.end; ++b) {
      context.checkpoint();
      const Range band = table_.rows_of(b);
      for (Index i = band.begin; i < band.end; ++i) {
        state[i - band.begin] = {row_zeros.split(i), weights().total * row_side.centre[i],
                                 row_side.scale[i] / weights().total, Pair{}, 0.0};
      }
      table_.for_each_segment(band, [&, sums, known = known.data()](const auto entries) {
        Row row = state[entries.row - band.begin];
        for (Index k = 0; k < entries.size; ++k) {
          const double* column = known + 4 * entries.column(k);
          double* sum = sums + 4 * entries.column(k);
          const double residual =
              (entries.value(k) - row.expected * column[2]) * row.factor * column[3];
          row.entries += *reinterpret_cast<const Pair*>(column);
          row.squares += residual * residual;
          *reinterpret_cast<Pair*>(sum) += row.split;
          sum[2] += residual * residual;
        }
        state[entries.row - band.begin] = row;
      });
      for (Index i = band.begin; i < band.end; ++i) {
        const Row& row = state[i - band.begin];
        inertias.rows[i] = row.squares + row_zeros.weight(i) * column_zeros.all_but(row.entries);
      }
    }
  });
  const Array sums = partial.finish();
  for (Index j = 0; j < columns(); ++j) {
    const double* sum = &sums[4 * j];
    inertias.columns[j] = sum[2] + column_zeros.weight(j) * row_zeros.all_but(Pair{sum[0], sum[1]});
  }
  return inertias;
}

void SparseOperator::join_columns(Context& context, Groups& groups) const {
  const int parts = context.parts(pass_flops() / 2, table_.bands());
  std::vector<Groups> others;
  for (int part = 1; part < parts; ++part) others.emplace_back(columns(), groups.count());
  std::atomic<bool> connected{false};
  context.parallel(parts, [&](int part) {
    Groups& own = part == 0 ? groups : others[static_cast<std::size_t>(part - 1)];
    for (auto [b, end] = table_.share(part, parts); b < end && !connected; ++b) {
      context.checkpoint();
      const Range band = table_.rows_of(b);
      Buffer<Index> components(band.size(), -1);
      table_.for_each_segment(band, [&](const auto entries) {
        Index component = components[entries.row - band.begin];
        if (component >= 0) component = own.find(component);
        for (Index k = 0; k < entries.size; ++k) {
          const Index j = entries.column(k);
          if (!own.known_member(j, component)) component = own.join(j, component);
        }
        components[entries.row - band.begin] = component;
      });
      if (own.count() <= 1) connected = true;
    }
  });
  for (Groups& other : others) {
    for (Index j = 0; j < columns(); ++j) groups.join(j, groups.find(other.find(j)));
  }
}

bool SparseOperator::has_single_pass() const {
  return weights().total < tuning::single_total && weights().total > 1 / tuning::single_total;
}

void SparseOperator::sweep(Context& context, int part, int parts, const Sweep& blocks) const {
  const Range own = table_.share(part, parts);
  if (blocks.width == single_block) return sweep_in_single(context, own, blocks);
  const Index width = blocks.width;
  Array products(table_.most_band_height() * width);
  for (Index b = own.begin; b < own.end; ++b) {
    context.checkpoint();
    const auto multiply = [&](bool transposed, double* by_column) {
      table_.multiply(context.kernels(), b, transposed, width, products.data(), by_column);
    };
    std::fill_n(products.begin(), table_.rows_of(b).size() * width, 0.0);
    if (blocks.x != nullptr) multiply(false, blocks.x);
    centre_rows(context, table_.rows_of(b), blocks, products.data());
    if (blocks.z != nullptr) multiply(true, blocks.z);
  }
}

/// Only the products with N are in single precision.
void SparseOperator::sweep_in_single(Context& context, Range bands, const Sweep& blocks) const {
  const Kernels& kernels = context.kernels();
  const auto narrow = [&](const double* from, Index count, float* to) {
    kernels.narrow(from, 0, 1, count * single_block, to, 0);
  };
  const auto widen = [&](const float* from, Index count, double* to) {
    kernels.convert(Number::float32, from, 0, 1, 1, count * single_block, 1.0, to, 0);
  };
  Buffer<float> x(columns() * single_block), z(x.size(), 0.0f);
  Buffer<float> products(table_.most_band_height() * single_block);
  Array weighed(tuning::panel_lines * single_block);
  narrow(blocks.x, columns(), x.data());
  for (Index b = bands.begin; b < bands.end; ++b) {
    context.checkpoint();
    const Range band = table_.rows_of(b);
    std::fill_n(products.begin(), band.size() * single_block, 0.0f);
    table_.multiply(kernels, b, false, single_block, products.data(), x.data());
    for (Index first = band.begin; first < band.end; first += tuning::panel_lines) {
      const Range some{first, std::min(band.end, first + tuning::panel_lines)};
      float* own = &products[(first - band.begin) * single_block];
      widen(own, some.size(), weighed.data());
      centre_rows(context, some, blocks, weighed.data());
      narrow(weighed.data(), some.size(), own);
    }
    table_.multiply(kernels, b, true, single_block, products.data(), z.data());
  }
  widen(z.data(), columns(), blocks.z);
}

}  // namespace chimap
