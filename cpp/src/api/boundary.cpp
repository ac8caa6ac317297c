#include "api/boundary.hpp"

#include <cstdio>
#include <new>

#ifdef __GLIBCXX__
#include <cxxabi.h>
#endif

#include "core/errors.hpp"

namespace chimap::api {
namespace {

/// Of a fixed size, as it must also serve when memory has run out.
struct Failure {
  char message[1024];
  Index place[3];  ///< One more than the row, the column and the table, so that zeros mean none.
};
thread_local Failure failure;

chimap_status keep(chimap_status status, const char* message, Place place = {}) {
  std::snprintf(failure.message, sizeof failure.message, "%s", message);
  failure.place[0] = place.row + 1;
  failure.place[1] = place.column + 1;
  failure.place[2] = place.table + 1;
  return status;
}

constexpr const char* out_of_memory = "memory ran out; ask for fewer axes, or use a smaller table";

}  // namespace

chimap_status record_failure() {
  try {
    throw;
#ifdef __GLIBCXX__
  } catch (const abi::__forced_unwind&) {
    throw;  // pthread_cancel ends a thread this way, and aborts the process if it is stopped.
#endif
  } catch (const Refusal& error) {
    return keep(error.status, error.what());
  } catch (const MemoryShortage& error) {
    return keep(CHIMAP_NO_MEMORY, error.what());
  } catch (const InputError& error) {
    return keep(CHIMAP_BAD_INPUT, error.what(), error.place());
  } catch (const ConvergenceError& error) {
    return keep(CHIMAP_NOT_CONVERGED, error.what());
  } catch (const Cancelled& error) {
    return keep(CHIMAP_CANCELLED, error.what());
  } catch (const std::bad_alloc&) {
    return keep(CHIMAP_NO_MEMORY, out_of_memory);
  } catch (const std::length_error&) {
    return keep(CHIMAP_NO_MEMORY, out_of_memory);
  } catch (const std::exception& error) {
    return keep(CHIMAP_INTERNAL_ERROR, error.what());
  } catch (...) {
    return keep(CHIMAP_INTERNAL_ERROR, "a callback threw an exception");
  }
}

Index in_range(std::int64_t value, Index least, Index most, const char* name) {
  if (value >= least && value <= most) return value;
  throw Refusal(std::string(name) + " must be from " + std::to_string(least) + " to " +
                std::to_string(most) + "; got " + std::to_string(value));
}

const void* present(const void* pointer, std::size_t alignment, const char* name) {
  if (pointer == nullptr) throw Refusal(std::string(name) + " is a null pointer");
  if (reinterpret_cast<std::uintptr_t>(pointer) % alignment == 0) return pointer;
  throw Refusal(std::string(name) + " is not aligned for its type");
}

void check_extent(double elements, const char* name) {
  if (8.0 * elements < static_cast<double>(PTRDIFF_MAX / 2)) return;
  throw Refusal(std::string(name) + " would be larger than any memory; check its sizes");
}

void copy_struct(const void* given, void* own, std::size_t own_size, const char* name) {
  constexpr std::uint64_t largest = 4096;
  std::uint64_t size;
  std::memcpy(&size, given, sizeof size);
  if (size < sizeof size || size > largest || size % alignof(void*) != 0) {
    throw Refusal(std::string(name) + ".size is " + std::to_string(size) +
                  "; set it to the sizeof of the struct");
  }
  const auto* bytes = static_cast<const unsigned char*>(given);
  const std::size_t shared = std::min<std::size_t>(size, own_size);
  if (std::any_of(bytes + shared, bytes + size, [](unsigned char byte) { return byte != 0; })) {
    throw Refusal(std::string(name) + " sets a member that chimap " + chimap_version() +
                  " does not have; load a newer library");
  }
  std::memcpy(own, given, shared);
}

}  // namespace chimap::api

#define CHIMAP_TEXT(x) #x
#define CHIMAP_DOTTED(a, b, c) CHIMAP_TEXT(a) "." CHIMAP_TEXT(b) "." CHIMAP_TEXT(c)

const char* chimap_version(void) {
  return CHIMAP_DOTTED(CHIMAP_VERSION_MAJOR, CHIMAP_VERSION_MINOR, CHIMAP_VERSION_PATCH);
}

const char* chimap_last_error(void) { return chimap::api::failure.message; }

void chimap_last_error_place(int64_t* row, int64_t* column, int64_t* table) {
  const auto& place = chimap::api::failure.place;
  if (row != nullptr) *row = place[0] - 1;
  if (column != nullptr) *column = place[1] - 1;
  if (table != nullptr) *table = place[2] - 1;
}
