#include <sys/resource.h>
#include <unistd.h>
#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <thread>

#include "runtime/cgroups.hpp"
#include "runtime/system.hpp"

namespace chimap::system {

// Without /proc, as on macOS, the bound is all of the physical memory: that system compresses and
// swaps on demand, so what is free at the moment says little.
double available_bytes() {
  double memory = 0x1p47, swap = 0.0;  // The address space.
  Headroom room = cgroup_headroom();
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    memory = static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
  }
  if (const auto free = read_figure("/proc/meminfo", "MemAvailable:")) {
    memory = 1024.0 * *free;
    swap = 1024.0 * read_figure("/proc/meminfo", "SwapFree:").value_or(0.0);
  }
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double used = 1024.0 * read_figure("/proc/self/status", "VmSize:").value_or(0.0);
    room.together = std::min(room.together, static_cast<double>(limit.rlim_cur) - used);
  }
  return std::min(room.together, std::min(memory, room.memory) + std::min(swap, room.swap));
}

double cores() {
  static const double quota = cgroup_cores();
#ifdef __linux__
  if (cpu_set_t set; sched_getaffinity(0, sizeof set, &set) == 0) {
    return std::min<double>(CPU_COUNT(&set), quota);
  }
#endif
  return std::min<double>(std::thread::hardware_concurrency(), quota);
}

}  // namespace chimap::system
