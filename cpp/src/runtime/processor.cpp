#include "runtime/processor.hpp"

#ifdef CHIMAP_X86_KERNELS
#include <cpuid.h>
#endif

namespace chimap {
namespace {

template <class... Positions>
bool has_bits(std::uint32_t word, Positions... positions) {
  return ((word >> positions & 1) && ...);
}

/// __builtin_cpu_supports relies on a start-up routine that not every toolchain runs.
X86Features x86_features() {
  X86Features features;
#ifdef CHIMAP_X86_KERNELS
  constexpr int has_xgetbv = 27;
  unsigned a = 0, b = 0, d = 0;
  __get_cpuid(1, &a, &b, &features.leaf1_ecx, &d);
  __get_cpuid_count(7, 0, &a, &features.leaf7_ebx, &features.leaf7_ecx, &d);
  if (has_bits(features.leaf1_ecx, has_xgetbv)) {
    __asm__ volatile("xgetbv" : "=a"(features.saved), "=d"(d) : "c"(0));
  }
#endif
  return features;
}

}  // namespace

Processor processor_with(const X86Features& x86) {
  constexpr int fma = 12, avx = 28, avx2 = 5, f = 16, dq = 17, bw = 30, vl = 31, vbmi = 1;
  constexpr int xmm = 1, ymm = 2, masks = 5, zmm = 6, more_zmm = 7;
  if (!has_bits(x86.leaf1_ecx, fma, avx) || !has_bits(x86.leaf7_ebx, avx2) ||
      !has_bits(x86.saved, xmm, ymm)) {
    return {};
  }
  // macOS turns these registers on only at their first use, so it gets AVX2.
  if (!has_bits(x86.leaf7_ebx, f, dq, bw, vl) || !has_bits(x86.saved, masks, zmm, more_zmm)) {
    return {InstructionSet::avx2, false};
  }
  return {InstructionSet::avx512, !has_bits(x86.leaf7_ecx, vbmi)};  // All later ones have VBMI.
}

const Processor& processor() {
  static const Processor own = processor_with(x86_features());
  return own;
}

}  // namespace chimap
