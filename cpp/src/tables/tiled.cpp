#include "tables/tiled.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "tables/tiling.hpp"

namespace chimap {
namespace {

using tuning::tile_side;

/// Tall bands reuse a tile's columns more often; short ones are easier to share among threads, and
/// to pick a few rows from.
int band_shift(Context& context, Index rows, Index columns) {
  const Index least = 2 * tuning::panel_lines;
  if (columns <= tile_side) return std::ilogb(least);
  return std::ilogb(std::clamp(rows / (16 * context.thread_limit()), least, tile_side));
}

}  // namespace

TiledTable::TiledTable(Context& context, const Source& source, const CellKinds& kinds,
                       const Selection& rows, const Selection& columns)
    : rows_(rows ? static_cast<Index>(rows->size()) : source.view.rows),
      band_shift_(band_shift(context, rows_, source.view.columns)),
      number_(kinds.fit_uint8     ? Number::uint8
              : kinds.fit_float32 ? Number::float32
                                  : Number::float64),
      bands_(static_cast<std::size_t>(((rows_ - 1) >> band_shift_) + 1)) {
  if (source.by_columns()) {
    fill_from_columns(context, source, rows, columns);
  } else {
    fill_from_rows(context, source, rows, columns);
  }
}

void TiledTable::allocate(Index entries, Index scratch_bytes) {
  Index value_size = 0;
  with_values([&](const auto* values) { value_size = sizeof *values; });
  require_tile_memory(static_cast<double>(entries * (2 + value_size + scratch_bytes)));
  offsets_ = Buffer<std::uint16_t>(entries);
  values_ = Buffer<std::byte>(entries * value_size);
}

const TiledTable::Tile& TiledTable::Band::add_tile(Index number, Index start,
                                                   const std::vector<Segment>& unordered) {
  // Beyond this length the end of a loop is not foreseen, and matters little.
  constexpr std::size_t longest = 127;
  const auto rank = [](Segment segment) { return std::min(+longest, std::size_t{segment.length}); };
  std::array<std::size_t, longest + 2> places{segments.size()};
  for (const Segment segment : unordered) ++places[rank(segment) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  const Range own{static_cast<Index>(places.front()), static_cast<Index>(places.back())};
  segments.resize(places.back());
  for (const Segment segment : unordered) segments[places[rank(segment)]++] = segment;
  return tiles.emplace_back(Tile{number / 2 * tile_side, start, own, number % 2 == 1});
}

Range TiledTable::share(int part, int parts) const {
  const auto offset = [&](Index band) {
    return band < bands() ? bands_[static_cast<std::size_t>(band)].first_entry : entries();
  };
  return share_entries(bands(), offset, part, parts);
}

void TiledTable::multiply(const Kernels& kernels, Index b, bool transposed, Index width,
                          double* by_row, double* by_column) const {
  const Band& band = bands_[static_cast<std::size_t>(b)];
  with_values([&](const auto* values) {
    for (const Tile& tile : band.tiles) {
      kernels.multiply_sparse({band.segments.data() + tile.segments.begin, tile.segments.size(),
                               &offsets_[tile.first_entry],
                               tile.ones ? nullptr : values + tile.first_entry, number_, transposed,
                               width, by_row, by_column + tile.first_column * width});
    }
  });
}

}  // namespace chimap
