#include "tables/owned.hpp"

#include <numeric>

#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

OwnedTable::OwnedTable(Context& context, const TableView& view, bool dense) {
  const Source source{view};
  const bool sparse = view.sparse() && !dense;
  const double cells = static_cast<double>(view.rows) * static_cast<double>(view.columns);
  require_memory(sparse ? 16.0 * static_cast<double>(view.entries) : 8.0 * cells,
                 "a copy of the table", "take a part of it");
  view_ = {sparse ? view.storage : Storage::dense, view.rows, view.columns};
  if (sparse) {
    const Index lines = line_count(view), most = line_offset(view, lines);
    values_ = Array(most);
    indices_ = Buffer<Index>(most);
    offsets_ = Buffer<Index>(lines + 1, 0);
    for_each_line(context, source, 0, 1, [&](Index k, const LineReader::Line& line) {
      std::copy_n(line.values, line.size, values_.data() + offsets_[k]);
      std::copy_n(line.indices, line.size, indices_.data() + offsets_[k]);
      offsets_[k + 1] = offsets_[k] + line.size;
    });
    view_.offsets = offsets_.data();
    view_.indices = indices_.data();
    view_.entries = offsets_[lines];
    view_.wide_indices = true;
  } else {
    view_.row_stride = view.columns;
    view_.column_stride = 1;
    values_ =
        view.sparse() ? Array(view.rows * view.columns, 0.0) : Array(view.rows * view.columns);
    if (view.sparse()) {
      for_each_cell(context, source,
                    [&](Index i, Index j, double value) { values_[i * view.columns + j] = value; });
    } else {
      source.copy_block(context.kernels(), {0, view.rows}, {0, view.columns}, values_.data(),
                        view.columns);
    }
  }
  view_.values = values_.data();
}

std::optional<OwnedTable> OwnedTable::compressed(Context& context, const TableView& view,
                                                 double most_density) {
  const bool by_columns = Source{view}.by_columns();
  const Source source{by_columns ? view.transposed() : view};
  const Index lines = source.view.rows, length = source.view.columns;
  const double cells = static_cast<double>(lines) * static_cast<double>(length);
  const int parts = context.parts(cells * tuning::flops_per_streamed_cell, lines);
  const auto for_each_dense_line = [&](const auto& visit) {
    context.parallel(parts, [&](int part) {
      Array scratch;
      for (auto [i, end] = share(lines, part, parts); i < end; ++i) {
        if (i % 64 == 0) context.checkpoint();
        visit(i, source.block(context.kernels(), {i, i + 1}, {0, length}, scratch).data);
      }
    });
  };
  OwnedTable table;
  Buffer<Index>& offsets = table.offsets_ = Buffer<Index>(lines + 1, 0);
  for_each_dense_line([&](Index i, const double* line) {
    offsets[i + 1] = length - std::count(line, line + length, 0.0);
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  const auto entries = static_cast<double>(offsets[lines]);
  if (entries > most_density * cells || !has_memory(32.0 * entries)) return std::nullopt;

  table.values_ = Array(offsets[lines]);
  table.indices_ = Buffer<Index>(offsets[lines]);
  for_each_dense_line([&](Index i, const double* line) {
    // Without a branch: a zero is written over by the next cell.
    for (Index j = 0, k = offsets[i], end = offsets[i + 1]; k < end && j < length; ++j) {
      table.values_[k] = line[j];
      table.indices_[k] = j;
      k += line[j] != 0.0;
    }
  });
  table.view_ = {by_columns ? Storage::csc : Storage::csr, view.rows, view.columns, Number::float64,
                 table.values_.data()};
  table.view_.offsets = offsets.data();
  table.view_.indices = table.indices_.data();
  table.view_.entries = offsets[lines];
  table.view_.wide_indices = true;
  return table;
}

std::optional<OwnedTable> sparse_copy(Context& context, const TableView& view) {
  const double cells = static_cast<double>(view.rows) * static_cast<double>(view.columns);
  if (view.sparse() || cells < tuning::least_compressed_cells) return std::nullopt;
  return OwnedTable::compressed(context, view, tuning::most_compressed_density);
}

}  // namespace chimap
