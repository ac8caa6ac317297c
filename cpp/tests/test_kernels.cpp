// The kernels of every build against plain loops, on sizes around their tiles'. Small whole numbers
// make every sum exact.
#include <vector>

#include "check.hpp"
#include "core/execution.hpp"
#include "kernels/kernels.hpp"

namespace chimap::test {
namespace {

constexpr InstructionSet builds[] = {InstructionSet::baseline, InstructionSet::avx2,
                                     InstructionSet::avx512};

template <class T = double>
std::vector<T> numbers(Index count, Index step) {
  std::vector<T> values;
  for (Index k = 0; k < count; ++k) values.push_back(static_cast<T>(k * step % 23 - 11));
  return values;
}

void check_product(Index rows, Index columns, Index depth) {
  const auto a = numbers(rows * depth, 5), b = numbers(depth * columns, 7);
  auto expected = numbers(rows * columns, 3);
  for (Index at = 0; at < rows * columns; ++at) {
    for (Index k = 0; k < depth; ++k) {
      expected.data()[at] -=
          a.data()[at / columns * depth + k] * b.data()[k * columns + at % columns];
    }
  }
  for (const auto build : builds) {
    auto c = numbers(rows * columns, 3);
    const Strided left{a.data(), depth, 1};
    select_kernels(build).multiply(
        {rows, columns, depth, left, b.data(), columns, c.data(), columns, Update::subtract});
    CHECK(c == expected);
  }
}

TEST(products_are_right_whatever_is_left_of_a_tile_or_a_strip) {
  for (Index rows = 1; rows <= 17; ++rows) {
    for (Index columns = 1; columns <= 58; ++columns) check_product(rows, columns, 3);
  }
  for (Index columns = 1; columns <= 8; ++columns) check_product(3, columns, 5000);
}

template <class Value>
void check_overlaps(Index n_many, Index length) {
  constexpr Index n_block = 5;
  const auto many = numbers<Value>(2 * n_many * length, 5);
  const auto block = numbers(n_block * length, 7), weights = numbers(n_many * n_block, 3);
  auto overlaps = weights, combinations = block;
  for (Index at = 0; at < n_many * n_block; ++at) {
    for (Index k = 0; k < length; ++k) {
      const double cell = many.data()[at / n_block * length + k];
      overlaps.data()[at] += cell * block.data()[at % n_block * length + k];
      combinations.data()[at % n_block * length + k] += cell * weights.data()[at];
    }
  }
  for (const auto build : builds) {
    auto own_block = block, own_weights = weights;
    const BlockProduct job{many.data(),
                           n_many,
                           length,
                           own_block.data(),
                           n_block,
                           length,
                           length,
                           own_weights.data(),
                           sizeof(Value) == 2   ? Number::int16
                           : sizeof(Value) == 4 ? Number::float32
                                                : Number::float64,
                           true};
    select_kernels(build).add_combinations(job);
    CHECK(own_block == combinations);
    own_block = block;
    select_kernels(build).add_overlaps(job);
    CHECK(own_weights == overlaps);
  }
}

TEST(overlaps_and_combinations_read_each_type) {
  for (const Index n_many : {1, 2, 7, 12, 15}) {
    for (Index length = 1; length <= 35; ++length) {
      check_overlaps<double>(n_many, length);
      check_overlaps<float>(n_many, length);
      check_overlaps<std::int16_t>(n_many, length);
    }
  }
}

TEST(narrowing_notices_a_single_cell_that_it_changes) {
  for (const auto build : builds) {
    for (const double awkward : {0.1, 0x1p24 + 1, 1e300, 1e-300, -1e300}) {
      for (std::size_t at = 0; at < 42; ++at) {
        auto cells = numbers(42, 5);
        std::vector<float> out(42);
        CHECK(select_kernels(build).narrow(cells.data(), 21, 2, 21, out.data(), 21));
        CHECK(out == numbers<float>(42, 5));
        std::vector<std::int16_t> shorts(42);
        CHECK(select_kernels(build).narrow_to_shorts(cells.data(), 21, 2, 21, shorts.data(), 21));
        CHECK(shorts == numbers<std::int16_t>(42, 5));
        cells[at] = awkward;
        CHECK(!select_kernels(build).narrow_to_shorts(cells.data(), 21, 2, 21, shorts.data(), 21));
        CHECK(!select_kernels(build).narrow(cells.data(), 21, 2, 21, out.data(), 21));
      }
    }
  }
}

}  // namespace
}  // namespace chimap::test
