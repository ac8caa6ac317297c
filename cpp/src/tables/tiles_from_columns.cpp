// Tiling a table that is stored by columns, with two counting sorts: of the entries into tiles,
// then of each tile's into segments.
#include "tables/tiling.hpp"

namespace chimap {

template <class Value>
class TiledTable::ColumnSorter {
 public:
  ColumnSorter(Context& context, TiledTable& table, const Source& source, const Selection& rows,
               const Selection& columns)
      : context_(context),
        table_(table),
        source_(source),
        row_of_(rows, source.view.rows),
        column_of_(columns, source.view.columns),
        tiles_per_band_(tile_in_band(column_of_.size() - 1, true) + 1),
        parts_(context.parts(
            static_cast<double>(source.view.entries) * tuning::flops_per_sparse_pass_entry,
            std::min(source.view.columns, source.view.entries / (8 * tiles())))) {}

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
    std::vector<Segment> segments;
    std::vector<std::uint16_t> offsets;
    std::vector<Value> values;
  };

  Index tiles() const { return table_.bands() * tiles_per_band_; }
  Band& band(Index b) { return table_.bands_[static_cast<std::size_t>(b)]; }
  Value* values() { return reinterpret_cast<Value*>(table_.values_.data()); }

  /// Calls visit(slot, row, column, value) on one part of the entries that are kept. Each takes the
  /// slot at its tile's cursor, and moves that on.
  template <class Visit>
  void for_each_entry(int part, Index* cursors, const Visit visit) {
    const int shift = table_.band_shift_;
    const Index stride = tiles_per_band_;
    for_each_line(context_, source_, part, parts_, [&](Index stored, const LineReader::Line line) {
      const Index j = column_of_(stored);
      if (j < 0) return;
      Index* own = cursors + tile_in_band(j, false);
      row_of_.for_each_entry(line, [=](Index i, double value, bool one) {
        visit(own[(i >> shift) * stride + one]++, i, j, value);
      });
    });
  }

  void fill_tiles() {
    require_tile_memory(8.0 * static_cast<double>(tiles()) * (parts_ + 1));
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

    table_.allocate(next, sizeof(std::uint16_t));
    rows_ = Buffer<std::uint16_t>(next);
    context_.parallel(parts_, [&](int part) {
      std::uint16_t *rows = rows_.data(), *offsets = table_.offsets_.data();
      Value* narrow = values();
      const Index mask = table_.band_height() - 1;
      const auto put = [=](Index slot, Index i, Index j, double value) {
        rows[slot] = static_cast<std::uint16_t>(i & mask);
        offsets[slot] = offset_in_tile(j);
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
    scratch.segments.resize(static_cast<std::size_t>(std::min(size, table_.band_height() + 1)));
    Segment* present = scratch.segments.data();
    for (Index k = 0; k < size; ++k) {
      present->row = rows[k];
      present += by_row[rows[k]]++ == 0;
    }
    scratch.segments.resize(static_cast<std::size_t>(present - scratch.segments.data()));
    for (Segment& segment : scratch.segments) {
      segment.length = static_cast<std::uint16_t>(by_row[segment.row]);
    }
    const Tile tile = band(b).add_tile(t, first, scratch.segments);
    for (Index s = tile.segments.begin, next = 0; s < tile.segments.end; ++s) {
      const Segment segment = band(b).segments[static_cast<std::size_t>(s)];
      by_row[segment.row] = std::exchange(next, next + segment.length);
    }

    std::uint16_t* offsets = &table_.offsets_[first];
    Value* tile_values = values() + first;
    scratch.offsets.assign(offsets, offsets + size);
    if (!tile.ones) scratch.values.assign(tile_values, tile_values + size);
    const std::uint16_t* old_offsets = scratch.offsets.data();
    const Value* old_values = scratch.values.data();
    for (Index k = 0; k < size; ++k) {
      const Index to = by_row[rows[k]]++;
      offsets[to] = old_offsets[k];
      if (!tile.ones) tile_values[to] = old_values[k];
    }
    for (const Segment segment : scratch.segments) by_row[segment.row] = 0;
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

void TiledTable::fill_from_columns(Context& context, const Source& source, const Selection& rows,
                                   const Selection& columns) {
  with_values([&](const auto* values) {
    ColumnSorter<std::decay_t<decltype(*values)>>(context, *this, source, rows, columns).build();
  });
}

}  // namespace chimap
