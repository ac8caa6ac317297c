// What the operating system lets this process use.
#pragma once

#include "core/types.hpp"

namespace chimap {

/// Cores, within the affinity mask and any quota.
int usable_cores();

/// Whether `bytes` more can be allocated.
bool has_memory(double bytes);

/// Throws MemoryShortage unless they can: "<what> needs ...; <remedy>".
CHIMAP_TO_PYTHON void require_memory(double bytes, const char* what, const char* remedy);

}  // namespace chimap
