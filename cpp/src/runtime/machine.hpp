// What the processor and the operating system let this process use.
#pragma once

#include "core/types.hpp"

namespace chimap {

/// Cores, within the affinity mask and the quotas of the control groups.
int usable_cores();

/// The first processors with AVX-512 lower their clock for it, and for a while afterwards.
bool widest_vectors_lower_the_clock();

/// Whether `bytes` more can be allocated.
bool has_memory(double bytes);

/// Throws MemoryShortage unless they can: "<what> needs ...; <remedy>".
CHIMAP_TO_PYTHON void require_memory(double bytes, const char* what, const char* remedy);

}  // namespace chimap
