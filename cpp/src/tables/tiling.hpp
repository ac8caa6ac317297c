// What the two ways of building a TiledTable share.
#pragma once

#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"
#include "tables/tiled.hpp"

namespace chimap {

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

  /// Calls visit(place, value, value == 1) on the entries of a line that are selected and not 0.
  template <class Visit>
  void for_each_entry(const LineReader::Line line, const Visit visit) const {
    // Comparing bits takes no branch, unlike comparing doubles.
    const auto bits = [](double value) { return __builtin_bit_cast(std::uint64_t, value); };
    const Index* places = places_.data();
    for (Index k = 0; k < line.size; ++k) {
      const Index place = places ? places[line.indices[k]] : line.indices[k];
      const double value = line.values[k];
      if (place >= 0 && bits(value) << 1 != 0) visit(place, value, bits(value) == bits(1.0));
    }
  }

  Index operator()(Index position) const { return places_.data() ? places_[position] : position; }

 private:
  Index size_;
  Buffer<Index> places_;
};

/// Each run of tile_side columns has two tiles in a band: for cells that are not 1, then for ones.
inline Index tile_in_band(Index column, bool one) {
  return static_cast<Index>(static_cast<std::size_t>(column) / tuning::tile_side * 2 + one);
}

inline std::uint16_t offset_in_tile(Index column) {
  return static_cast<std::uint16_t>((column & (tuning::tile_side - 1)) * narrow_block);
}

inline void require_tile_memory(double bytes) {
  require_memory(bytes, "a working copy of the sparse table", "analyse a part of it");
}

}  // namespace chimap
