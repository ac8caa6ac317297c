// Tiling a table that is stored by rows. A band is read once and sorted while it is in the cache.
#include <cstring>
#include <numeric>

#include "tables/tiling.hpp"

namespace chimap {

template <class Value>
class TiledTable::RowSorter {
 public:
  RowSorter(TiledTable& table, Index columns)
      : table_(table),
        piles_(static_cast<std::size_t>(2 * (((columns - 1) >> table.tile_shift_) + 1))),
        row_starts_(table.most_band_height()) {}

  /// A run of entries in one tile's columns is dealt to its two piles without a branch.
  void add(Index row, const LineReader::Line line) {
    const int shift = table_.tile_shift_;
    for (Index k = 0; k < line.size;) {
      const Index number = line.indices[k] >> shift, first = number << shift;
      Pile &others = piles_.data()[2 * number], &ones = piles_.data()[2 * number + 1];
      if (others.end == others.begin && ones.end == ones.begin) {
        touched_.push_back(&others);
        others.make_room(std::min(line.size, Index{1} << shift), true);
        ones.make_room(std::min(line.size, Index{1} << shift), false);
      }
      std::uint16_t *other_offsets = others.offsets.data(), *one_offsets = ones.offsets.data();
      Value* values = others.values.data();
      Index n_others = others.end, n_ones = ones.end;
      do {
        const auto offset = static_cast<std::uint16_t>((line.indices[k] - first) * narrow_block);
        const double value = line.values[k];
        other_offsets[n_others] = one_offsets[n_ones] = offset;
        values[n_others] = static_cast<Value>(value);
        n_ones += is_one(value);
        n_others += !is_one(value);
      } while (++k < line.size && line.indices[k] >> shift == number);
      others.end = n_others;
      ones.end = n_ones;
    }
    for (Pile* pair : touched_) {
      pair[0].end_row(row);
      pair[1].end_row(row);
    }
    touched_.clear();
  }

  /// Moves the rows that were added into a band.
  void finish(Band& band) {
    Index next = band.first_entry;
    Value* values = reinterpret_cast<Value*>(table_.values_.data());
    for (std::size_t t = 0; t < piles_.size(); ++t) {
      Pile& pile = piles_[t];
      if (pile.end == 0) continue;
      for (Index s = 0, start = 0; s < pile.n_segments; ++s) {
        row_starts_[pile.segments[s].row] = std::exchange(start, start + pile.segments[s].length);
      }
      const Tile& tile = band.add_tile(static_cast<Index>(t / 2) << table_.tile_shift_, t % 2 == 1,
                                       next, pile.segments.data(), pile.n_segments);
      const Index end = next + pile.end;
      if (tile.ones) std::fill_n(values + next, pile.end, Value{1});
      for (Index s = tile.segments.begin; s < tile.segments.end; ++s) {
        const Segment segment = band.segments[static_cast<std::size_t>(s)];
        const Index from = row_starts_[segment.row];
        const auto copy = [&](const auto* source, auto* target) {
          if (segment.length <= spare && next + spare <= end) {
            std::memcpy(target + next, source + from, spare * sizeof *source);
          } else {
            std::copy_n(source + from, segment.length, target + next);
          }
        };
        copy(pile.offsets.data(), table_.offsets_.data());
        if (!tile.ones) copy(pile.values.data(), values);
        next += segment.length;
      }
      pile.begin = pile.end = pile.n_segments = 0;
    }
    band.segments.shrink_to_fit();
  }

 private:
  /// A short segment is copied as one of this length, which takes no loop.
  static constexpr Index spare = 16;

  /// A tile's entries in the order of their rows; those of the current row start at `begin`.
  struct Pile {
    Index begin = 0, end = 0, n_segments = 0;
    Buffer<std::uint16_t> offsets;
    Buffer<Value> values;
    Buffer<Segment> segments;

    /// For one more row.
    void make_room(Index length, bool with_values) {
      const auto grow = [&](auto& buffer, Index used, Index more) {
        if (used + more <= buffer.size()) return;
        std::decay_t<decltype(buffer)> larger(2 * (used + more));
        std::copy_n(buffer.begin(), used, larger.begin());
        buffer = std::move(larger);
      };
      grow(offsets, end, length + spare);
      if (with_values) grow(values, end, length + spare);
      grow(segments, n_segments, 1);
    }

    void end_row(Index row) {
      segments[n_segments] = {static_cast<std::uint16_t>(row),
                              static_cast<std::uint16_t>(end - begin)};
      n_segments += end > std::exchange(begin, Index{end});
    }
  };

  TiledTable& table_;
  std::vector<Pile> piles_;  ///< For each run of columns: the cells that are not 1, and the ones.
  std::vector<Pile*> touched_;
  Buffer<Index> row_starts_;
};

void TiledTable::fill_from_rows(Context& context, const Source& source, const Selection& rows,
                                const Selection& columns) {
  const auto stored = [&](Index i) { return rows ? (*rows)[static_cast<std::size_t>(i)] : i; };
  const Renumbering column_of(columns, source.view.columns);
  Buffer<Index> lengths(rows ? static_cast<Index>(rows->size()) : source.view.rows);
  for (Index i = 0; i < lengths.size(); ++i)
    lengths[i] = line_offset(source.view, stored(i) + 1) - line_offset(source.view, stored(i));
  lay_out(context, lengths, column_of.size());
  // A band gets room for all its stored entries, though some may be dropped.
  Index room = 0;
  for (Band& band : bands_) {
    band.first_entry = room;
    room =
        std::accumulate(lengths.begin() + band.rows.begin, lengths.begin() + band.rows.end, room);
  }
  allocate(room, 0);
  const int parts =
      context.parts(static_cast<double>(room) * tuning::flops_per_sparse_pass_entry, bands());
  context.parallel(parts, [&](int part) {
    with_values([&](const auto* values) {
      RowSorter<std::decay_t<decltype(*values)>> sorter(*this, column_of.size());
      Buffer<Index> kept_indices;
      Array kept_values;
      LineReader reader(source, context.kernels());
      const Range own = share(part, parts);
      for (Index b = own.begin; b < own.end; ++b) {
        const Range band = rows_of(b);
        for (Index i = band.begin; i < band.end; ++i) {
          if (i % 256 == 0) context.checkpoint();
          sorter.add(i - band.begin,
                     column_of.kept(reader.read(stored(i)), kept_indices, kept_values));
        }
        sorter.finish(bands_[static_cast<std::size_t>(b)]);
      }
    });
  });
}

}  // namespace chimap
