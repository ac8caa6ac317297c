#include "core/execution.hpp"
#include "kernels/kernels.hpp"

namespace chimap {

extern const Kernels baseline_kernels;
#ifdef CHIMAP_X86_KERNELS
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
#endif

const Kernels& select_kernels([[maybe_unused]] InstructionSet widest) {
#ifdef CHIMAP_X86_KERNELS
  // The builtin also checks that the system saves the wide registers.
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512bw");
  if (avx512 && widest >= InstructionSet::avx512) return avx512_kernels;
  if (avx2 && widest >= InstructionSet::avx2) return avx2_kernels;
#endif
  return baseline_kernels;
}

}  // namespace chimap
