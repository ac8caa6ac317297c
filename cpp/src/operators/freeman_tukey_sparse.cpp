// Freeman-Tukey residuals of a sparse table: S = A - L R', with A = f(N) / sqrt(n) in tiles.
#include "core/algebra.hpp"
#include "operators/freeman_tukey.hpp"
#include "operators/sparse.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap::freeman_tukey {
namespace {

/// The tiles hold f over this, so that a count of 1 stays 1 and needs no value.
constexpr double root_of_one = 1.41421356237309504880;

/// The sums of squares of the rows of own * other'.
Array squares_of_product(Context& context, const Matrix& own, const Matrix& other) {
  const Index rank = own.columns;
  const Matrix gram = overlaps(context, other, other.data(), rank);
  Array squares(own.rows);
  Matrix image(tuning::panel_lines, rank);
  for (Index first = 0; first < own.rows; first += image.rows) {
    context.checkpoint();
    const Index height = std::min(image.rows, own.rows - first);
    context.multiply(height, rank, rank, {own.row(first), rank, 1}, gram.data(), rank, image.data(),
                     rank, Update::assign);
    as_eigen(squares).segment(first, height) =
        as_eigen(image)
            .topRows(height)
            .cwiseProduct(as_eigen(own).middleRows(first, height))
            .rowwise()
            .sum();
  }
  return squares;
}

/// Adds the squares of L R' to what the entries change in them. Gives the points where so much
/// cancels that digits are lost.
std::vector<Index> add_expected(Array& inertias, const Array& expected) {
  std::vector<Index> cancelled;
  for (Index i = 0; i < inertias.size(); ++i) {
    inertias[i] += expected[i];
    if (inertias[i] * tuning::inertia_cancellation < expected[i]) cancelled.push_back(i);
  }
  return cancelled;
}

class Sparse final : public SparseOperator {
 public:
  Sparse(Context& context, TiledTable table, Weights weights, bool transposed)
      : SparseOperator(std::move(table), std::move(weights), transposed),
        unit_(root_of_one / std::sqrt(this->weights().total)),
        factors_(factor_expected(context, this->weights())) {}

