// The fit of a table in chunks: the usual weights, solvers and ordination, on another operator.
#include "methods/multiple.hpp"
#include "operators/chunked.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// The SVD of a triangular factor has the singular values and the right vectors of S.
Decomposition solve_by_factor(Context& context, const Problem& problem, Chunks& chunks) {
  Svd svd = thin_svd(context, chunks.factor());
  Decomposition result{std::move(svd.values), {}, std::move(svd.right), {}, {}};
  const Index axes = problem.rank.count(result.values, problem.axes);
  keep_columns(result.right, axes);
  result.scaled_left = problem.matrix.times(context, result.right.data(), axes, false);
  result.keep_axes(axes);
  if (axes > 0 && result.values[axes - 1] <
                      tuning::small_value_ratio * problem.rank.uncentred_norm(result.values[0])) {
    refine(context, result);
  }
  result.inertias = problem.matrix.inertias(context);
  result.diagnostics.solver = Solver::svd;
  return result;
}

class ChunkedFit {
 public:
  ChunkedFit(ChunkedTable given, Chunks& chunks, const Options& options)
      : table_(std::move(given)), chunks_(chunks), options_(options) {
    check(options);
    require(options, Ability::chunks);
    CheckedTable totals;
    totals.source.view.rows = table_.row_totals.size();
    totals.source.view.columns = table_.column_totals.size();
    totals.total = pairwise_sum(table_.row_totals);
    totals.row_totals = std::move(table_.row_totals);
    totals.column_totals = std::move(table_.column_totals);
    Weights weights = std::move(whole_.emplace(totals, options).weights);
    const Side& short_side = table_.transposed ? weights.rows : weights.columns;
    chunks.weigh(short_side.centre, short_side.scale);

    check_selection(options.subset_rows, weights.rows.size(), "row");
    check_selection(options.subset_columns, weights.columns.size(), "column");
    select(weights, options);
    averaging_ = is_averaging(weights, table_.non_negative) && !table_.components.empty();
    weights.columns.removed = std::max<Index>(0, table_.whole_questions - weights.columns.closed);
    if (table_.transposed) weights.transpose();
    matrix.emplace(chunks, std::move(weights), table_.transposed, table_.components);
  }

  /// Uses up the operator.
  Ordination solve(Context& context) {
    const Index m = std::max(matrix->rows(), table_.true_rows), n = matrix->columns();
    Problem problem(*matrix, axes_wanted(options_.n_axes, m, n), averaging_, m);
    problem.tolerance = tolerance_of(options_);
    require_memory(
        16.0 * static_cast<double>(matrix->rows() + n) * static_cast<double>(problem.axes + 4),
        "the result", "ask for fewer axes (n_axes)");
    Ordination fit = ordinate(context, *matrix, problem, decompose(context, problem));
    whole_->record_in(fit);
    return fit;
  }

  std::optional<ChunkedOperator> matrix;

 private:
  Decomposition decompose(Context& context, const Problem& problem) {
    if (problem.axes == 0 || options_.solver == Solver::lanczos) {
      return chimap::solve(
          context, problem,
          {{matrix->rows(), matrix->columns(), problem.axes, {}}, options_.solver, false});
    }
    if (options_.solver == Solver::gram) {
      if (auto result = solve_by_gram(context, problem, false)) return std::move(*result);
    }
    return solve_by_factor(context, problem, chunks_);
  }

  ChunkedTable table_;
  Chunks& chunks_;
  const Options& options_;
  std::optional<WholeTable> whole_;
  bool averaging_;
};

}  // namespace

Ordination ca_of_chunks(ChunkedTable table, Chunks& chunks, const Options& options,
                        const Execution& execution) {
  Context context(execution);
  return ChunkedFit(std::move(table), chunks, options).solve(context);
}

Multiple mca_of_chunks(ChunkedTable table, Chunks& chunks, const std::vector<Index>& questions,
                       Index n_questions, MultipleInertia kind, const Options& options,
                       const Execution& execution) {
  Context context(execution);
  check_kind(kind, n_questions);
  ChunkedFit fit(std::move(table), chunks, options);
  const Index n = fit.matrix->columns();
  Array column_inertias;
  if (kind != MultipleInertia::indicator) {
    column_inertias = rescaled_column_inertias(context, *fit.matrix, kind, n_questions, [&] {
      const Matrix gram = chunks.gram().first;
      BurtSquares squares{Array(n, 0.0), Array(n, 0.0)};
      for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < n; ++j) {
          const bool within = questions.at(static_cast<std::size_t>(i)) ==
                              questions.at(static_cast<std::size_t>(j));
          (within ? squares.within : squares.between)[i] += gram(i, j) * gram(i, j);
        }
      }
      return squares;
    });
  }
  Multiple result;
  result.fit = fit.solve(context);
  result.fit.method = {&methods::mca[static_cast<int>(kind)]};
  // The excluded categories are no part of the result, as they are none of one in memory.
  result.fit.columns.count = n;
  result.fit.columns.subset.reset();
  result.fit.rows.singular_values = result.fit.singular_values.copy();
  if (kind != MultipleInertia::indicator)
    rescale(context, kind, n_questions, std::move(column_inertias), result);
  return result;
}

}  // namespace chimap
