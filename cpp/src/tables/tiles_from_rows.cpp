// Tiling a table that is stored by rows. A band is read once and sorted while it is in the cache.
#include "tables/tiling.hpp"

namespace chimap {

template <class Value>
class TiledTable::RowSorter {
 public:
  RowSorter(TiledTable& table, const Renumbering& columns)
      : table_(table),
        columns_(columns),
        piles_(static_cast<std::size_t>(tile_in_band(columns.size() - 1, true) + 1)),
        touched_(static_cast<Index>(piles_.size()) + 1),
        row_starts_(table.band_height()) {
    for (Pile& pile : piles_) pile.make_room();
  }

  void add(Index row, const LineReader::Line& line) {
    Pile** touched = touched_.data();
    columns_.for_each_entry(line,
                            [&touched, piles = piles_.data()](Index j, double value, bool one) {
                              Pile& pile = piles[tile_in_band(j, one)];
                              const Index slot = pile.end++;
                              *touched = &pile;
                              touched += slot == pile.begin;
                              pile.offsets[slot] = offset_in_tile(j);
                              pile.values[slot] = static_cast<Value>(value);
                            });
    while (touched != touched_.data()) {
      Pile& pile = **--touched;
      pile.segments.push_back(
          {static_cast<std::uint16_t>(row), static_cast<std::uint16_t>(pile.end - pile.begin)});
      pile.begin = pile.end;
      pile.make_room();
    }
  }

  /// Moves the rows that were added into a band.
  void finish(Band& band) {
    Index next = band.first_entry;
    Value* values = reinterpret_cast<Value*>(table_.values_.data());
    for (std::size_t t = 0; t < piles_.size(); ++t) {
      Pile& pile = piles_[t];
      if (pile.end == 0) continue;
      Index start = 0;
      for (const Segment segment : pile.segments) {
        row_starts_[segment.row] = std::exchange(start, start + segment.length);
      }
      const Tile& tile = band.add_tile(static_cast<Index>(t), next, pile.segments);
      if (tile.ones) std::fill_n(values + next, pile.end, Value{1});
      for (Index s = tile.segments.begin; s < tile.segments.end; ++s) {
        const Segment segment = band.segments[static_cast<std::size_t>(s)];
        const Index from = row_starts_[segment.row];
        std::copy_n(&pile.offsets[from], segment.length, &table_.offsets_[next]);
        if (!tile.ones) std::copy_n(&pile.values[from], segment.length, values + next);
        next += segment.length;
      }
      pile.segments.clear();
      pile.begin = pile.end = 0;
    }
    band.segments.shrink_to_fit();
  }

 private:
  /// A tile's entries in the order of their rows; those of the current row start at `begin`.
  struct Pile {
    Index begin = 0, end = 0;
    Buffer<std::uint16_t> offsets;
    Buffer<Value> values;
    std::vector<Segment> segments;

    /// For the longest segment that the next row can have.
    void make_room() {
      if (end + tuning::tile_side <= offsets.size()) return;
      const auto grow = [&](auto& buffer) {
        std::decay_t<decltype(buffer)> larger(2 * end + tuning::tile_side);
        std::copy_n(buffer.begin(), end, larger.begin());
        buffer = std::move(larger);
      };
      grow(offsets);
      grow(values);
    }
  };

  TiledTable& table_;
  const Renumbering& columns_;
  std::vector<Pile> piles_;
  Buffer<Pile*> touched_;
  Buffer<Index> row_starts_;
};

void TiledTable::fill_from_rows(Context& context, const Source& source, const Selection& rows,
                                const Selection& columns) {
  const auto stored = [&](Index i) { return rows ? (*rows)[static_cast<std::size_t>(i)] : i; };
  // A band gets room for all its stored entries, though some may be dropped.
  Index room = 0;
  for (Index b = 0; b < bands(); ++b) {
    bands_[static_cast<std::size_t>(b)].first_entry = room;
    for (Index i = rows_of(b).begin, end = rows_of(b).end; i < end; ++i) {
      room += line_offset(source.view, stored(i) + 1) - line_offset(source.view, stored(i));
    }
  }
  allocate(room, 0);
  const Renumbering column_of(columns, source.view.columns);
  const int parts =
      context.parts(static_cast<double>(room) * tuning::flops_per_sparse_pass_entry, bands());
  context.parallel(parts, [&](int part) {
    with_values([&](const auto* values) {
      RowSorter<std::decay_t<decltype(*values)>> sorter(*this, column_of);
      LineReader reader(source, context.kernels());
      const Range own = share(part, parts);
      for (Index b = own.begin; b < own.end; ++b) {
        const Range band = rows_of(b);
        for (Index i = band.begin; i < band.end; ++i) {
          if (i % 256 == 0) context.checkpoint();
          sorter.add(i - band.begin, reader.read(stored(i)));
        }
        sorter.finish(bands_[static_cast<std::size_t>(b)]);
      }
    });
  });
}

}  // namespace chimap
