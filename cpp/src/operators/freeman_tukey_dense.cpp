// Freeman-Tukey residuals of a dense table, which are formed cell by cell unless it is mostly
// zeros.
#include "core/algebra.hpp"
#include "operators/dense.hpp"
#include "operators/freeman_tukey.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap::freeman_tukey {
namespace {

constexpr double flops_per_cell = 300.0;

class Dense final : public Operator {
 public:
  Dense(Context& context, const Source& source, const Selection& rows, const Selection& columns,
        Weights weights, bool transposed)
      : Operator(std::move(weights), transposed),
        counts_(context, source, rows, columns, neutral_weights(this->rows(), this->columns()),
                transposed) {}

  void form_rows(Context& context, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override {
    counts_.form_rows(context, rows, out, stride, row_squares, Array(columns(), 0.0).data());
    for (Index i = 0; i < rows.size(); ++i) {
      VectorMap row(out + i * stride, columns());
      row = observed_root(row.array());
    }
    subtract_expected(weights(), rows, 1.0, out, stride, row_squares, column_squares);
  }

  Inertias inertias(Context& context) const override {
    return formed_ ? formed_->inertias(context) : inertias_by_panels(context);
  }

  void join_columns(Context& context, Groups& groups) const override {
    counts_.join_columns(context, groups);
  }

  /// Keeps S, if there is room, as its roots cost ten times as much as a pass over it.
  void expect_many_passes(Context& context) override {
    if (!has_memory(16.0 * size())) return;
    Inertias unused;
    cells_ = dense(context, unused);
    const TableView view{Storage::dense, rows(),    columns(), Number::float64,
                         cells_.data(),  columns(), 1};
    formed_.emplace(context, Source{view}, Selection{}, Selection{},
                    neutral_weights(rows(), columns()), false);
  }

  void pass(Context& context, Index width, const double* x, double* y, double* z) const override {
    formed_ ? formed_->pass(context, width, x, y, z) : pass_by_panels(context, width, x, y, z);
  }

  Matrix times(Context& context, const double* x, Index width, bool transpose) const override {
    if (formed_ || transpose) return Operator::times(context, x, width, transpose);
    Matrix y(rows(), width);
    pass_by_panels(context, width, x, y.data(), nullptr);
    return y;
  }

 private:
  double size() const { return static_cast<double>(rows()) * static_cast<double>(columns()); }

  /// For blocks of any width.
  void pass_by_panels(Context& context, Index width, const double* x, double* y, double* z) const {
    const Index n = columns();
    const int parts = context.parts(size() * flops_per_cell, rows());
    PartialSums sums(z != nullptr ? n * width : 0, parts);
    context.parallel(parts, [&](int part) {
      double* sum = sums.start(part);
      const Range own = share(rows(), part, parts);
      Matrix panel(std::min(own.size(), tuning::panel_lines), n), scratch(panel.rows, width);
      Array row_squares(panel.rows), column_squares(n, 0.0);
      for (Index first = own.begin; first < own.end; first += panel.rows) {
        context.checkpoint();
        const Range band{first, std::min(own.end, first + panel.rows)};
        form_rows(context, band, panel.data(), n, row_squares.data(), column_squares.data());
        double* image = y != nullptr ? y + first * width : scratch.data();
        if (x != nullptr) {
          context.multiply(band.size(), width, n, {panel.data(), n, 1}, x, width, image, width,
                           Update::assign);
        }
        if (z != nullptr) {
          context.multiply(n, width, band.size(), {panel.data(), 1, n}, image, width, sum, width,
                           Update::add);
        }
      }
    });
    if (z != nullptr) std::copy_n(sums.finish(0, n * width), n * width, z);
  }

  DenseOperator counts_;
  Matrix cells_;
  std::optional<DenseOperator> formed_;
};

}  // namespace

std::unique_ptr<Operator> make(Context& context, const Source& source, const CellKinds& kinds,
                               const Selection& rows, const Selection& columns, Weights weights,
                               bool transposed) {
  if (source.factor != 1.0) {
    throw InputError(
        "Freeman-Tukey residuals depend on the unit, and need a grand total between "
        "1e-60 and 1e60; pass the counts themselves");
  }
  if (source.view.sparse())
    return of_sparse(context, source, kinds, rows, columns, std::move(weights), transposed);
  if (const auto copy = sparse_copy(context, source.view)) {
    const CheckedTable table = check_table(context, copy->view(), Cells::never_negative, {});
    if (table.source.factor == 1.0)
      return of_sparse(context, table.source, table.kinds, rows, columns, std::move(weights),
                       transposed);
  }
  return std::make_unique<Dense>(context, source, rows, columns, std::move(weights), transposed);
}

}  // namespace chimap::freeman_tukey
