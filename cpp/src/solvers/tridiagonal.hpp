// The parts of the symmetric eigenproblem, A = Q T Q' and T = Z diag(values) Z'.
#pragma once

#include "solvers/secular.hpp"

namespace chimap {

/// Householder's reduction. Q is a product of reflections.
class Reflections {
 public:
  /// Uses up a matrix as Eigenpairs takes it, whose largest element is about 1.
  Reflections(Context& context, double* matrix, Index order);

  Tridiagonal tridiagonal() { return {order_, work(3), work(4), 0}; }
  /// Writes Q'.
  void write_transpose(const Kernels& kernels, const Strip& strip) const;
  /// Replaces Z by Q Z.
  void transform(Context& context, Matrix& vectors) const;

 private:
  double* work(Index k) { return storage_.row(order_ + k); }

  Index order_;
  Matrix storage_;  ///< A row for each reflection, and five of work.
};

/// Runs QL sweeps to the end, and applies their rotations to the rows of a strip.
void diagonalize(Context& context, Tridiagonal matrix, const Strip& strip);

/// T's eigenproblem by divide and conquer (Cuppen 1981): T is block diagonal, with two tridiagonal
/// blocks, plus a matrix of rank one.
class DivideAndConquer {
 public:
  DivideAndConquer(Context& context, Tridiagonal matrix);

  const Array& values() const { return joined_.values; }
  /// The leading eigenvectors, as columns.
  Matrix vectors(Context& context, Index count) const;

 private:
  Spectrum halves_[2], joined_;
};

}  // namespace chimap
