#include <atomic>
#include <vector>

#include "check.hpp"
#include "core/errors.hpp"
#include "runtime/context.hpp"

namespace chimap::test {
namespace {

TEST(every_part_runs_once) {
  const Execution execution{3, InstructionSet::baseline, {}, nullptr};
  Context context(execution);
  std::vector<int> runs(7);
  for (int round = 0; round < 200; ++round) {
    context.parallel(7, [&](int part) { ++runs[static_cast<std::size_t>(part)]; });
  }
  CHECK(runs == std::vector<int>(7, 200));
}

TEST(the_exception_of_the_first_part_comes_back) {
  const Execution execution{3, InstructionSet::baseline, {}, nullptr};
  Context context(execution);
  const auto fail = [](int part) {
    if (part > 1) throw InputError(std::to_string(part));
  };
  CHECK(thrown<InputError>([&] { context.parallel(6, fail); }) == "2");
}

TEST(cancelling_reaches_every_thread) {
  const Execution execution{3, InstructionSet::baseline, [] { return true; }, nullptr};
  Context context(execution);
  const auto endless = [&](int) {
    for (;;) context.checkpoint();
  };
  CHECK(thrown<Cancelled>([&] { context.parallel(3, endless); }) != "nothing");
}

TEST(a_deep_product_with_a_narrow_matrix_stays_inside_its_strip) {
  constexpr Index depth = 5000;
  const std::vector<double> ones(depth * 8, 1.0);
  for (const auto set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
    for (Index width = 1; width <= 8; ++width) {
      std::vector<double> product(static_cast<std::size_t>(3 * width));
      select_kernels(set).multiply({3,
                                    width,
                                    depth,
                                    {ones.data(), depth, 1},
                                    ones.data(),
                                    width,
                                    product.data(),
                                    width,
                                    Update::assign});
      CHECK(product == std::vector<double>(product.size(), depth));
    }
  }
}

}  // namespace
}  // namespace chimap::test
