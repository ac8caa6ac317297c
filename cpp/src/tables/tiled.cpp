#include "tables/tiled.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "tables/tiling.hpp"

namespace chimap {

static Number narrowest(const CellKinds& kinds, bool transformed) {
  if (transformed)
    return kinds.whole && kinds.largest <= 65535.0 ? Number::uint16 : Number::float64;
  return kinds.fit_uint8 ? Number::uint8 : kinds.fit_float32 ? Number::float32 : Number::float64;
}

TiledTable::TiledTable(Context& context, const Source& source, const CellKinds& kinds,
                       const Selection& rows, const Selection& columns, double (*transform)(double))
    : number_(narrowest(kinds, transform != nullptr)) {
  if (source.by_columns()) {
    fill_from_columns(context, source, rows, columns);
  } else {
    fill_from_rows(context, source, rows, columns);
  }
  if (transform != nullptr) transform_values(context, transform, kinds.largest);
}

void TiledTable::transform_values(Context& context, double (*transform)(double), double largest) {
  if (number_ == Number::uint16) {
    levels_ = Array(static_cast<Index>(largest) + 1);
    single_levels_ = Buffer<float>(levels_.size());
    for (Index count = 0; count < levels_.size(); ++count) {
      levels_[count] = transform(static_cast<double>(count));
      single_levels_[count] = static_cast<float>(levels_[count]);
    }
    return;
  }
  const double flops = static_cast<double>(entries()) * tuning::flops_per_sparse_pass_entry;
  context.for_each(bands(), flops, [&](Index b) {
    const Band& band = bands_[static_cast<std::size_t>(b)];
    for (const Tile& tile : band.tiles) {
      double* value = reinterpret_cast<double*>(values_.data()) + tile.first_entry;
      for (Index s = tile.segments.begin; s < tile.segments.end && !tile.ones; ++s) {
        const double* end = value + band.segments[static_cast<std::size_t>(s)].length;
        for (; value < end; ++value) *value = transform(*value);
      }
    }
  });
}

void TiledTable::lay_out(Context& context, const Buffer<Index>& lengths, Index columns) {
  const Index rows = lengths.size();
  const Index entries = std::accumulate(lengths.begin(), lengths.end(), Index{0});
  tile_shift_ = std::ilogb(tuning::tile_width);
  while ((Index{1} << tile_shift_) < tuning::tile_side &&
         entries / rows < tuning::entries_per_tile_row * (columns >> tile_shift_)) {
    ++tile_shift_;
  }
  // In entries, a row costs about 4 and a segment 2. Some of a row's entries share a segment.
  const auto most_segments = static_cast<float>(2 * (((columns - 1) >> tile_shift_) + 1));
  const auto work_of = [&](Index length) {
    const auto own = static_cast<float>(length);
    return 4 + length + static_cast<Index>(2 * own * most_segments / (own + most_segments));
  };
  for (const Index length : lengths) work_ += work_of(length);

  const auto work = static_cast<double>(work_);
  const double most = std::max(tuning::band_entries,
                               tuning::entries_per_tile_column * static_cast<double>(columns));
  const int parts = context.parts(work * tuning::flops_per_sparse_pass_entry, rows);
  const double each = work / (parts * std::ceil(work / most / parts));
  for (Index i = 0, done = 0; i < rows;) {
    const double next = each * (std::floor((static_cast<double>(done) + 0.5) / each) + 1);
    Band& band = bands_.emplace_back(Band{{i, i}, done});
    do {
      done += work_of(lengths[i++]);
    } while (i < std::min(rows, band.rows.begin + tuning::tile_side) &&
             static_cast<double>(done) < next);
    band.rows.end = i;
  }
}

void TiledTable::allocate(Index entries, Index scratch_bytes) {
  Index value_size = 0;
  with_values([&](const auto* values) { value_size = sizeof *values; });
  require_tile_memory(static_cast<double>(entries * (2 + value_size + scratch_bytes)));
  offsets_ = Buffer<std::uint16_t>(entries);
  values_ = Buffer<std::byte>(entries * value_size);
}

const TiledTable::Tile& TiledTable::Band::add_tile(Index first_column, bool ones, Index start,
                                                   const Segment* unordered, Index count) {
  // Beyond this length the end of a loop is not foreseen, and matters little.
  constexpr std::size_t longest = 127;
  const auto rank = [](Segment segment) { return std::min(+longest, std::size_t{segment.length}); };
  std::array<std::size_t, longest + 2> places{segments.size()};
  for (Index s = 0; s < count; ++s) ++places[rank(unordered[s]) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  const Range own{static_cast<Index>(places.front()), static_cast<Index>(places.back())};
  segments.resize(places.back());
  for (Index s = 0; s < count; ++s) segments[places[rank(unordered[s])]++] = unordered[s];
  return tiles.emplace_back(Tile{first_column, start, own, ones});
}

Range TiledTable::share(int part, int parts) const {
  const auto edge = [&](int p) -> Index {
    // A band goes to the part that has its middle.
    const auto before = [&](const Band& band) {
      const Index after = &band == &bands_.back() ? work_ : (&band + 1)->work_before;
      return (band.work_before + after) * parts < 2 * work_ * p;
    };
    return std::partition_point(bands_.begin(), bands_.end(), before) - bands_.begin();
  };
  return {edge(part), edge(part + 1)};
}

}  // namespace chimap
