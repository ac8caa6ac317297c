// Tiling a table that is stored by columns, with two counting sorts: of the entries into blocks,
// each a band by a run of columns; then of a block's into the segments of its two tiles.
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
        band_of_(row_of_.size()) {
    table.lay_out(context, estimated_lengths(), column_of_.size());
    for (Index b = 0; b < table.bands(); ++b) {
      const Range own = table.rows_of(b);
      std::fill_n(&band_of_[own.begin], own.size(), static_cast<std::uint32_t>(b));
    }
    const Index entries = source.view.entries;
    parts_ = context.parts(static_cast<double>(entries) * tuning::flops_per_sparse_pass_entry,
                           std::min(source.view.columns, entries / (8 * blocks())));
  }

  void build() {
    fill_blocks();
    const double flops = static_cast<double>(keys_.size()) * tuning::flops_per_sparse_pass_entry;
    context_.for_each_with(table_.bands(), flops, [&] {
      return [&, scratch = Scratch(table_.most_band_height())](Index b) mutable {
        for (Index run = 0; run < runs(); ++run) order_block(b, run, scratch);
        table_.bands_[static_cast<std::size_t>(b)].segments.shrink_to_fit();
      };
    });
  }

 private:
  /// An entry's key is twice its row in the band, plus 1 if its value is 1.
  using Key = std::uint16_t;

  struct Scratch {
    explicit Scratch(Index height) : by_key(2 * height, 0), segments(height + 1) {}

    Buffer<std::uint32_t> by_key;  ///< Zeros between blocks.
    Buffer<Segment> segments;
    std::vector<std::uint16_t> offsets;
    std::vector<Value> values;
  };

  Index runs() const { return ((column_of_.size() - 1) >> table_.tile_shift_) + 1; }
  Index blocks() const { return table_.bands() * runs(); }
  Value* values() { return reinterpret_cast<Value*>(table_.values_.data()); }

  /// Of the rows, from a sample of the columns.
  Buffer<Index> estimated_lengths() const {
    const Index step = std::min(source_.view.entries >> 16, source_.view.columns >> 6) | 1;
    Buffer<Index> lengths(row_of_.size(), 0);
    LineReader reader(source_, context_.kernels());
    for (Index j = step / 2; j < source_.view.columns; j += step) {
      if (column_of_(j) < 0) continue;
      const LineReader::Line line = reader.read(j);
      for (Index k = 0; k < line.size; ++k) {
        if (const Index i = row_of_(line.indices[k]); i >= 0) lengths[i] += step;
      }
    }
    return lengths;
  }

  /// Calls visit(slot, row in its band, column, value) on one part of the entries that are kept.
  /// Each takes the slot at its block's cursor, which stays in a register while the band is the
  /// same.
  template <class Visit>
  void for_each_entry(int part, Index* cursors, const Visit& visit) {
    Buffer<Index> indices;
    Array values;
    for_each_line(context_, source_, part, parts_, [&](Index stored, const LineReader::Line whole) {
      const Index j = column_of_(stored);
      if (j < 0) return;
      const LineReader::Line line = row_of_.kept(whole, indices, values);
      const Visit own = visit;
      Index* slots = cursors + (j >> table_.tile_shift_) * table_.bands();
      for (Index k = 0; k < line.size;) {
        const Index b = band_of_[line.indices[k]];
        const Range band = table_.rows_of(b);
        Index slot = slots[b], row = line.indices[k] - band.begin;
        do {
          own(slot++, row, j, line.values[k]);
        } while (++k < line.size && static_cast<std::size_t>(row = line.indices[k] - band.begin) <
                                        static_cast<std::size_t>(band.size()));
        slots[b] = slot;
      }
    });
  }

  void fill_blocks() {
    require_tile_memory(8.0 * static_cast<double>(blocks()) * (parts_ + 1));
    std::vector<Buffer<Index>> cursors(static_cast<std::size_t>(parts_));
    context_.parallel(parts_, [&](int part) {
      Index* own = (cursors[static_cast<std::size_t>(part)] = Buffer<Index>(blocks(), 0)).data();
      for_each_entry(part, own, [](Index, Index, Index, double) {});
    });
    starts_ = Buffer<Index>(blocks() + 1);
    Index next = starts_[0] = 0;
    for (Index b = 0; b < table_.bands(); ++b) {
      for (Index run = 0; run < runs(); ++run) {
        for (auto& own : cursors) next += std::exchange(own[run * table_.bands() + b], Index{next});
        starts_[b * runs() + run + 1] = next;
      }
    }

    table_.allocate(next, sizeof(Key));
    keys_ = Buffer<Key>(next);
    const auto put = [keys = keys_.data(), offsets = table_.offsets_.data(), narrow = values(),
                      mask = (Index{1} << table_.tile_shift_) - 1](Index slot, Index row, Index j,
                                                                   double value) {
      keys[slot] = static_cast<Key>(2 * row + is_one(value));
      offsets[slot] = static_cast<std::uint16_t>((j & mask) * narrow_block);
      narrow[slot] = static_cast<Value>(value);
    };
    context_.parallel(parts_, [&](int part) {
      for_each_entry(part, cursors[static_cast<std::size_t>(part)].data(), put);
    });
  }

  void order_block(Index b, Index run, Scratch& scratch) {
    const Index first = starts_[b * runs() + run], size = starts_[b * runs() + run + 1] - first;
    if (size == 0) return;
    Band& band = table_.bands_[static_cast<std::size_t>(b)];
    const Key* keys = &keys_[first];
    std::uint32_t* by_key = scratch.by_key.data();
    for (Index k = 0; k < size; ++k) ++by_key[keys[k]];

    std::uint32_t next = 0;
    for (const int ones : {0, 1}) {
      Index count = 0;
      for (Index i = 0, height = band.rows.size(); i < height; ++i) {
        const auto length = static_cast<std::uint16_t>(by_key[2 * i + ones]);
        scratch.segments[count] = {static_cast<std::uint16_t>(i), length};
        count += length > 0;
      }
      if (count == 0) continue;
      const Tile& tile = band.add_tile(run << table_.tile_shift_, ones, first + next,
                                       scratch.segments.data(), count);
      for (Index s = tile.segments.begin; s < tile.segments.end; ++s) {
        const Segment segment = band.segments[static_cast<std::size_t>(s)];
        by_key[2 * segment.row + ones] = std::exchange(next, next + segment.length);
      }
    }

    std::uint16_t* offsets = &table_.offsets_[first];
    Value* own_values = values() + first;
    scratch.offsets.assign(offsets, offsets + size);
    scratch.values.assign(own_values, own_values + size);
    const std::uint16_t* old_offsets = scratch.offsets.data();
    const Value* old_values = scratch.values.data();
    for (Index k = 0; k < size; ++k) {
      const std::uint32_t to = by_key[keys[k]]++;
      offsets[to] = old_offsets[k];
      own_values[to] = old_values[k];
    }
    std::fill_n(by_key, 2 * band.rows.size(), 0);
  }

  Context& context_;
  TiledTable& table_;
  const Source& source_;
  const Renumbering row_of_, column_of_;
  Buffer<std::uint32_t> band_of_;
  int parts_;
  Buffer<Index> starts_;  ///< The first entry of each block, empty ones included.
  Buffer<Key> keys_;      ///< Of each entry.
};

void TiledTable::fill_from_columns(Context& context, const Source& source, const Selection& rows,
                                   const Selection& columns) {
  with_values([&](const auto* values) {
    ColumnSorter<std::decay_t<decltype(*values)>>(context, *this, source, rows, columns).build();
  });
}

}  // namespace chimap
