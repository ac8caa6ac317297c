// What the operating system lets this process use.
#pragma once

namespace chimap {

/// Cores, within the affinity mask and the container's quota.
int usable_cores();

/// Throws InputError unless `bytes` more can be allocated: "<what> needs ...; <remedy>".
void require_memory(double bytes, const char* what, const char* remedy);

}  // namespace chimap
