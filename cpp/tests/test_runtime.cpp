#include <atomic>
#include <vector>

#include "check.hpp"
#include "core/errors.hpp"
#include "runtime/context.hpp"
#include "runtime/machine.hpp"
#include "runtime/processor.hpp"

namespace chimap::test {
namespace {

TEST(vector_instructions_need_both_the_processor_and_the_system) {
  // With AVX-512, but without VBMI.
  const X86Features skylake{0x7ffefbff, 0xd39ffffb, 0x8, 0xe7};
  const auto widest = [&](std::uint32_t X86Features::* word, int without) {
    X86Features own = skylake;
    own.*word &= ~(1U << without);
    return processor_with(own).widest;
  };
  CHECK(processor_with(skylake).widest == InstructionSet::avx512);
  CHECK(processor_with(skylake).widest_lowers_the_clock);
  CHECK(widest(&X86Features::saved, 6) == InstructionSet::avx2);
  CHECK(widest(&X86Features::leaf7_ebx, 30) == InstructionSet::avx2);
  CHECK(widest(&X86Features::saved, 2) == InstructionSet::baseline);
  CHECK(widest(&X86Features::leaf1_ecx, 12) == InstructionSet::baseline);
}

TEST(the_limits_of_the_machine_are_known) {
  CHECK(usable_cores() >= 1 &&
        usable_cores() <= static_cast<int>(std::thread::hardware_concurrency()));
  CHECK(has_memory(3e8) && !has_memory(5e13));
}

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

TEST(items_that_are_handed_out_are_each_done_once) {
  const Execution execution{3, InstructionSet::baseline, {}, nullptr};
  Context context(execution);
  std::vector<int> runs(1000);
  context.for_each(1000, 1e12, [&](Index k) { ++runs[static_cast<std::size_t>(k)]; });
  CHECK(runs == std::vector<int>(1000, 1) && context.threads_used() == 3);
}

TEST(the_first_item_that_fails_is_reported_even_if_it_fails_last) {
  const Execution execution{3, InstructionSet::baseline, {}, nullptr};
  Context context(execution);
  std::atomic<bool> later_failed{false};
  const auto fail = [&](Index k) {
    while (k == 5 && !later_failed) std::this_thread::yield();
    if (k == 5) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (k > 5) later_failed = true;
    if (k >= 5) throw InputError(std::to_string(k));
  };
  CHECK(thrown<InputError>([&] { context.for_each(99, 1e12, fail); }) == "5");
}

}  // namespace
}  // namespace chimap::test
