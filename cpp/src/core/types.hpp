// Plain types that every layer shares, the per-instruction-set kernels included.
#pragma once

#include <cstdint>

/// Marks what the Python extension calls. Only the library in the wheel exports it.
#if defined(CHIMAP_FOR_PYTHON) && !defined(_WIN32)
#define CHIMAP_TO_PYTHON __attribute__((visibility("default")))
#elif defined(CHIMAP_FOR_PYTHON) && defined(CHIMAP_BUILDS_DLL)
#define CHIMAP_TO_PYTHON __declspec(dllexport)
#else
#define CHIMAP_TO_PYTHON
#endif

namespace chimap {

using Index = std::int64_t;

/// How a borrowed table stores its cells. A boolean is a byte, and counts as 1 unless it is 0.
enum class Number {
  float64,
  float32,
  int64,
  int32,
  int16,
  int8,
  uint64,
  uint32,
  uint16,
  uint8,
  boolean
};

}  // namespace chimap
