// The work on one chunk of a table.
#include <cmath>

#include "core/chunks.hpp"
#include "methods/fit.hpp"
#include "runtime/costs.hpp"
#include "runtime/machine.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"

namespace chimap {
namespace {

using Line = LineReader::Line;

/// With the long side as its rows, and cells as they are: all chunks must be on one scale.
CheckedTable checked(Context& context, const Chunk& chunk) {
  check_structure(chunk.view);
  const bool weighed = chunk.gamma > 0.0;
  CheckedTable table =
      check_table(context, chunk.view, cells_of(chunk.residuals, chunk.allow_negative),
                  {weighed && !chunk.transposed, weighed && chunk.transposed});
  if (const double factor = std::exchange(table.source.factor, 1.0); factor != 1.0) {
    for (double& total : table.row_totals) total /= factor;
    for (double& total : table.column_totals) total /= factor;
    table.kinds = {table.kinds.non_negative, false, false, false};
  }
  if (chunk.transposed) {
    table.source = table.source.transposed();
    std::swap(table.row_totals, table.column_totals);
  }
  if (table.source.view.storage == Storage::csc)
    throw InputError("a sparse chunk must be compressed along its lines");
  return table;
}

Side row_side(const Chunk& chunk, const Array& totals) {
  Side side = blended_side(totals.copy(), chunk.total, chunk.gamma, chunk.count, chunk.predicted,
                           chunk.transposed ? Place::of_column : Place::of_row);
  for (Index i = 0; chunk.included != nullptr && i < side.size(); ++i) {
    if (!chunk.included[i]) side.scale[i] = 0.0;
  }
  return side;
}

Side column_side(Array centre, Array scale) {
  const Index size = centre.size();
  return {std::move(centre), std::move(scale), size};
}

Array copy_of(const double* values, Index size) {
  Array copy(size);
  std::copy_n(values, size, copy.begin());
  return copy;
}

ChunkMargins margins_of(Context& context, const CheckedTable& table) {
  const Index n = table.source.view.columns;
  ChunkMargins margins{table.row_totals.copy(), table.column_totals.copy(),
                       table.column_totals.copy(), Buffer<Index>(n), table.kinds.non_negative};
  Groups groups(n, std::count_if(table.column_totals.begin(), table.column_totals.end(),
                                 [](double total) { return total != 0.0; }));
  if (!margins.non_negative) {
    std::fill(margins.column_sizes.begin(), margins.column_sizes.end(), 0.0);
    for_each_cell(context, table.source, [&](Index, Index j, double value) {
      margins.column_sizes[j] += std::abs(value);
    });
  } else if (table.source.view.sparse()) {
    LineReader reader(table.source, context.kernels());
    for (Index i = 0; i < table.source.view.rows && groups.count() > 1; ++i) {
      const Line line = reader.read(i);
      for (Index k = 0, component = -1; k < line.size; ++k) {
        const Index j = line.indices[k];
        if (line.values[k] != 0.0 && !groups.known_member(j, component))
          component = groups.join(j, component);
      }
    }
  } else {
    const auto unweighed = [](Index size) { return column_side(Array(size), Array(size)); };
    make_upright_operator(context, table, {unweighed(table.row_totals.size()), unweighed(n)})
        ->join_columns(context, groups);
  }
  for (Index j = 0; j < n; ++j) margins.components[j] = groups.find(j);
  return margins;
}

/// N' diag(scale)^2 N from the pairs of entries in each row, less the mean's part.
Matrix gram_of_pairs(Context& context, const Source& source, const Side& rows,
                     const ChunkSpread& spread) {
  const Index n = source.view.columns;
  Matrix gram(n, n, 0.0);
  for_each_line(context, source, 0, 1, [&](Index i, const Line& line) {
    for (Index a = 0; a < line.size; ++a) {
      double* row = gram.row(line.indices[a]);
      const double value = rows.scale[i] * line.values[a] * rows.scale[i];
      for (Index b = 0; b <= a; ++b) row[line.indices[b]] += value * line.values[b];
    }
  });
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j) {  // Unsorted entries leave pairs on either side.
      const double sum = j < i ? gram(i, j) + gram(j, i) : gram(i, i);
      gram(i, j) = gram(j, i) = sum - spread.weight * spread.mean[i] * spread.mean[j];
    }
  }
  return gram;
}

