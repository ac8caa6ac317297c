#include "tables/packed.hpp"

#include <numeric>
#include <vector>

#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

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
  Index operator()(Index position) const { return places_.size() ? places_[position] : position; }

 private:
  Index size_;
  Buffer<Index> places_;
};

template <class T, class From>
void assign(T& to, From value) {
  to = static_cast<T>(value);
}

}  // namespace

void PackedTable::allocate() {
  const Index index_size = short_indices_ ? 2 : 4;
  const Index value_size = number_ == Number::uint8 ? 1 : number_ == Number::float32 ? 4 : 8;
  require_memory(static_cast<double>(entries() * (index_size + value_size)),
                 "a working copy of the sparse table", "analyse a part of it");
  indices_ = Buffer<std::byte>(entries() * index_size);
  values_ = Buffer<std::byte>(entries() * value_size);
}

PackedTable::PackedTable(Context& context, const Source& source, const CellKinds& kinds,
                         const Selection& rows, const Selection& columns) {
  const TableView& view = source.view;
  const Renumbering row_of(rows, view.rows), column_of(columns, view.columns);
  if (column_of.size() > Index{1} << 32) {
    throw InputError("a sparse table cannot have over 2^32 of both rows and columns");
  }
  rows_ = row_of.size();
  short_indices_ = column_of.size() <= Index{1} << 16;
  number_ = kinds.fit_uint8 ? Number::uint8 : kinds.fit_float32 ? Number::float32 : Number::float64;
  begin_ = Buffer<Index>(rows_ + 1, 0);
  const double flops = static_cast<double>(view.entries) * tuning::flops_per_sparse_pass_entry;

  if (!source.by_columns()) {
    for (Index i = 0; i < view.rows; ++i) {
      if (row_of(i) >= 0) begin_[row_of(i) + 1] = line_offset(view, i + 1) - line_offset(view, i);
    }
    std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
    end_ = Buffer<Index>(rows_);
    allocate();
    const int parts = context.parts(flops, view.rows);
    dispatch(*this, [&](auto* all_indices, auto* all_values) {
      context.parallel(parts, [&](int part) {
        for_each_line(context, source, part, parts, [&](Index i, const LineReader::Line line) {
          const Index row = row_of(i);
          if (row < 0) return;
          auto* __restrict indices = all_indices + begin_[row];
          auto* __restrict values = all_values + begin_[row];
          Index kept = 0;
          for (Index k = 0; k < line.size; ++k) {
            const Index column = column_of(line.indices[k]);
            if (column < 0 || line.values[k] == 0.0) continue;
            assign(indices[kept], column);
            assign(values[kept++], line.values[k]);
          }
          end_[row] = begin_[row] + kept;
        });
      });
    });
    return;
  }

  // A counting sort: each part counts its entries in every row, then fills its own run of it.
  const int parts = context.parts(flops, std::min(view.columns, view.entries / (2 * rows_)));
  std::vector<Buffer<Index>> cursors(static_cast<std::size_t>(parts));
  const auto for_each_entry = [&](int part, const auto& visit) {
    Index* cursor = cursors[static_cast<std::size_t>(part)].data();
    for_each_line(context, source, part, parts, [&](Index j, const LineReader::Line line) {
      const Index column = column_of(j);
      for (Index k = 0; column >= 0 && k < line.size; ++k) {
        const Index row = row_of(line.indices[k]);
        if (row >= 0 && line.values[k] != 0.0) visit(cursor[row]++, column, line.values[k]);
      }
    });
  };
  context.parallel(parts, [&](int part) {
    cursors[static_cast<std::size_t>(part)] = Buffer<Index>(rows_, 0);
    for_each_entry(part, [](Index, Index, double) {});
  });
  for (Index i = 0, next = 0; i < rows_; ++i) {
    for (auto& cursor : cursors) next += std::exchange(cursor[i], Index{next});
    begin_[i + 1] = next;
  }
  allocate();
  dispatch(*this, [&](auto* indices, auto* values) {
    context.parallel(parts, [&](int part) {
      for_each_entry(part, [=](Index slot, Index column, double value) {
        assign(indices[slot], column);
        assign(values[slot], value);
      });
    });
  });
  end_ = std::move(cursors.back());
}

}  // namespace chimap
