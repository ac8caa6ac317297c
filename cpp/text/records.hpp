// Where the records of delimited text start, and how many fields they have.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/array.hpp"
#include "runtime/context.hpp"

namespace chimap::text {

inline constexpr Index bytes_per_checkpoint = 1 << 22;

/// RECORD in the Python reader has the same layout.
struct Record {
  Index start;
  Index line;
  std::int32_t length;  ///< In fields, like the rest.
  std::int32_t filled;
  std::int32_t first;   ///< The first one that is filled.
  std::int32_t extent;  ///< One past the last one that is filled.
};

struct Records {
  Buffer<Record> storage;  ///< May have room for more.
  Index count = 0;
};

/// Up to `most` records that are not blank. Without `by_lines`, `line` counts records.
Records split_records(Context& context, std::string_view text, char separator, Index most,
                      bool by_lines);

}  // namespace chimap::text
