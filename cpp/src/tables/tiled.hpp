// A private copy of a sparse table, laid out for products. The solvers read it tens or hundreds of
// times, so the copy soon pays for itself.
//
// A band of rows is cut into tiles of columns whose part of a block of vectors stays in the cache.
// A tile holds a segment of each of its rows, in order of length, so that the
// processor foresees where each loop ends. Entries that are 1 have tiles of their own. Indices have
// 16 bits, and values are as narrow as they can be without rounding. A function of whole counts is
// stored as the counts, and looked up.
#pragma once

#include <cstdint>
#include <vector>

#include "core/ca.hpp"
#include "runtime/tuning.hpp"
#include "tables/source.hpp"

namespace chimap {

class TiledTable {
 public:
  /// Stores the selected cells without repeats or zeros, however `source` has them. A `transform`
  /// of non-negative cells must keep 0 and 1 as they are.
  TiledTable(Context& context, const Source& source, const CellKinds& kinds, const Selection& rows,
             const Selection& columns, double (*transform)(double) = nullptr);

  /// At least as many as are stored.
  Index entries() const { return offsets_.size(); }
  Index bands() const { return static_cast<Index>(bands_.size()); }
  Index most_band_height() const { return std::min(bands_.back().rows.end, tuning::tile_side); }
  Range rows_of(Index band) const { return bands_[static_cast<std::size_t>(band)].rows; }

  /// Bands with about one part of the work of a pass.
  Range share(int part, int parts) const;

  /// by_row += (the band) by_column, or by_column += (the band)' by_row, on row-major blocks.
  template <class Real>
  void multiply(const Kernels& kernels, Index band, bool transposed, Index width, Real* by_row,
                Real* by_column) const;

  /// Some of one row's entries.
  template <class Value>
  struct Entries {
    Index row;
    Index size;
    Index first_column;
    const std::uint16_t* offsets;
    const Value* values;
    const double* levels;

    double value(Index k) const {
      if constexpr (std::is_same_v<Value, std::uint16_t>) return levels[values[k]];
      return values[k];
    }
    Index column(Index k) const { return first_column + offsets[k] / narrow_block; }
  };

  /// Calls visit(entries) on every segment of some rows, in no useful order.
  template <class Visit>
  void for_each_segment(Range rows, const Visit& visit) const;

 private:
  struct Tile {
    Index first_column;
    Index first_entry;
    Range segments;
    bool ones;
  };
  struct Band {
    Range rows;
    Index work_before;
    Index first_entry = 0;
    std::vector<Tile> tiles{};
    std::vector<Segment> segments{};

    /// Appends a tile, with its segments in order of length.
    const Tile& add_tile(Index first_column, bool ones, Index start, const Segment* unordered,
                         Index count);
  };
  template <class Value>
  class RowSorter;
  template <class Value>
  class ColumnSorter;

  /// Chooses the tiles' width, and bands of equal work, from each row's number of entries.
  void lay_out(Context& context, const Buffer<Index>& lengths, Index columns);
  void fill_from_rows(Context& context, const Source& source, const Selection& rows,
                      const Selection& columns);
  void fill_from_columns(Context& context, const Source& source, const Selection& rows,
                         const Selection& columns);
  void transform_values(Context& context, double (*transform)(double), double largest);
  /// `scratch_bytes` more for each entry are about to be needed too.
  void allocate(Index entries, Index scratch_bytes);

  /// Calls use(values) with a pointer of the type that is stored.
  template <class Use>
  void with_values(const Use& use) const {
    if (number_ == Number::uint8) return use(reinterpret_cast<const std::uint8_t*>(values_.data()));
    if (number_ == Number::uint16)
      return use(reinterpret_cast<const std::uint16_t*>(values_.data()));
    if (number_ == Number::float32) return use(reinterpret_cast<const float*>(values_.data()));
    use(reinterpret_cast<const double*>(values_.data()));
  }

  int tile_shift_ = 0;  ///< A tile has 2 to this power columns.
  Index work_ = 0;
  Number number_;
  std::vector<Band> bands_;
  Buffer<std::uint16_t> offsets_;  ///< See TileProduct.
  Buffer<std::byte> values_;
  /// What each value stands for, if they are uint16.
  Array levels_;
  Buffer<float> single_levels_;
};

template <class Real>
void TiledTable::multiply(const Kernels& kernels, Index b, bool transposed, Index width,
                          Real* by_row, Real* by_column) const {
  const Band& band = bands_[static_cast<std::size_t>(b)];
  const void* levels = levels_.data();
  if (std::is_same_v<Real, float>) levels = single_levels_.data();
  with_values([&](const auto* values) {
    for (const Tile& tile : band.tiles) {
      kernels.multiply_sparse({band.segments.data() + tile.segments.begin, tile.segments.size(),
                               &offsets_[tile.first_entry],
                               tile.ones ? nullptr : values + tile.first_entry, number_, transposed,
                               width, by_row, by_column + tile.first_column * width, levels});
    }
  });
}

template <class Visit>
void TiledTable::for_each_segment(Range rows, const Visit& visit) const {
  with_values([&](const auto* values) {
    using Value = std::decay_t<decltype(*values)>;
    const auto before = [&](const Band& band) { return band.rows.end <= rows.begin; };
    for (auto next = std::partition_point(bands_.begin(), bands_.end(), before);
         next != bands_.end() && next->rows.begin < rows.end;) {
      const Band& band = *next++;
      for (const Tile& tile : band.tiles) {
        for (Index s = tile.segments.begin, k = tile.first_entry; s < tile.segments.end; ++s) {
          const Segment segment = band.segments[static_cast<std::size_t>(s)];
          if (const Index row = band.rows.begin + segment.row;
              row >= rows.begin && row < rows.end) {
            visit(Entries<Value>{row, segment.length, tile.first_column, &offsets_[k], values + k,
                                 levels_.data()});
          }
          k += segment.length;
        }
      }
    }
  });
}

}  // namespace chimap
