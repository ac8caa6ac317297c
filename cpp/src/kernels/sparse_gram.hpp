// A sparse band's product with a dense copy of some of its own columns. A row of the copy is as
// wide as the registers can sum, so each entry costs a few loads and nothing is stored for it.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

void add_gram_strip(const GramStrip& given) {
  constexpr int pieces = gram_strip / lanes < 8 ? gram_strip / lanes : 8;
  const GramStrip p = given;
  for (Index j = 0; j < p.n_columns; ++j) {
    const Index begin = p.starts[j], end = p.starts[j + 1];
    for (Index at = 0; at < gram_strip && begin < end; at += pieces * lanes) {
      Vector sums[pieces] = {};
      for (Index k = begin; k < end; ++k) {
        const double* row = p.strip + p.entries[k].offset + at;
        const Vector value = splat(p.entries[k].value);
        CHIMAP_UNROLL
        for (int i = 0; i < pieces; ++i) sums[i] += value * load(row + i * lanes);
      }
      double* out = p.sums + j * gram_strip + at;
      CHIMAP_UNROLL
      for (int i = 0; i < pieces; ++i) store(out + i * lanes, load(out + i * lanes) + sums[i]);
    }
  }
}

}  // namespace
}  // namespace chimap
