#include "runtime/machine.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <new>
#include <string>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "core/array.hpp"
#include "core/errors.hpp"
#include "runtime/system.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

double available_bytes() { return std::max(0.0, system::available_bytes()); }

std::string in_gigabytes(double bytes) {
  char text[64];
  std::snprintf(text, sizeof text, bytes < 1e12 ? "%.3g GB" : "%.0f GB", bytes / 1e9);
  return text;
}

}  // namespace

int usable_cores() { return static_cast<int>(std::max(1.0, system::cores())); }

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
  constexpr std::size_t line = 64, huge_page = std::size_t{2} << 20;
#ifdef MADV_HUGEPAGE
  constexpr bool has_huge_pages = true;
#else
  constexpr bool has_huge_pages = false;
#endif
  const auto items = static_cast<std::size_t>(count);
  if (items > std::numeric_limits<std::size_t>::max() / 32) throw std::bad_alloc();
  const std::size_t bytes = items * item_size;
  // Faulting in small pages can cost more than the arithmetic that fills them. So a large block
  // starts on a huge page, and fills up its last one unless that adds over a third.
  const std::size_t pages = std::min(bytes + bytes / 3, bytes + huge_page - 1) / huge_page;
  const std::size_t alignment = has_huge_pages && pages > 0 ? huge_page : line;
  // Aligning by hand keeps small blocks on malloc's fast path, which aligned_alloc leaves.
  void* block = std::malloc(std::max(bytes, pages * huge_page) + alignment);
  if (block == nullptr) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(block);
  char* data = static_cast<char*>(block) + (alignment - (address & (alignment - 1)));
#ifdef MADV_HUGEPAGE
  if (pages > 0) madvise(data, pages * huge_page, MADV_HUGEPAGE);
#endif
  return {block, data};
}

}  // namespace chimap
