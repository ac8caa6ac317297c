#include "operators/sparse.hpp"

#include <cmath>

#include "runtime/partial_sums.hpp"

namespace chimap {
namespace {

constexpr Index rows_between_checkpoints = 1024;

/// A zero cell adds u_i v_j to the inertia, where u and v are (scale * centre)^2. The zeros of a
/// line are therefore worth "all of v, less the v of its entries", a difference that would lose
/// every digit for a line that is nearly full. So each v is split into a coarse part, on a grid
/// where sums are exact, and a remainder too small for its own rounding to matter.
class ZeroCells {
 public:
  struct Split {
    double coarse = 0.0;
    double fine = 0.0;
  };

  explicit ZeroCells(const Side& side)
      : side_(side), anchor_(std::ldexp(4.0, std::ilogb(side.centre_norm_squared() + 1e-300))) {
    for (Index i = 0; i < side.size(); ++i) {
      const Split part = split(i);
      all_.coarse += part.coarse;
      all_.fine += part.fine;
    }
  }

  double weight(Index i) const {
    const double root = side_.scale[i] * side_.centre[i];
    return root * root;
  }

  Split split(Index i) const {
    const double coarse = (weight(i) + anchor_) - anchor_;
    return {coarse, weight(i) - coarse};
  }

  double all_but(const Split& entries) const {
    return std::max(0.0, (all_.coarse - entries.coarse) + (all_.fine - entries.fine));
  }

 private:
  const Side& side_;
  double anchor_;
  Split all_;
};

}  // namespace

double SparseOperator::pass_flops() const {
  return static_cast<double>(table_.entries()) * tuning::flops_per_sparse_pass_entry +
         static_cast<double>(rows()) * tuning::flops_per_sparse_pass_line;
}

void SparseOperator::form_rows(Context& context, Range rows, double* out, Index stride,
                               double* row_squares, double* column_squares) const {
  const PackedLines lines = table_.lines();
  table_.with_types([&](const auto* indices, const auto* values) {
    for (Index i = rows.begin; i < rows.end; ++i) {
      double* row = out + (i - rows.begin) * stride;
      std::fill_n(row, columns(), 0.0);
      for (Index k = lines.begin[i]; k < lines.end[i]; ++k) row[indices[k]] = values[k];
    }
  });
  standardize(context, rows, out, stride, out, stride, row_squares, column_squares);
}

Inertias SparseOperator::inertias(Context& context) const {
  const Side &row_side = weights().rows, &column_side = weights().columns;
  const ZeroCells row_zeros(row_side), column_zeros(column_side);
  // What an entry reads of its column shares a cache line, as does what it adds to.
  Matrix known(columns(), 4);
  for (Index j = 0; j < columns(); ++j) {
    const ZeroCells::Split split = column_zeros.split(j);
    known(j, 0) = split.coarse;
    known(j, 1) = split.fine;
    known(j, 2) = column_side.centre[j];
    known(j, 3) = column_side.scale[j];
  }
  Inertias inertias{Array(rows()), Array(columns())};
  const PackedLines lines = table_.lines();
  const int parts = context.parts(pass_flops(), rows());
  PartialSums partial(4 * columns(), parts);
  table_.with_types([&](const auto* indices, const auto* values) {
    context.parallel(parts, [&](int part) {
      double* sums = partial.start(part);
      const Range own = table_.share(part, parts);
      for (Index i = own.begin; i < own.end; ++i) {
        if (i % rows_between_checkpoints == 0) context.checkpoint();
        const double expected = weights().total * row_side.centre[i];
        const double factor = row_side.scale[i] / weights().total;
        const ZeroCells::Split row = row_zeros.split(i);
        ZeroCells::Split entries;
        double squares = 0.0;
        for (Index k = lines.begin[i]; k < lines.end[i]; ++k) {
          const double* column = known.row(indices[k]);
          double* sum = sums + 4 * Index{indices[k]};
          const double residual = (values[k] - expected * column[2]) * factor * column[3];
          entries.coarse += column[0];
          entries.fine += column[1];
          squares += residual * residual;
          sum[0] += row.coarse;
          sum[1] += row.fine;
          sum[2] += residual * residual;
        }
        inertias.rows[i] = squares + row_zeros.weight(i) * column_zeros.all_but(entries);
      }
    });
  });
  const Array sums = partial.finish();
  for (Index j = 0; j < columns(); ++j) {
    const double* sum = &sums[4 * j];
    inertias.columns[j] = sum[2] + column_zeros.weight(j) * row_zeros.all_but({sum[0], sum[1]});
  }
  return inertias;
}

void SparseOperator::join_columns(Context& context, Groups& groups) const {
  const PackedLines lines = table_.lines();
  table_.with_types([&](const auto* indices, const auto*) {
    for (Index i = 0; i < rows() && groups.count() > 1; ++i) {
      if (i % rows_between_checkpoints == 0) context.checkpoint();
      Index leader = -1;
      for (Index k = lines.begin[i], end = lines.end[i]; k < end; ++k) {
        if (!groups.known_member(indices[k], leader)) leader = groups.join(indices[k], leader);
      }
    }
  });
}

void SparseOperator::sweep(Context& context, int part, int parts, const Sweep& blocks) const {
  const Range own = table_.share(part, parts);
  for (Index first = own.begin; first < own.end; first += rows_between_checkpoints) {
    context.checkpoint();
    context.kernels().sparse_pass({table_.lines(), first,
                                   std::min(own.end, first + rows_between_checkpoints),
                                   blocks.width, weights().total, weights().rows.from(0), blocks.x,
                                   blocks.x_mean, blocks.y, blocks.z, blocks.y_mean});
  }
}

}  // namespace chimap
