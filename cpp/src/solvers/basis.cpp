#include "solvers/basis.hpp"

#include <cmath>

#include "core/split_mix.hpp"
#include "operators/operator.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {

Basis::Basis(Context& context, const Side& side, Index capacity)
    // An odd number of cache lines between vectors spreads them over the cache's sets.
    : context_(context), side_(side), vectors_(capacity, padded(side.size()) | widest_vector) {}

void Basis::randomize(Index k) {
  for (Index j = 0; j < vectors_.columns; ++j) {
    const double uniform = static_cast<double>(split_mix(0, ++randoms_used_) >> 11) * 0x1p-53 - 0.5;
    vectors_(k, j) = j < side_.size() && side_.scale[j] > 0.0 ? uniform : 0.0;
  }
}

template <class Visit>
void Basis::for_each_stretch(int part, int parts, const Visit& visit) {
  const Range own = share(vectors_.columns, part, parts, widest_vector);
  for (Index at = own.begin; at < own.end; at += tuning::stretch) {
    context_.checkpoint();
    visit(at, std::min(tuning::stretch, own.end - at));
  }
}

template <class Visit>
void Basis::for_each_part(Index vectors, const Visit& visit) {
  const int parts = parts_for(vectors);
  context_.parallel(parts, [&](int part) {
    const Range own = share(vectors_.columns, part, parts, widest_vector);
    if (own.begin < side_.size()) visit(own);
  });
}

int Basis::parts_for(Index vectors) {
  const auto cells = static_cast<double>(vectors_.columns * vectors);
  return context_.parts(cells * tuning::flops_per_streamed_cell, vectors_.columns / 256);
}

Matrix Basis::project(Range against, Range block) {
  const Kernels& kernels = context_.kernels();
  const Index stride = vectors_.columns;
  const int parts = parts_for(against.size() + block.size());
  const auto apply = [&](auto kernel, int part, double* weights) {
    for_each_stretch(part, parts, [&](Index at, Index length) {
      kernel({vectors_.row(against.begin) + at, against.size(), stride,
              vectors_.row(block.begin) + at, block.size(), stride, length, weights});
    });
  };
  PartialSums partial(against.size() * block.size(), parts);
  context_.parallel(parts,
                    [&](int part) { apply(kernels.add_overlaps, part, partial.start(part)); });
  Matrix overlaps;
  overlaps.rows = against.size();
  overlaps.columns = block.size();
  overlaps.values = partial.finish();
  Array opposite = overlaps.values.copy();
  for (double& weight : opposite) weight = -weight;
  context_.parallel(parts,
                    [&](int part) { apply(kernels.add_combinations, part, opposite.data()); });
  return overlaps;
}

Matrix Basis::overlaps_within(Range block) {
  const Index width = block.size(), stride = vectors_.columns;
  const int parts = parts_for(2 * width);
  PartialSums partial(width * width, parts);
  context_.parallel(parts, [&](int part) {
    double* own = partial.start(part);
    for_each_stretch(part, parts, [&](Index at, Index length) {
      double* corner = vectors_.row(block.begin) + at;
      context_.kernels().add_overlaps({corner, width, stride, corner, width, stride, length, own});
    });
  });
  Matrix overlaps;
  overlaps.rows = overlaps.columns = width;
  overlaps.values = partial.finish();
  return overlaps;
}

double Basis::dot(Index a, Index b) {
  double overlap = 0.0;
  context_.kernels().add_overlaps(
      {vectors_.row(a), 1, 0, vectors_.row(b), 1, 0, vectors_.columns, &overlap});
  return overlap;
}

/// By the Cholesky factor of their overlaps. That squares the factor by which a vector shrinks, so
/// it serves only where none shrinks by much.
bool Basis::orthonormalize_at_once(Range block, const Array& lengths, double negligible,
                                   Matrix& r) {
  const Index width = block.size();
  Matrix factor = overlaps_within(block), inverse(width, width, 0.0);
  for (Index k = 0; k < width; ++k) {
    for (Index i = 0; i <= k; ++i) {
      for (Index j = 0; j < i; ++j) factor(i, k) -= factor(j, i) * factor(j, k);
      if (i < k) factor(i, k) /= factor(i, i);
    }
    factor(k, k) = std::sqrt(factor(k, k));
    if (!(factor(k, k) > std::max({0.3 * lengths[k], negligible, 1e-100}))) return false;
    inverse(k, k) = 1.0 / factor(k, k);
    for (Index i = 0; i < k; ++i) {
      for (Index j = i; j < k; ++j) inverse(i, k) -= inverse(i, j) * factor(j, k) * inverse(k, k);
    }
  }
  for (Index i = 0; i < width; ++i) std::copy(&factor(i, i), factor.row(i) + width, &r(i, i));
  combine(block, inverse);
  return true;
}

