// A checksum of a table's cells: the sum of a[i] b[j] bits(cell), modulo 2^64, with random odd a
// and b. It is the same in whatever order the cells are stored, and zeros add nothing.
#include <algorithm>
#include <cstring>

#include "core/chunks.hpp"
#include "core/split_mix.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

using Word = std::uint64_t;

constexpr Index cells_at_once = 4096;

Word multiplier(bool of_column, Index position) {
  return split_mix(of_column ? 2 : 1, static_cast<Word>(position)) | 1;
}

/// Counts differ only in their high bits, which a product would carry out of the word.
Word folded(double cell) {
  Word bits;
  std::memcpy(&bits, &cell, sizeof bits);
  return bits ^ (bits >> 32);
}

}  // namespace

std::uint64_t fingerprint(const TableView& view, const Execution& execution) {
  check_structure(view);
  Context context(execution, Context::light);
  const Source given{view};
  const bool by_columns = given.by_columns();
  const Source lines = by_columns ? given.transposed() : given;
  const Index count = lines.view.rows, length = lines.view.columns;
  Buffer<Word> across(length);
  for (Index j = 0; j < length; ++j) across[j] = multiplier(!by_columns, j);

  Word sum = 0;
  if (view.sparse()) {
    for_each_line(context, given, 0, 1, [&](Index i, const LineReader::Line& line) {
      Word own = 0;
      for (Index k = 0; k < line.size; ++k) own += across[line.indices[k]] * folded(line.values[k]);
      sum += multiplier(by_columns, i) * own;
    });
    return sum;
  }
  Array scratch;
  const Index step = std::max<Index>(1, cells_at_once / length);
  for (Index first = 0; first < count; first += step) {
    context.checkpoint();
    const Range some{first, std::min(count, first + step)};
    const Strided block = lines.block(context.kernels(), some, {0, length}, scratch);
    for (Index i = 0; i < some.size(); ++i) {
      const double* cells = block.data + i * block.row_stride;
      Word own = 0;
      for (Index j = 0; j < length; ++j) own += across[j] * folded(cells[j]);
      sum += multiplier(by_columns, first + i) * own;
    }
  }
  return sum;
}

}  // namespace chimap
