#include "tables/owned.hpp"

#include "runtime/machine.hpp"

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

}  // namespace chimap
