#include "core/execution.hpp"
#include "kernels/kernels.hpp"
#include "runtime/processor.hpp"

namespace chimap {

extern const Kernels baseline_kernels;
#ifdef CHIMAP_X86_KERNELS
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
#endif

const Kernels& select_kernels([[maybe_unused]] InstructionSet widest) {
#ifdef CHIMAP_X86_KERNELS
  if (widest > processor().widest) widest = processor().widest;
  if (widest == InstructionSet::avx512) return avx512_kernels;
  if (widest == InstructionSet::avx2) return avx2_kernels;
#endif
  return baseline_kernels;
}

}  // namespace chimap
