#include "operators/low_rank.hpp"

#include "runtime/tuning.hpp"

namespace chimap {
namespace {

void update(Context& context, const Matrix& a, const Matrix& b, double* out, Update how) {
  context.checkpoint();
  context.multiply(a.rows, b.columns, b.rows, {a.data(), a.columns, 1}, b.data(), b.columns, out,
                   b.columns, how);
}

}  // namespace

LowRankOperator::LowRankOperator(Weights weights, Matrix left, Matrix right)
    : Operator(std::move(weights), false),
      left_(std::move(left)),
      right_(std::move(right)),
      right_rows_(right_.transposed()) {}

LowRankOperator::LowRankOperator(const Operator& whole, bool cheap_to_form, Weights weights,
                                 Matrix left, Matrix right)
    : Operator(std::move(weights), whole.transposed()),
      whole_(&whole),
      cheap_to_form_(cheap_to_form),
      left_(std::move(left)),
      right_(std::move(right)),
      right_rows_(right_.transposed()) {}

void LowRankOperator::form_rows(Context& context, Range rows, double* out, Index stride,
                                double* row_squares, double* column_squares) const {
  const Index n = columns();
  if (whole_ != nullptr)
    whole_->form_rows(context, rows, out, stride, row_squares, Array(n, 0.0).data());
  context.multiply(rows.size(), n, left_.columns, {left_.row(rows.begin), left_.columns, 1},
                   right_rows_.data(), n, out, stride,
                   whole_ != nullptr ? Update::subtract : Update::assign);
  for (Index i = 0; i < rows.size(); ++i) {
    const double* row = out + i * stride;
    double squares = 0.0;
    for (Index j = 0; j < n; ++j) {
      squares += row[j] * row[j];
      column_squares[j] += row[j] * row[j];
    }
    row_squares[i] = squares;
  }
}

/// |S_i - L_i R'|^2 = |S_i|^2 - L_i (2 S R - L R'R)_i
Array LowRankOperator::squares_by_expansion(Context& context, Array whole, bool of_columns) const {
  const Matrix &own = of_columns ? right_ : left_, &other = of_columns ? left_ : right_;
  Matrix image = whole_->times(context, other.data(), other.columns, of_columns);
  for (double& value : image.values) value *= 2.0;
  update(context, own, overlaps(context, other, other.data(), other.columns), image.data(),
         Update::subtract);
  for (Index i = 0; i < own.rows; ++i) {
    double left = whole[i];
    for (Index k = 0; k < own.columns; ++k) left -= own(i, k) * image(i, k);
    whole[i] = left > tuning::centroid_noise(rows()) * whole[i] ? left : 0.0;
  }
  return whole;
}

Inertias LowRankOperator::inertias(Context& context) const {
  if (!cheap_to_form_) {
    Inertias whole = whole_->inertias(context);
    return {squares_by_expansion(context, std::move(whole.rows), false),
            squares_by_expansion(context, std::move(whole.columns), true)};
  }
  return inertias_by_panels(context);
}

void LowRankOperator::join_columns(Context&, Groups& groups) const {
  for (Index j = 0, component = -1; j < columns(); ++j) {
    if (weights().columns.centre[j] > 0.0) component = groups.join(j, component);
  }
}

void LowRankOperator::add_product(Context& context, Index width, const double* x, double* out,
                                  bool transpose) const {
  update(context, transpose ? right_ : left_,
         overlaps(context, transpose ? left_ : right_, x, width), out,
         whole_ != nullptr ? Update::subtract : Update::assign);
}

void LowRankOperator::pass(Context& context, Index width, const double* x, double* y,
                           double* z) const {
  Array own_y(y == nullptr ? rows() * width : 0);
  if (y == nullptr) y = own_y.data();
  if (x != nullptr) {
    if (whole_ != nullptr) whole_->pass(context, width, x, y, nullptr);
    add_product(context, width, x, y, false);
  }
  if (z != nullptr) {
    if (whole_ != nullptr) whole_->pass(context, width, nullptr, y, z);
    add_product(context, width, y, z, true);
  }
}

}  // namespace chimap
