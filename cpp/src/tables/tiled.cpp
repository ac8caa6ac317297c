#include "tables/tiled.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

using tuning::tile_side;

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
  Index operator()(Index position) const { return places() ? places_[position] : position; }
  /// Null if every position keeps its place.
  const Index* places() const { return places_.data(); }

 private:
  Index size_;
  Buffer<Index> places_;
};

/// Comparing these takes no branch, unlike comparing doubles.
std::uint64_t bits_of(double value) { return __builtin_bit_cast(std::uint64_t, value); }

/// Calls visit(row, first, count) on each run of entries that have the same row.
template <class Visit>
void for_each_run(const std::uint16_t* rows, Index size, const Visit& visit) {
  for (Index first = 0, end = 0; first < size; first = end) {
    while (++end < size && rows[end] == rows[first]) {
    }
    visit(rows[first], first, end - first);
  }
}

/// Tall bands reuse a tile's columns more often; short ones are easier to share among threads, and
/// to pick a few rows from.
int band_shift(Context& context, Index rows, Index columns) {
  const Index least = 2 * tuning::panel_lines;
  if (columns <= tile_side) return std::ilogb(least);
  return std::ilogb(std::clamp(rows / (16 * context.thread_limit()), least, tile_side));
}

}  // namespace

/// Two counting sorts: of the entries into tiles, then of each tile's into segments.
template <class Value>
class TiledTable::Builder {
 public:
  Builder(Context& context, TiledTable& table, const Source& source, const Selection& rows,
          const Selection& columns)
      : context_(context),
        table_(table),
        source_(source),
        row_of_(rows, source.view.rows),
        column_of_(columns, source.view.columns),
        tiles_per_band_(2 * ((column_of_.size() - 1) / tile_side + 1)),
        parts_(context.parts(
            static_cast<double>(source.view.entries) * tuning::flops_per_sparse_pass_entry,
            std::min(line_count(source.view), source.view.entries / (8 * tiles())))) {}

  void build() {
    fill_tiles();
    for (Index b = 0; b < table_.bands(); ++b) band(b).first_entry = starts_[b * tiles_per_band_];
    context_.parallel(parts_, [&](int part) {
      Scratch scratch{Buffer<Index>(table_.band_height(), 0), {}, {}, {}};
      const Range own = table_.share(part, parts_);
      for (Index b = own.begin; b < own.end; ++b) {
        for (Index t = 0; t < tiles_per_band_; ++t) order_tile(b, t, scratch);
        band(b).segments.shrink_to_fit();
      }
    });
  }

 private:
  struct Scratch {
    Buffer<Index> by_row;  ///< Zeros between tiles.
    std::vector<std::uint16_t> rows, offsets;
    std::vector<Value> values;
  };

  Index tiles() const { return table_.bands() * tiles_per_band_; }
  /// The tile for a cell that is not 1; the next one takes those that are.
  Index tile_of(Index i, Index j) const {
    return (i >> table_.band_shift_) * tiles_per_band_ + j / tile_side * 2;
  }
  Band& band(Index b) { return table_.bands_[static_cast<std::size_t>(b)]; }
  Value* values() { return reinterpret_cast<Value*>(table_.values_.data()); }

  /// Calls visit(slot, row, column, value) on one part of the entries that are kept. Each takes the
  /// slot at its tile's cursor, and moves that on.
  template <class Visit>
  void for_each_entry(int part, Index* cursors, const Visit& given) {
    const bool by_columns = source_.by_columns();
    const Renumbering& lines = by_columns ? column_of_ : row_of_;
    const Renumbering& others = by_columns ? row_of_ : column_of_;
    const int other_shift = by_columns ? table_.band_shift_ : std::ilogb(tile_side);
    for_each_line(context_, source_, part, parts_, [&](Index stored, const LineReader::Line line) {
      const Index own = lines(stored);
      if (own < 0) return;
      const Visit visit = given;
      const Index* places = others.places();
      const auto place = [=](Index k) {
        return places ? places[line.indices[k]] : line.indices[k];
      };
      // Neighbours mostly share a pair of tiles, whose cursors then stay in registers.
      for (Index k = 0; k < line.size;) {
        const Index first = place(k), run = first >> other_shift;
        if (first < 0) {
          ++k;
          continue;
        }
        Index* pair = cursors + (by_columns ? tile_of(first, own) : tile_of(own, first));
        Index rest = pair[0], ones = pair[1];
        for (Index other; k < line.size && (other = place(k)) >> other_shift == run; ++k) {
          const double value = line.values[k];
          if (bits_of(value) << 1 == 0) continue;
          const Index one = bits_of(value) == bits_of(1.0);
          visit(rest + ((ones - rest) & -one), by_columns ? other : own, by_columns ? own : other,
                value);
          ones += one;
          rest += 1 - one;
        }
        pair[0] = rest;
        pair[1] = ones;
      }
    });
  }

