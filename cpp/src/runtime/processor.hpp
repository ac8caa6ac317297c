// The vector instructions that the processor has, and that the operating system lets programs use.
#pragma once

#include <cstdint>

#include "core/execution.hpp"

namespace chimap {

struct Processor {
  InstructionSet widest = InstructionSet::baseline;
  /// The first processors with AVX-512 lower their clock for it, and for a while afterwards.
  bool widest_lowers_the_clock = false;
};

/// What CPUID says in its leaves 1 and 7, and XCR0: the registers that the system saves.
struct X86Features {
  std::uint32_t leaf1_ecx = 0, leaf7_ebx = 0, leaf7_ecx = 0, saved = 0;
};

Processor processor_with(const X86Features& features);

const Processor& processor();

}  // namespace chimap
