#include "tables/weighted_sums.hpp"

#include "core/algebra.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

WeightedSums weighted_sums(Context& context, const Source& source, const Array& column_weights) {
  // The table is read line by line as it is stored, and either side may be the lines.
  const bool by_columns = source.by_columns();
  const Source lines = by_columns ? source.transposed() : source;
  const Index count = lines.view.rows, length = lines.view.columns;
  const Array ones(source.view.rows, 1.0);
  const Array &of_lines = by_columns ? column_weights : ones,
              &across = by_columns ? ones : column_weights;
  const double cells = source.view.sparse() ? 4.0 * static_cast<double>(source.view.entries)
                                            : static_cast<double>(count * length);
  const auto most = static_cast<Index>(cells / static_cast<double>(length) / 8);
  const int parts = context.parts(cells * tuning::flops_per_streamed_cell, std::min(most, count));
  Array totals(count), squares(count);
  PartialSums partial_totals(length, parts), partial_squares(length, parts);
  context.parallel(parts, [&](int part) {
    VectorMap cross_totals(partial_totals.start(part), length);
    VectorMap cross_squares(partial_squares.start(part), length);
    if (source.view.sparse()) {
      return for_each_line(context, source, part, parts, [&](Index i, const auto& line) {
        double total = 0.0, square = 0.0;
        for (Index k = 0; k < line.size; ++k) {
          const Index j = line.indices[k];
          const double cell = line.values[k] * of_lines[i] * across[j];
          total += cell, square += cell * cell;
          cross_totals[j] += cell, cross_squares[j] += cell * cell;
        }
        totals[i] = total, squares[i] = square;
      });
    }
    Array scratch, weighted(length);
    VectorMap line = as_eigen(weighted);
    for (auto [i, end] = share(count, part, parts); i < end; ++i) {
      if (i % 64 == 0) context.checkpoint();
      const double* stored = lines.block(context.kernels(), {i, i + 1}, {0, length}, scratch).data;
      line = of_lines[i] * ConstVectorMap(stored, length).cwiseProduct(as_eigen(across));
      totals[i] = line.sum(), squares[i] = line.squaredNorm();
      cross_totals += line, cross_squares += line.cwiseAbs2();
    }
  });
  if (by_columns) return {partial_totals.finish(), partial_squares.finish(), std::move(squares)};
  return {std::move(totals), std::move(squares), partial_squares.finish()};
}

Array effective_frequencies(Context& context, const CheckedTable& table) {
  // With each column as a profile, no square leaves the range of float64.
  const auto totals = as_eigen(table.column_totals).array();
  const Array to_profiles = to_array((totals > 0.0).select(1.0 / totals.max(1e-300), 0.0));
  const WeightedSums sums = weighted_sums(context, table.source, to_profiles);
  const auto squares = as_eigen(sums.column_squares).array();
  return to_array((squares > 0.0).select(1.0 / squares, 0.0));
}

}  // namespace chimap
