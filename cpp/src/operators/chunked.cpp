#include "operators/chunked.hpp"

#include "core/errors.hpp"

namespace chimap {
namespace {

void expect(bool holds) {
  if (!holds) throw std::logic_error("the chunks gave a block of the wrong shape");
}

}  // namespace

void ChunkedOperator::form_rows(Context&, Range, double*, Index, double*, double*) const {
  throw std::logic_error("a table in chunks is never formed");
}

Products ChunkedOperator::apply(Request request) const {
  request.inertias = !inertias_ && (request.keep_y || request.width == 0);
  Products products = chunks_.apply(request);
  expect(!request.keep_y || products.y.values.size() == rows() * request.width);
  expect(!request.back || products.z.values.size() == columns() * request.width);
  if (request.inertias) {
    expect(products.row_inertias.size() == rows() && products.column_inertias.size() == columns());
    inertias_ = Inertias{std::move(products.row_inertias), std::move(products.column_inertias)};
  }
  return products;
}

Inertias ChunkedOperator::inertias(Context&) const {
  if (!inertias_) apply({});
  return {inertias_->rows.copy(), inertias_->columns.copy()};
}

Array ChunkedOperator::direct_gram(Context&) const {
  const auto [gram, uncentred] = chunks_.gram();
  const Index n = columns(), order = padded(n);
  expect(gram.rows == n && gram.columns == n);
  uncentred_ = uncentred;
  Array lower(order * order, 0.0);
  for (Index i = 0; i < n; ++i) std::copy_n(gram.row(i), i + 1, &lower[i * order]);
  return lower;
}

void ChunkedOperator::join_columns(Context&, Groups& groups) const {
  expect(static_cast<Index>(components_.size()) == columns());
  for (Index j = 0; j < columns(); ++j) {
    const Index component = components_[static_cast<std::size_t>(j)];
    expect(component >= 0 && component < columns());
    groups.join(j, groups.find(component));
  }
}

void ChunkedOperator::pass(Context&, Index width, const double* x, double* y, double* z) const {
  const Products products = apply({x, x ? nullptr : y, width, x && y, z != nullptr});
  if (x && y) std::copy(products.y.values.begin(), products.y.values.end(), y);
  if (z) std::copy(products.z.values.begin(), products.z.values.end(), z);
}

Matrix ChunkedOperator::times(Context&, const double* x, Index width, bool transpose) const {
  if (width == 0) return Matrix(transpose ? columns() : rows(), 0);
  return transpose ? apply({nullptr, x, width, false, true}).z : apply({x, nullptr, width, true}).y;
}

}  // namespace chimap
