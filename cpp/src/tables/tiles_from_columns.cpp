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

  /// Calls visit(line, column, cursors) on one part of the columns, with the cursors of their run.
  template <class Visit>
  void for_each_column(int part, Index* cursors, const Visit visit) {
    Buffer<Index> indices;
    Array values;
    for_each_line(context_, source_, part, parts_, [&](Index stored, const LineReader::Line line) {
      if (const Index j = column_of_(stored); j >= 0) {
        visit(row_of_.kept(line, indices, values), j,
              cursors + (j >> table_.tile_shift_) * table_.bands());
      }
    });
  }

  void fill_blocks() {
    require_tile_memory(8.0 * static_cast<double>(blocks()) * (parts_ + 1));
    std::vector<Buffer<Index>> cursors(static_cast<std::size_t>(parts_));
    const std::uint32_t* band_of = band_of_.data();
    context_.parallel(parts_, [&](int part) {
      Index* own = (cursors[static_cast<std::size_t>(part)] = Buffer<Index>(blocks(), 0)).data();
      for_each_column(part, own, [=](const LineReader::Line line, Index, Index* counts) {
        for (Index k = 0; k < line.size; ++k) ++counts[band_of[line.indices[k]]];
      });
    });
    starts_ = Buffer<Index>(blocks() + 1);
    Buffer<Index> first_rows(table_.bands());
    Index next = starts_[0] = 0;
    for (Index b = 0; b < table_.bands(); ++b) {
      first_rows[b] = table_.rows_of(b).begin;
      for (Index run = 0; run < runs(); ++run) {
        for (auto& own : cursors) next += std::exchange(own[run * table_.bands() + b], Index{next});
        starts_[b * runs() + run + 1] = next;
      }
    }

    table_.allocate(next, sizeof(Key));
    keys_ = Buffer<Key>(next);
    const auto put = [=, keys = keys_.data(), offsets = table_.offsets_.data(), narrow = values(),
                      tops = first_rows.data(), mask = (Index{1} << table_.tile_shift_) - 1](
                         const LineReader::Line line, Index j, Index* slots) {
      const auto offset = static_cast<std::uint16_t>((j & mask) * narrow_block);
      for (Index k = 0; k < line.size; ++k) {
        const Index i = line.indices[k], b = band_of[i], slot = slots[b]++;
        const double value = line.values[k];
        keys[slot] = static_cast<Key>(2 * (i - tops[b]) + is_one(value));
        offsets[slot] = offset;
        narrow[slot] = static_cast<Value>(value);
      }
    };
    context_.parallel(parts_, [&](int part) {
      for_each_column(part, cursors[static_cast<std::size_t>(part)].data(), put);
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
