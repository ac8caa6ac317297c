// The edge of the C ABI: where exceptions become codes, and a caller's structs become trustworthy.
#pragma once

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>

#include "chimap/chimap.h"
#include "core/types.hpp"

namespace chimap::api {

class Refusal : public std::invalid_argument {
 public:
  explicit Refusal(const std::string& message, chimap_status code = CHIMAP_BAD_ARGUMENT)
      : std::invalid_argument(message), status(code) {}
  chimap_status status;
};

/// Keeps the message of the exception in flight for this thread, and gives its code.
chimap_status record_failure();

template <class Work>
chimap_status guarded(const Work& work) {
  try {
    work();
    return CHIMAP_OK;
  } catch (...) {
    return record_failure();
  }
}

/// No side of a table, and no count of anything, is larger; so sums and small multiples are safe.
inline constexpr Index most_things = Index{1} << 40;

/// Each of these three gives back its argument, or throws a Refusal that uses `name`.
Index in_range(std::int64_t value, Index least, Index most, const char* name);
const void* present(const void* pointer, std::size_t alignment, const char* name);
template <class T>
const T* present(const T* pointer, const char* name) {
  return static_cast<const T*>(present(pointer, alignof(T), name));
}

/// Refuses arrays whose offsets would overflow.
void check_extent(double elements, const char* name);

void copy_struct(const void* given, void* own, std::size_t own_size, const char* name);

/// This release's struct from a caller's, which may be older, newer or null.
template <class Struct>
Struct read_struct(const Struct* given, const char* name) {
  Struct own{};
  if (given != nullptr) copy_struct(given, &own, sizeof own, name);
  return own;
}

}  // namespace chimap::api