Matrix Basis::orthonormalize(Range block, double negligible, Matrix* overlaps) {
  const Index width = block.size();
  Matrix r(width, width, 0.0);
  for (Index k = 0; k < width; ++k) r(k, k) = 1.0;
  Array lengths(width);
  // One round of Gram-Schmidt leaves an error of epsilon times the factor by which a vector shrank,
  // so another follows whenever that factor is large. In a basis that fills most of its space every
  // vector shrinks, and moderate factors would multiply from one to the next; so there are two.
  const bool is_crowded = 2 * block.end > side_.occupied;
  for (bool clean = false, first_round = true; !clean; first_round = false) {
    const Matrix before = overlaps_within(block);
    for (Index k = 0; k < width; ++k) lengths[k] = std::sqrt(before(k, k));
    const Matrix removed = project({0, block.begin}, block);
    for (Index i = 0; first_round && overlaps != nullptr && i < removed.values.size(); ++i) {
      overlaps->values[i] += removed.values[i];
    }
    clean = !(first_round && is_crowded);
    Matrix step(width, width, 0.0);
    if (orthonormalize_at_once(block, lengths, negligible, step)) {
      r = product(context_, step, r);
      continue;
    }
    for (Index k = 0; k < width; ++k) {
      const Index own = block.begin + k;
      const Matrix within = project({block.begin, own}, {own, own + 1});
      for (Index i = 0; i < k; ++i) step(i, k) = within(i, 0);
      double length = step(k, k) = std::sqrt(dot(own, own));
      clean &= length > 0.1 * lengths[k];
      if (length <= std::max({first_round ? negligible : 0.0, 1e-14 * lengths[k], 1e-150})) {
        clean = false;
        step(k, k) = 0.0;
        randomize(own);
        project({0, own}, {own, own + 1});
        length = std::sqrt(dot(own, own));
      }
      double* vector = vectors_.row(own);
      const double factor = 1.0 / length;
      for (Index j = 0, n = vectors_.columns; j < n; ++j) vector[j] *= factor;
    }
    r = product(context_, step, r);
  }
  return r;
}

void Basis::combine(Range range, const Matrix& weights) {
  constexpr Index width = 96;
  const Index stride = vectors_.columns;
  const int parts = parts_for(range.size() * (2 + weights.columns / 15));
  context_.parallel(parts, [&](int part) {
    const Range own = share(stride, part, parts, width);
    Matrix combined(weights.columns, width);
    for (Index at = own.begin; at < own.end; at += width) {
      context_.checkpoint();
      const Index length = std::min(width, own.end - at);
      double* corner = vectors_.row(range.begin) + at;
      context_.multiply(weights.columns, length, range.size(), {weights.data(), 1, weights.columns},
                        corner, stride, combined.data(), width, Update::assign);
      copy_columns(combined.data(), width, corner, stride, weights.columns, length);
    }
  });
}

void Basis::move(Index from, Index to) {
  if (from != to) std::copy_n(vectors_.row(from), vectors_.columns, vectors_.row(to));
}

void Basis::export_block(Range block, Matrix& columns) {
  for_each_part(block.size(), [&](Range own) {
    context_.kernels().convert(Number::float64, vectors_.row(block.begin) + own.begin, 1,
                               vectors_.columns, std::min(own.end, columns.rows) - own.begin,
                               block.size(), 1.0, columns.row(own.begin), columns.columns);
  });
}

void Basis::import_block(const Matrix& columns, Range block) {
  for_each_part(block.size(), [&](Range own) {
    context_.kernels().convert(Number::float64, columns.row(own.begin), 1, columns.columns,
                               block.size(), std::min(own.end, columns.rows) - own.begin, 1.0,
                               vectors_.row(block.begin) + own.begin, vectors_.columns);
  });
  for (Index k = block.begin; k < block.end; ++k)
    std::fill(vectors_.row(k) + columns.rows, vectors_.row(k) + vectors_.columns, 0.0);
}

}  // namespace chimap
