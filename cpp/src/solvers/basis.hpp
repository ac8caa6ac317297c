// A growing set of long orthonormal vectors.
#pragma once

#include <cstdint>

#include "operators/weights.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// The vectors are rows, and are zero at the empty points of the side that they live on.
class Basis {
 public:
  Basis(Context& context, const Side& side, Index capacity);

  double* operator[](Index k) { return vectors_.row(k); }

  /// Always the same numbers, so that a fit is repeatable.
  void randomize(Index k);

  /// Orthogonalises `block` against the vectors `against`. Returns their inner products (against by
  /// block).
  Matrix project(Range against, Range block);

  /// Makes a block orthonormal, and orthogonal to all vectors before it. One with less than
  /// `negligible` left of it is replaced by a random one. Returns R, with (what was left of the
  /// old block) = (new block) R, and adds what was taken out to `overlaps` if that is given.
  Matrix orthonormalize(Range block, double negligible, Matrix* overlaps);

  /// Replaces the leading vectors of a range by combinations, one per column of `weights`.
  void combine(Range range, const Matrix& weights);

  void move(Index from, Index to);

  /// Copies vectors to and from the columns of a row-major block.
  void export_block(Range block, Matrix& columns);
  void import_block(const Matrix& columns, Range block);

 private:
  int parts_for(Index vectors);
  /// Calls visit(elements) on threads, for light work on some vectors.
  template <class Visit>
  void for_each_part(Index vectors, const Visit& visit);
  Matrix overlaps_within(Range block);
  bool orthonormalize_at_once(Range block, const Array& lengths, double negligible, Matrix& r);
  template <class Visit>
  void for_each_stretch(int part, int parts, const Visit& visit);
  double dot(Index a, Index b);

  Context& context_;
  const Side& side_;
  Matrix vectors_;
  std::uint64_t randoms_used_ = 0;
};

}  // namespace chimap