bool pairs_are_cheaper(const TableView& view) {
  double pairs = 0.0;
  for (Index i = 0; view.sparse() && i < view.rows; ++i) {
    pairs += std::pow(static_cast<double>(line_offset(view, i + 1) - line_offset(view, i)), 2) / 2;
  }
  const auto m = static_cast<double>(view.rows), n = static_cast<double>(view.columns);
  return view.sparse() && pairs * tuning::flops_per_individual <
                              std::min(costs::panel_gram(m, n),
                                       costs::sparse_gram(m, n, static_cast<double>(view.entries)));
}

/// Fills in the spread's matrix, from the operator of A.
void reduce(Context& context, const Operator& matrix, Reduction reduction, ChunkSpread& spread) {
  if (reduction == Reduction::cells) {
    Inertias unused;
    spread.matrix = matrix.dense(context, unused);
    return;
  }
  const Index n = matrix.columns();
  spread.uncentred = matrix.gram_is_uncentred();
  const Array lower =
      matrix.has_direct_gram() ? matrix.direct_gram(context) : gram_of_panels(context, matrix);
  spread.matrix = Matrix(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j)
      spread.matrix(i, j) = spread.matrix(j, i) = lower[i * padded(n) + j];
  }
}

ChunkSpread spread_of(Context& context, const Chunk& chunk, const CheckedTable& table,
                      Reduction reduction) {
  const Index m = table.source.view.rows, n = table.source.view.columns;
  const bool gram = reduction == Reduction::gram;
  require_memory(8.0 * static_cast<double>(n) * static_cast<double>(gram ? 3 * n : m),
                 "reducing a chunk", "leave the solver on \"auto\"");
  Side rows = row_side(chunk, table.row_totals);
  if (chunk.residuals == ResidualKind::freeman_tukey) {
    if (chunk.column_masses == nullptr) throw std::logic_error("the chunk lacks the masses");
    ChunkSpread spread{0.0, Array(n, 0.0), {}};
    Weights weights{std::move(rows), column_side(copy_of(chunk.column_masses, n), Array(n, 1.0)),
                    chunk.total, chunk.residuals};
    reduce(context, *make_upright_operator(context, table, std::move(weights)), reduction, spread);
    return spread;
  }
  ChunkSpread spread{rows.centre_norm_squared(), table.column_totals.copy(), {}};
  if (chunk.predicted || chunk.included != nullptr) {  // Otherwise each row counts once.
    std::fill(spread.mean.begin(), spread.mean.end(), 0.0);
    for_each_cell(context, table.source, [&](Index i, Index j, double value) {
      spread.mean[j] += rows.scale[i] * rows.centre[i] * rows.scale[i] * value;
    });
  }
  for (double& sum : spread.mean) sum = spread.weight > 0.0 ? sum / spread.weight : 0.0;
  if ((spread.uncentred = gram && pairs_are_cheaper(table.source.view))) {
    spread.matrix = gram_of_pairs(context, table.source, rows, spread);
    return spread;
  }
  const auto matrix = make_upright_operator(
      context, table, {std::move(rows), column_side(spread.mean.copy(), Array(n, 1.0)), 1.0});
  reduce(context, *matrix, reduction, spread);
  return spread;
}

