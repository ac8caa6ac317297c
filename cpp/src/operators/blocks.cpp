#include "operators/blocks.hpp"

#include <stdexcept>

#include "core/algebra.hpp"

namespace chimap {

template <class Visit>
void BlockOperator::for_each_block(const Visit& visit) const {
  Index first = 0;
  for (const Block& block : blocks_) {
    visit(*block.matrix, block.factor, first);
    first += block.matrix->columns();
  }
}

void BlockOperator::form_rows(Context& context, Range rows, double* out, Index stride,
                              double* row_squares, double* column_squares) const {
  Array by_row(rows.size());
  std::fill_n(row_squares, rows.size(), 0.0);
  for_each_block([&](const Operator& block, double factor, Index first) {
    const Index width = block.columns();
    Array by_column(width, 0.0);
    block.form_rows(context, rows, out + first, stride, by_row.data(), by_column.data());
    for (Index i = 0; i < rows.size(); ++i) VectorMap(out + i * stride + first, width) *= factor;
    VectorMap(row_squares, rows.size()) += factor * factor * as_eigen(by_row);
    VectorMap(column_squares + first, width) += factor * factor * as_eigen(by_column);
  });
}

Inertias BlockOperator::inertias(Context& context) const {
  Inertias all{Array(rows(), 0.0), Array(columns())};
  for_each_block([&](const Operator& block, double factor, Index first) {
    const Inertias own = block.inertias(context);
    as_eigen(all.rows) += factor * factor * as_eigen(own.rows);
    as_eigen(all.columns).segment(first, block.columns()) = factor * factor * as_eigen(own.columns);
  });
  return all;
}

void BlockOperator::join_columns(Context&, Groups&) const {
  throw std::logic_error("blocks have no disconnected groups");
}

void BlockOperator::expect_many_passes(Context& context) {
  for (const Block& block : blocks_) block.matrix->expect_many_passes(context);
}

void BlockOperator::pass(Context& context, Index width, const double* x, double* y,
                         double* z) const {
  Array own_y(y == nullptr ? rows() * width : 0);
  if (y == nullptr) y = own_y.data();
  if (x != nullptr) {
    Array part(rows() * width);
    std::fill_n(y, part.size(), 0.0);
    for_each_block([&](const Operator& block, double factor, Index first) {
      block.pass(context, width, x + first * width, part.data(), nullptr);
      VectorMap(y, part.size()) += factor * as_eigen(part);
    });
  }
  if (z == nullptr) return;
  for_each_block([&](const Operator& block, double factor, Index first) {
    block.pass(context, width, nullptr, y, z + first * width);
    VectorMap(z + first * width, block.columns() * width) *= factor;
  });
}

}  // namespace chimap
