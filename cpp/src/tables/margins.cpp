#include "tables/margins.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <mutex>
#include <string>

#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

/// The shortest decimal that reads back as the same number.
std::string decimal(double value) {
  char text[32];
  for (int digits = 6; digits <= 17; ++digits) {
    std::snprintf(text, sizeof text, "%.*g", digits, value);
    if (std::strtod(text, nullptr) == value) break;
  }
  return text;
}

void add_dense_part(Context& context, const Source& lines, Range rows, double* line_totals,
                    double* cross_totals, CellKinds& kinds) {
  const Index width = std::min(lines.view.columns, tuning::cached_cells / 8);
  const Index height = tuning::cached_cells / padded(width) / 4 * 4;
  Array scratch;
  for (Index i = rows.begin; i < rows.end; i += height) {
    const Range band{i, std::min(rows.end, i + height)};
    for (Index j = 0; j < lines.view.columns; j += width) {
      context.checkpoint();
      const Range span{j, std::min(lines.view.columns, j + width)};
      const Strided block = lines.block(context.kernels(), band, span, scratch);
      kinds.non_negative &=
          context.kernels().add_margins(block.data, block.row_stride, band.size(), span.size(),
                                        line_totals + i, cross_totals + j) == 0.0;
    }
  }
}

CheckedTable add_up(Context& context, const Source& source) {
  const Source lines = source.by_columns() ? source.transposed() : source;
  const TableView& view = lines.view;
  const double cells = view.sparse()
                           ? 4.0 * static_cast<double>(view.entries)
                           : static_cast<double>(view.rows) * static_cast<double>(view.columns);
  // Each part has its own totals across the lines, which should not outweigh the table.
  const auto most =
      static_cast<Index>(std::min(cells / static_cast<double>(view.columns), 1e6) / 4);
  const int parts =
      context.parts(cells * tuning::flops_per_streamed_cell, std::min(most, view.rows));

  CheckedTable table;
  table.source = source;
  table.row_totals = Array(view.rows, 0.0);
  PartialSums cross(view.columns, parts);
  std::mutex mutex;
  context.parallel(parts, [&](int part) {
    double* cross_totals = cross.start(part);
    CellKinds kinds{true, view.sparse(), view.sparse(), view.sparse()};
    if (view.sparse()) {
      for_each_line(context, source, part, parts, [&](Index i, const LineReader::Line& line) {
        table.row_totals[i] = context.kernels().classify(line.values, line.size, &kinds);
        for (Index k = 0; k < line.size; ++k) cross_totals[line.indices[k]] += line.values[k];
      });
    } else {
      add_dense_part(context, lines, share(view.rows, part, parts, 4), table.row_totals.data(),
                     cross_totals, kinds);
    }
    const std::lock_guard lock(mutex);
    table.kinds.non_negative &= kinds.non_negative;
    table.kinds.whole &= kinds.whole;
    table.kinds.fit_uint8 &= kinds.fit_uint8;
    table.kinds.fit_float32 &= kinds.fit_float32;
    table.kinds.largest = std::max(table.kinds.largest, kinds.largest);
  });
  table.column_totals = cross.finish();
  table.total = pairwise_sum(table.row_totals);
  if (source.by_columns()) std::swap(table.row_totals, table.column_totals);
  return table;
}

/// Throws at the first cell that is not allowed, if there is one.
void check_cells(Context& context, const TableView& view, Cells cells) {
  for_each_cell(context, {view}, [&](Index i, Index j, double value) {
    const auto refuse = [&](const std::string& complaint) { throw InputError({i, j}, complaint); };
    if (std::isnan(value)) {
      refuse("the cell is missing (NaN); fill it in, or drop its row or column");
    } else if (std::isinf(value)) {
      refuse("the cell is infinite; correct it, or drop its row or column");
    } else if (value < 0.0 && cells != Cells::any_sign) {
      refuse("the cell is negative (" + decimal(value) + "); " +
             (cells != Cells::non_negative
                  ? "counts cannot be"
                  : "correct it, or pass allow_negative=True if it is meant"));
    } else if (cells == Cells::counts && value != std::floor(value)) {
      refuse("the cell is " + decimal(value) +
             ", not a whole number, but these nulls and the bootstrap need counts of individuals; "
             "to test cover, biomass or proportions, use cca with anova");
    }
  });
}

/// With negative cells a total can be negative, or vanish although its cells do not.
void check_totals(Context& context, const CheckedTable& table, Weighed weighed) {
  Array row_sizes(table.row_totals.size(), 0.0), column_sizes(table.column_totals.size(), 0.0);
  for_each_cell(context, table.source, [&](Index i, Index j, double value) {
    row_sizes[i] += std::abs(value);
    column_sizes[j] += std::abs(value);
  });
  const auto check = [&](const Array& totals, const Array& sizes, Place (*place)(Index)) {
    for (Index k = 0; k < totals.size(); ++k) {
      if (sizes[k] == 0.0 || totals[k] > 16 * tuning::epsilon * sizes[k]) continue;
      throw InputError(place(k), "its cells add up to " + decimal(totals[k] / table.source.factor) +
                                     ", but a mass must be positive even where cells may be "
                                     "negative; drop it or shift its values");
    }
  };
  if (weighed.rows) check(table.row_totals, row_sizes, Place::of_row);
  if (weighed.columns) check(table.column_totals, column_sizes, Place::of_column);
}

}  // namespace

CheckedTable check_table(Context& context, const TableView& view, Cells cells, Weighed weighed) {
  require_memory(48.0 * (static_cast<double>(view.rows) + static_cast<double>(view.columns)),
                 "a table with this many rows and columns", "check its shape");
  CheckedTable table = add_up(context, {view});
  // The fast pass only notices that something is wrong; a slow one finds the place.
  const bool may_be_fractional = view.number <= Number::float32 && !table.kinds.whole;
  if (!std::isfinite(table.total) || (cells != Cells::any_sign && !table.kinds.non_negative) ||
      (cells == Cells::counts && may_be_fractional)) {
    check_cells(context, view, cells);
  }
  if (!std::isfinite(table.total)) {
    throw InputError("the cells add up to more than float64 can hold; divide them by a constant");
  }
  if (table.total > tuning::unscaled_total ||
      (table.total > 0.0 && table.total < 1.0 / tuning::unscaled_total)) {
    table = add_up(context, {view, std::ldexp(1.0, std::min(1000, -std::ilogb(table.total)))});
  }
  if (!table.kinds.non_negative) check_totals(context, table, weighed);
  return table;
}

}  // namespace chimap
