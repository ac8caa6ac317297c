#include "runtime/machine.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <limits>
#include <new>
#include <optional>
#include <string>
#include <thread>

#if defined(__unix__) || defined(__APPLE__)
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#define CHIMAP_POSIX
#endif
#ifdef __linux__
#include <sched.h>
#endif

#include "core/array.hpp"
#include "core/errors.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

/// The number that follows the word `key` in a file, or that starts the file.
std::optional<double> read_figure(const char* path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double figure = 0.0;
  if (file >> figure) return figure;
  return std::nullopt;
}

/// What a container's memory limit leaves. Its file cache gives way, so it is not counted as used.
std::optional<double> container_memory() {
  if (const auto limit = read_figure("/sys/fs/cgroup/memory.max")) {
    return *limit - read_figure("/sys/fs/cgroup/memory.stat", "anon").value_or(0.0);
  }
  if (const auto limit = read_figure("/sys/fs/cgroup/memory/memory.limit_in_bytes")) {
    return *limit - read_figure("/sys/fs/cgroup/memory/memory.stat", "total_rss").value_or(0.0);
  }
  return std::nullopt;
}

double available_bytes() {
  double bytes = 0x1p47;  // The address space.
#ifdef CHIMAP_POSIX
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    bytes = static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
  }
  if (const auto free = read_figure("/proc/meminfo", "MemAvailable:")) {
    bytes = 1024.0 * (*free + read_figure("/proc/meminfo", "SwapFree:").value_or(0.0));
  }
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double used = 1024.0 * read_figure("/proc/self/status", "VmSize:").value_or(0.0);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - used);
  }
#endif
  return std::max(0.0, std::min(bytes, container_memory().value_or(bytes)));
}

double container_cores() {
  double quota = 0.0, period = 0.0;
  if (!(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period)) {
    quota = read_figure("/sys/fs/cgroup/cpu/cpu.cfs_quota_us").value_or(0.0);
    period = read_figure("/sys/fs/cgroup/cpu/cpu.cfs_period_us").value_or(0.0);
  }
  return quota > 0.0 && period > 0.0 ? std::ceil(quota / period) : tuning::most_threads;
}

std::string in_gigabytes(double bytes) {
  char text[64];
  std::snprintf(text, sizeof text, bytes < 1e12 ? "%.3g GB" : "%.0f GB", bytes / 1e9);
  return text;
}

}  // namespace

int usable_cores() {
  static const double quota = container_cores();
  int cores = 0;
#ifdef __linux__
  if (cpu_set_t set; sched_getaffinity(0, sizeof set, &set) == 0) cores = CPU_COUNT(&set);
#endif
  if (cores == 0) cores = static_cast<int>(std::thread::hardware_concurrency());
  return static_cast<int>(std::clamp<double>(cores, 1.0, quota));
}

bool widest_vectors_lower_the_clock() {
#ifdef CHIMAP_X86_KERNELS
  return !__builtin_cpu_supports("avx512vbmi");  // All later ones have it.
#else
  return false;
#endif
}

bool has_memory(double bytes) {
  return bytes <= tuning::unchecked_bytes || bytes <= available_bytes();
}

void require_memory(double bytes, const char* what, const char* remedy) {
  if (has_memory(bytes)) return;
  throw MemoryShortage(std::string(what) + " needs " + in_gigabytes(bytes) +
                       " of memory, but only " + in_gigabytes(available_bytes()) +
                       " is available; " + remedy);
}

detail::Allocation detail::allocate(Index count, std::size_t item_size) {
  constexpr std::size_t line = 64;
  const auto items = static_cast<std::size_t>(count);
  if (items > std::numeric_limits<std::size_t>::max() / 32) throw std::bad_alloc();
  const std::size_t bytes = items * item_size;
  // Aligning by hand keeps small blocks on malloc's fast path, which aligned_alloc leaves.
  void* block = std::malloc(bytes + line);
  if (block == nullptr) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(block);
#ifdef MADV_HUGEPAGE
  // Faulting in small pages can cost more than the arithmetic that fills them.
  if (constexpr std::size_t page = 4096; bytes >= (std::size_t{4} << 20)) {
    madvise(static_cast<char*>(block) + (page - address % page), bytes - page, MADV_HUGEPAGE);
  }
#endif
  return {block, static_cast<char*>(block) + (line - address % line)};
}

}  // namespace chimap
