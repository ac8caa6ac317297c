// What the two ways of building a TiledTable share.
#pragma once

#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"
#include "tables/tiled.hpp"

namespace chimap {

inline std::uint64_t bits_of(double value) { return __builtin_bit_cast(std::uint64_t, value); }

/// The place in a selection of each position of the table, or -1.
class Renumbering {
 public:
  Renumbering(const Selection& selection, Index count) : size_(count) {
    if (!selection) return;
    size_ = 0;
    places_ = Buffer<Index>(count, -1);
    for (const Index position : *selection) places_[position] = size_++;
  }
  Index size() const { return size_; }

  Index operator()(Index position) const { return places_.data() ? places_[position] : position; }

  /// The entries of a line that are selected and not 0, renumbered. It may be in the buffers.
  LineReader::Line kept(const LineReader::Line line, Buffer<Index>& indices, Array& values) const {
    // The top bit is set by a zero. This vectorises, unlike comparing doubles.
    std::uint64_t zeros = 0;
    for (Index k = 0; k < line.size; ++k) {
      const std::uint64_t size = bits_of(line.values[k]) << 1;
      zeros |= ~size & (size - 1);
    }
    if (zeros >> 63 == 0 && places_.data() == nullptr) return line;
    if (indices.size() < line.size) {
      indices = Buffer<Index>(2 * line.size);
      values = Array(2 * line.size);
    }
    Index count = 0;
    for (Index k = 0; k < line.size; ++k) {
      values[count] = line.values[k];
      indices[count] = (*this)(line.indices[k]);
      count += indices[count] >= 0 && line.values[k] != 0.0;
    }
    return {indices.data(), values.data(), count};
  }

 private:
  Index size_;
  Buffer<Index> places_;
};

inline bool is_one(double value) { return bits_of(value) == bits_of(1.0); }

inline void require_tile_memory(double bytes) {
  require_memory(bytes, "a working copy of the sparse table", "analyse a part of it");
}

}  // namespace chimap
