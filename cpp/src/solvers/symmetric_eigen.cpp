#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

/// Scales the matrix by a power of two that brings its diagonal near 1, and returns the inverse.
/// In a positive semi-definite matrix no other element is larger.
double normalize(Array& matrix, Index order) {
  const Index stride = padded(order);
  double largest = 0.0;
  for (Index i = 0; i < order; ++i) largest = std::max(largest, std::abs(matrix[i * stride + i]));
  if (largest < 1e-300) return 1.0;
  const double unit = std::ldexp(1.0, std::ilogb(largest)), factor = 1.0 / unit;
  for (double& element : matrix) element *= factor;
  return unit;
}

}  // namespace

Eigenpairs::Eigenpairs(Context& context, Array matrix, Index order)
    : context_(context), order_(order), values_(order), rows_(std::move(matrix)), ranking_(order) {
  std::iota(ranking_.begin(), ranking_.end(), Index{0});
  const double unit = normalize(rows_, order);
  reflections_.emplace(context, rows_.data(), order);
  if (order >= tuning::divide_and_conquer_order) {
    rows_ = Array();
    values_ = divide_and_conquer_.emplace(context, reflections_->tridiagonal()).values().copy();
  } else {
    solve_by_ql();
  }
  for (double& value : values_) value *= unit;
}

void Eigenpairs::solve_by_ql() {
  const Kernels& kernels = context_.kernels();
  const Strip whole{rows_.data(), order_, padded(order_)};
  const Tridiagonal tridiagonal = reflections_->tridiagonal();
  reflections_->write_transpose(kernels, whole);
  diagonalize(context_, tridiagonal, whole);
  const double* values = tridiagonal.diagonal;
  std::sort(ranking_.begin(), ranking_.end(),
            [&](Index a, Index b) { return values[a] > values[b]; });
  for (Index k = 0; k < order_; ++k) values_[k] = values[ranking_[k]];
}

Matrix Eigenpairs::vectors(Index count) const {
  if (divide_and_conquer_) {
    Matrix vectors = divide_and_conquer_->vectors(context_, count);
    reflections_->transform(context_, vectors);
    return vectors;
  }
  Matrix vectors(order_, count);
  for (Index k = 0; k < count; ++k) {
    const double* row = &rows_[ranking_[k] * padded(order_)];
    for (Index j = 0; j < order_; ++j) vectors(j, k) = row[j];
  }
  return vectors;
}

}  // namespace chimap
