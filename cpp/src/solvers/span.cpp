#include "solvers/span.hpp"

#include <cmath>

namespace chimap {

bool Span::add(const double* vector, double least, double* coordinates) {
  const Kernels& kernels = context_.kernels();
  const Index length = vectors_.columns;
  double* fresh = vectors_.row(size_);
  std::copy_n(vector, length, fresh);
  if (coordinates != nullptr) std::fill_n(coordinates, size_, 0.0);
  // Gram-Schmidt, twice. It never mixes the elements of a vector, so a site of tiny mass keeps its
  // relative accuracy.
  for (int round = 0; round < 2; ++round) {
    context_.checkpoint();
    Array overlaps(size_, 0.0);
    const BlockProduct with_all{vectors_.data(), size_,          length, fresh, 1, 0,
                                length,          overlaps.data()};
    kernels.add_overlaps(with_all);
    for (Index k = 0; k < size_; ++k) {
      if (coordinates != nullptr) coordinates[k] += overlaps[k];
      overlaps[k] = -overlaps[k];
    }
    kernels.add_combinations(with_all);
  }
  double squares = 0.0;
  kernels.add_overlaps({fresh, 1, 0, fresh, 1, 0, length, &squares});
  const double norm = std::sqrt(squares);
  if (norm <= least || size_ + 1 == vectors_.rows) return false;
  for (Index i = 0; i < length; ++i) fresh[i] /= norm;
  if (coordinates != nullptr) coordinates[size_] = norm;
  ++size_;
  return true;
}

Matrix Span::rows(Range some) const {
  Matrix copy(some.size(), vectors_.columns);
  std::copy_n(vectors_.row(some.begin), copy.values.size(), copy.data());
  return copy;
}

Matrix Span::columns(Range some) const {
  Matrix copy(vectors_.columns, some.size());
  context_.kernels().convert(Number::float64, vectors_.row(some.begin), 1, vectors_.columns,
                             copy.rows, copy.columns, 1.0, copy.data(), copy.columns);
  return copy;
}

}  // namespace chimap