  void fill_tiles() {
    const char *what = "a working copy of the sparse table", *remedy = "analyse a part of it";
    require_memory(8.0 * static_cast<double>(tiles()) * (parts_ + 1), what, remedy);
    std::vector<Buffer<Index>> cursors(static_cast<std::size_t>(parts_));
    context_.parallel(parts_, [&](int part) {
      Index* counts = (cursors[static_cast<std::size_t>(part)] = Buffer<Index>(tiles(), 0)).data();
      for_each_entry(part, counts, [](Index, Index, Index, double) {});
    });
    starts_ = Buffer<Index>(tiles() + 1);
    Index next = starts_[0] = 0;
    for (Index t = 0; t < tiles(); ++t) {
      for (auto& cursor : cursors) next += std::exchange(cursor[t], Index{next});
      starts_[t + 1] = next;
    }

    constexpr auto value_size = static_cast<Index>(sizeof(Value));
    require_memory(static_cast<double>(next * (4 + value_size)), what, remedy);
    rows_ = Buffer<std::uint16_t>(next);
    table_.offsets_ = Buffer<std::uint16_t>(next);
    table_.values_ = Buffer<std::byte>(next * value_size);
    context_.parallel(parts_, [&](int part) {
      std::uint16_t *rows = rows_.data(), *offsets = table_.offsets_.data();
      Value* narrow = values();
      const Index mask = table_.band_height() - 1;
      const auto put = [=](Index slot, Index i, Index j, double value) {
        rows[slot] = static_cast<std::uint16_t>(i & mask);
        offsets[slot] = static_cast<std::uint16_t>((j & (tile_side - 1)) * narrow_block);
        narrow[slot] = static_cast<Value>(value);
      };
      for_each_entry(part, cursors[static_cast<std::size_t>(part)].data(), put);
    });
  }

  void order_tile(Index b, Index t, Scratch& scratch) {
    const Index first = starts_[b * tiles_per_band_ + t];
    const Index size = starts_[b * tiles_per_band_ + t + 1] - first;
    if (size == 0) return;
    context_.checkpoint();
    const std::uint16_t* rows = &rows_[first];
    Index* by_row = scratch.by_row.data();
    scratch.rows.resize(static_cast<std::size_t>(table_.band_height() + 1));
    std::uint16_t* present = scratch.rows.data();
    Index count = 0;
    for_each_run(rows, size, [&](std::uint16_t row, Index, Index length) {
      present[count] = row;
      count += by_row[row] == 0;
      by_row[row] += length;
    });

    // Beyond this length the end of a loop is not foreseen, and matters little.
    constexpr Index longest = 127;
    const auto rank = [&](Index row) {
      return static_cast<std::size_t>(std::min(by_row[row], longest));
    };
    std::array<std::size_t, longest + 2> places{};
    for (Index s = 0; s < count; ++s) ++places[rank(present[s]) + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    std::vector<Segment>& all = band(b).segments;
    const auto known = static_cast<Index>(all.size());
    all.resize(static_cast<std::size_t>(known + count));
    Segment* segments = all.data() + known;
    for (Index s = 0; s < count; ++s) {
      segments[places[rank(present[s])]++] = {present[s],
                                              static_cast<std::uint16_t>(by_row[present[s]])};
    }
    const bool ones = t % 2 == 1;
    band(b).tiles.push_back({t / 2 * tile_side, first, {known, known + count}, ones});

    std::uint16_t* offsets = &table_.offsets_[first];
    Value* tile_values = values() + first;
    scratch.offsets.assign(offsets, offsets + size);
    if (!ones) scratch.values.assign(tile_values, tile_values + size);
    const std::uint16_t* old_offsets = scratch.offsets.data();
    const Value* old_values = scratch.values.data();
    for (Index s = 0, next = 0; s < count; next += segments[s++].length)
      by_row[segments[s].row] = next;
    for_each_run(rows, size, [&](std::uint16_t row, Index from, Index length) {
      const Index to = std::exchange(by_row[row], by_row[row] + length);
      std::copy_n(old_offsets + from, length, offsets + to);
      if (!ones) std::copy_n(old_values + from, length, tile_values + to);
    });
    for (Index s = 0; s < count; ++s) by_row[present[s]] = 0;
  }

  Context& context_;
  TiledTable& table_;
  const Source& source_;
  const Renumbering row_of_, column_of_;
  const Index tiles_per_band_;
  const int parts_;
  Buffer<Index> starts_;        ///< The first entry of each tile, empty ones included.
  Buffer<std::uint16_t> rows_;  ///< Of each entry, within its band.
};

TiledTable::TiledTable(Context& context, const Source& source, const CellKinds& kinds,
                       const Selection& rows, const Selection& columns)
    : rows_(rows ? static_cast<Index>(rows->size()) : source.view.rows),
      band_shift_(band_shift(context, rows_, source.view.columns)),
      number_(kinds.fit_uint8     ? Number::uint8
              : kinds.fit_float32 ? Number::float32
                                  : Number::float64),
      bands_(static_cast<std::size_t>(((rows_ - 1) >> band_shift_) + 1)) {
  with_values([&](const auto* values) {
    Builder<std::decay_t<decltype(*values)>>(context, *this, source, rows, columns).build();
  });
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