/// S'S x for a narrow block, as the Lanczos solver asks. A chunk that is read anew for each pass is
/// not worth tiling; its rows' totals are found on the way.
Matrix sweep_sparse(Context& context, const Chunk& chunk, const double* centre, const double* scale,
                    const double* x) {
  using Block = double __attribute__((vector_size(8 * narrow_block), aligned(8)));
  const Source source{chunk.transposed ? chunk.view.transposed() : chunk.view};
  check_structure(source.view);
  const Index n = source.view.columns;
  // What an entry reads of its column shares a cache line with what it adds to.
  Matrix storage(n, 2 * narrow_block, 0.0), z(n, narrow_block);
  auto* columns = reinterpret_cast<Block*>(storage.data());
  Block x_mean{}, y_mean{};
  for (Index j = 0; j < n; ++j) {
    columns[2 * j] = scale[j] * reinterpret_cast<const Block*>(x)[j];
    x_mean += centre[j] * columns[2 * j];
  }
  const double per_total = 1.0 / chunk.total,
               even = (1.0 - chunk.gamma) / static_cast<double>(chunk.count);
  for_each_line(context, source, 0, 1, [&](Index i, const Line& line) {
    Block product{};
    double total = 0.0;
    for (Index k = 0; k < line.size; ++k) {
      product += line.values[k] * columns[2 * line.indices[k]];
      total += line.values[k];
    }
    const double own = chunk.gamma * per_total * total + even;
    if (own == 0.0 || (chunk.included != nullptr && !chunk.included[i])) return;
    const Block weighed =
        (per_total * product - own * x_mean) * (chunk.predicted ? 1.0 : 1.0 / own);
    y_mean += own * weighed;
    for (Index k = 0; k < line.size; ++k)
      columns[2 * line.indices[k] + 1] += line.values[k] * weighed;
  });
  for (Index j = 0; j < n; ++j) {
    reinterpret_cast<Block*>(z.data())[j] =
        scale[j] * (per_total * columns[2 * j + 1] - centre[j] * y_mean);
  }
  return z;
}

}  // namespace

std::pair<ChunkMargins, ChunkSpread> scan_chunk(const Chunk& chunk, Reduction reduction,
                                                const Execution& execution) {
  Context context(execution);
  const CheckedTable table = checked(context, chunk);
  return {margins_of(context, table), reduction == Reduction::none
                                          ? ChunkSpread{}
                                          : spread_of(context, chunk, table, reduction)};
}

Products apply_chunk(const Chunk& chunk, const double* centre, const double* scale,
                     const Request& request, TiledChunk* tiled, const Execution& execution) {
  Context context(execution, chunk.view.sparse() ? Context::light : Context::heavy);
  Products products;
  const bool lanczos = request.x && request.back && request.width == narrow_block &&
                       !request.keep_y && !request.inertias;
  if (lanczos && tiled == nullptr && chunk.residuals == ResidualKind::pearson &&
      chunk.view.storage == (chunk.transposed ? Storage::csc : Storage::csr)) {
    products.z = sweep_sparse(context, chunk, centre, scale, request.x);
    return products;
  }
  const Index n = chunk.transposed ? chunk.view.rows : chunk.view.columns;
  std::shared_ptr<const Operator> matrix = tiled ? tiled->matrix : nullptr;
  if (!matrix) {
    const CheckedTable table = checked(context, chunk);
    matrix = make_upright_operator(
        context, table,
        {row_side(chunk, table.row_totals), column_side(copy_of(centre, n), copy_of(scale, n)),
         chunk.total, chunk.residuals});
    if (tiled != nullptr && chunk.view.sparse()) tiled->matrix = matrix;
  }
  if (lanczos) {
    products.z = Matrix(n, narrow_block);
    matrix->pass(context, narrow_block, request.x, nullptr, products.z.data());
    return products;
  }
  if (request.x != nullptr && !chunk.view.sparse() && request.width > wide_block &&
      chunk.residuals == ResidualKind::pearson) {
    Matrix x(n, request.width);
    std::copy_n(request.x, x.values.size(), x.data());
    products.y = times_by_panels(context, *matrix, x);
  } else if (request.x != nullptr) {
    products.y = matrix->times(context, request.x, request.width, false);
  }
  if (request.back)
    products.z =
        matrix->times(context, request.x ? products.y.data() : request.y, request.width, true);
  if (!request.keep_y) products.y = {};
  if (request.inertias) {
    Inertias inertias = matrix->inertias(context);
    products.row_inertias = std::move(inertias.rows);
    products.column_inertias = std::move(inertias.columns);
  }
  return products;
}

}  // namespace chimap