  void form_rows(Context&, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override {
    scatter_rows(rows, out, stride);
    subtract_expected(weights(), rows, root_of_one, out, stride, row_squares, column_squares);
  }

  Inertias inertias(Context& context) const override;
  Array direct_gram(Context& context) const override;
  void pass(Context& context, Index width, const double* x, double* y, double* z) const override;

 private:
  Index rank() const { return factors_.left.columns; }

  /// The sweep's x_mean is R'x, and its y_mean L'y.
  void centre_rows(Context& context, Range band, const Sweep& blocks,
                   double* products) const override;

  /// The sums of (f - h)^2 - h^2 over the entries, divided by n.
  Inertias sum_over_entries(Context& context) const;
  /// Both sum these points' squares again, cell by cell.
  void resum_rows(Context& context, const std::vector<Index>& rows, Array& inertias) const;
  void resum_columns(Context& context, const std::vector<Index>& columns, Array& inertias) const;

  double unit_;  ///< A over the tiles' values.
  Factors factors_;
};

void Sparse::pass(Context& context, Index width, const double* x, double* y, double* z) const {
  const Index size = columns() * width;
  Array scaled;
  Matrix x_mean;
  if (x != nullptr) {
    scaled = to_array(unit_ * ConstVectorMap(x, size));
    x_mean = overlaps(context, factors_.right, x, width);
  }
  const int parts = context.parts(pass_flops(), rows());
  PartialSums sums(z != nullptr ? size : 0, parts), means(rank() * width, parts);
  context.parallel(parts, [&](int part) {
    sweep(context, part, parts,
          {width, scaled.data(), x_mean.data(), y, z ? sums.start(part) : nullptr,
           z ? means.start(part) : nullptr});
  });
  if (z == nullptr) return;
  VectorMap(z, size) = unit_ * ConstVectorMap(sums.finish(0, size), size);
  context.multiply(columns(), width, rank(), {factors_.right.data(), rank(), 1},
                   means.finish(0, rank() * width), width, z, width, Update::subtract);
}

void Sparse::centre_rows(Context& context, Range band, const Sweep& blocks,
                         double* products) const {
  const Index width = blocks.width, size = band.size() * width;
  const double* left = factors_.left.row(band.begin);
  if (blocks.x != nullptr) {
    context.multiply(band.size(), width, rank(), {left, rank(), 1}, blocks.x_mean, width, products,
                     width, Update::subtract);
    if (blocks.y != nullptr) std::copy_n(products, size, blocks.y + band.begin * width);
  } else {
    std::copy_n(blocks.y + band.begin * width, size, products);
  }
  if (blocks.z == nullptr) return;
  context.multiply(rank(), width, band.size(), {left, 1, rank()}, products, width, blocks.y_mean,
                   width, Update::add);
}

/// S'S = A'A - W R' - R W', where W = A'L - R L'L / 2 = S'L + R L'L / 2.
Array Sparse::direct_gram(Context& context) const {
  const Matrix &left = factors_.left, &right = factors_.right;
  const Index n = columns();
  Matrix w = times(context, left.data(), rank(), true);
  Matrix half = overlaps(context, left, left.data(), rank());
  as_eigen(half) /= 2.0;
  context.multiply(n, rank(), rank(), {right.data(), rank(), 1}, half.data(), rank(), w.data(),
                   rank(), Update::add);
  as_eigen(w) *= -1.0;

  Weights uncentred = neutral_weights(rows(), n);
  uncentred.total = 1.0 / unit_;
  Array gram = gram_with(context, uncentred);
  const auto add = [&](const Matrix& a, const Matrix& b) {
    context.checkpoint();
    context.multiply(n, n, rank(), {a.data(), rank(), 1}, b.transposed().data(), n, gram.data(),
                     padded(n), Update::add_lower);
  };
  add(w, right);
  add(right, w);
  return gram;
}

Inertias Sparse::sum_over_entries(Context& context) const {
  const double total = weights().total;
  const int parts = context.parts(pass_flops(), table().bands());
  Array row_sums(rows(), 0.0);
  PartialSums column_sums(columns(), parts);
  context.parallel(parts, [&](int part) {
    double* sums = column_sums.start(part);
    const double* shares = weights().columns.centre.data();
    for (auto [b, end] = table().share(part, parts); b < end; ++b) {
      context.checkpoint();
      table().for_each_segment(table().rows_of(b), [&, sums, shares](const auto entries) {
        const double row_total = total * weights().rows.centre[entries.row], unit = root_of_one;
        double row_sum = 0.0;
        for (Index k = 0; k < entries.size; ++k) {
          const Index j = entries.column(k);
          const double f = unit * entries.value(k);
          const double change = f * (f - 2.0 * expected_root(row_total * shares[j]));
          row_sum += change;
          sums[j] += change;
        }
        row_sums[entries.row] += row_sum;
      });
    }
  });
  Inertias result{std::move(row_sums), column_sums.finish()};
  as_eigen(result.rows) /= total;
  as_eigen(result.columns) /= total;
  return result;
}

void Sparse::resum_rows(Context& context, const std::vector<Index>& chosen, Array& inertias) const {
  Matrix panel(std::min(static_cast<Index>(chosen.size()), tuning::streamed_lines), columns());
  Array unused(columns(), 0.0);
  for (auto next = chosen.begin(); next != chosen.end();) {
    context.checkpoint();
    Range run{*next, *next};
    for (; next != chosen.end() && *next == run.end && run.size() < panel.rows; ++next) ++run.end;
    form_rows(context, run, panel.data(), columns(), &inertias[run.begin], unused.data());
  }
}

void Sparse::resum_columns(Context& context, const std::vector<Index>& chosen,
                           Array& inertias) const {
  Buffer<Index> slots(columns(), -1);
  Index count = 0;
  for (const Index j : chosen) slots[j] = count++;
  const Weights own{weights().rows.copy(), weights().columns.subset(chosen), weights().total};
  const Index height = std::clamp<Index>(32 * tuning::cached_cells / count, 1, rows());
  Matrix panel(height, count);
  Array unused(height), sums(count, 0.0);
  for (Index first = 0; first < rows(); first += height) {
    context.checkpoint();
    const Range band{first, std::min(rows(), first + height)};
    as_eigen(panel).setZero();
    table().for_each_segment(band, [&](const auto entries) {
      for (Index k = 0; k < entries.size; ++k) {
        if (const Index slot = slots[entries.column(k)]; slot >= 0)
          panel(entries.row - first, slot) = entries.value(k);
      }
    });
    subtract_expected(own, band, root_of_one, panel.data(), count, unused.data(), sums.data());
  }
  for (const Index j : chosen) inertias[j] = sums[slots[j]];
}

Inertias Sparse::inertias(Context& context) const {
  const Matrix &left = factors_.left, &right = factors_.right;
  Inertias sums = sum_over_entries(context);
  const auto of_rows = add_expected(sums.rows, squares_of_product(context, left, right));
  const auto of_columns = add_expected(sums.columns, squares_of_product(context, right, left));
  if (!of_rows.empty()) resum_rows(context, of_rows, sums.rows);
  if (!of_columns.empty()) resum_columns(context, of_columns, sums.columns);
  return sums;
}

}  // namespace

std::unique_ptr<Operator> of_sparse(Context& context, const Source& source, const CellKinds& kinds,
                                    const Selection& rows, const Selection& columns,
                                    Weights weights, bool transposed) {
  TiledTable table(context, source, kinds, rows, columns, [](double count) {
    return count == 1.0 ? 1.0 : observed_root(count) / root_of_one;
  });
  return std::make_unique<Sparse>(context, std::move(table), std::move(weights), transposed);
}

}  // namespace chimap::freeman_tukey
