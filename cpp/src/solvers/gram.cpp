// The eigenproblem of S'S, on the short side. Unless the operator has a quicker way, S is formed a
// panel at a time, twice: once for S'S and once for S V.
#include <cmath>

#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/solvers.hpp"

namespace chimap {
namespace {

class Panels {
 public:
  Panels(Context& context, const Operator& matrix)
      : context_(context),
        matrix_(matrix),
        // Rows a power of two apart would compete for the same few cache sets.
        stride_(padded(matrix.columns()) +
                (padded(matrix.columns()) % 128 == 0 ? widest_vector : 0)),
        row_squares_(matrix.rows()) {}

  /// The lower triangle of S'S, padded for Eigenpairs.
  Array gram() {
    const Index n = matrix_.columns(), order = padded(n);
    const auto most = static_cast<Index>(tuning::partial_gram_cells) / (order * order);
    const int parts = parts_for(n, std::max<Index>(2, most));
    PartialSums partial(order * order, parts);
    context_.parallel(parts, [&](int part) {
      double* own = partial.start(context_, part);
      for_each(part, parts, [&](Range rows, const double* panel) {
        context_.multiply(n, order, rows.size(), {panel, 1, stride_}, panel, stride_, own, order,
                          Update::add_lower);
      });
    });
    return partial.finish();
  }

  Matrix times(const Matrix& right) {
    Matrix left(matrix_.rows(), right.columns);
    const int parts = parts_for(2 * right.columns, matrix_.rows());
    context_.parallel(parts, [&](int part) {
      for_each(part, parts, [&](Range rows, const double* panel) {
        context_.multiply(rows.size(), right.columns, right.rows, {panel, stride_, 1}, right.data(),
                          right.columns, left.row(rows.begin), left.columns, Update::assign);
      });
    });
    return left;
  }

  Array release_row_squares() { return std::move(row_squares_); }

 private:
  int parts_for(Index flops_per_cell, Index most) {
    const double cells = static_cast<double>(matrix_.rows()) * static_cast<double>(stride_);
    return context_.parts(
        cells * (static_cast<double>(flops_per_cell) + tuning::flops_per_streamed_cell),
        std::min(most, (matrix_.rows() - 1) / tuning::panel_lines + 1));
  }

  template <class Visit>
  void for_each(int part, int parts, const Visit& visit) {
    const Range own = share(matrix_.rows(), part, parts, 8);
    if (only_panel_.size() > 0) return visit(own, only_panel_.data());
    // The last row takes the columns' sums of squares, which the Gram matrix has too.
    const Index height = std::min(own.size(), tuning::panel_lines * (stride_ > 1024 ? 2 : 1));
    Array panel((height + 1) * stride_, 0.0);
    for (Index first = own.begin; first < own.end; first += height) {
      if (first > own.begin) context_.checkpoint();
      const Range rows{first, std::min(own.end, first + height)};
      matrix_.form_rows(context_, rows, panel.data(), stride_, &row_squares_[first],
                        &panel[height * stride_]);
      visit(rows, panel.data());
    }
    if (height == matrix_.rows()) only_panel_ = std::move(panel);
  }

  Context& context_;
  const Operator& matrix_;
  Index stride_;
  Array row_squares_;
  Array only_panel_;
};

}  // namespace

Array gram_of_panels(Context& context, const Operator& matrix) {
  return Panels(context, matrix).gram();
}

Matrix times_by_panels(Context& context, const Operator& matrix, const Matrix& x) {
  return Panels(context, matrix).times(x);
}

std::optional<Decomposition> solve_by_gram(Context& context, const Problem& problem,
                                           bool may_hold_all_axes) {
  const Index m = problem.matrix.rows(), n = problem.matrix.columns();
  Decomposition result;
  result.diagnostics.solver = Solver::gram;
  Panels panels(context, problem.matrix);
  const bool direct = problem.matrix.has_direct_gram();
  Array gram = direct ? problem.matrix.direct_gram(context) : panels.gram();
  result.inertias.columns = Array(n);
  for (Index j = 0; j < n; ++j) result.inertias.columns[j] = gram[j * padded(n) + j];

  const auto least_large_beside = [&](double largest) {
    return tuning::small_value_ratio *
           (problem.matrix.gram_is_uncentred() ? problem.rank.uncentred_norm(largest) : largest);
  };
  auto leading = leading_pairs(context, problem, gram);
  if (leading && leading->values[problem.axes - 1] <= least_large_beside(leading->values[0]))
    leading.reset();
  std::optional<Eigenpairs> pairs;
  if (leading) {
    gram = Array();
    result.values = std::move(leading->values);
  } else {
    pairs.emplace(context, std::move(gram), n);
    result.values = Array(problem.axes);
    for (Index k = 0; k < problem.axes; ++k) {
      result.values[k] = std::sqrt(std::max(0.0, pairs->values()[k]));
    }
  }
  const double largest = result.values[0], least_large = least_large_beside(largest);
  Index n_large = 0;
  while (n_large < problem.axes && result.values[n_large] > least_large) ++n_large;
  // Small singular values are usually few or absent, and S V gives them for much less than an SVD
  // of S.
  const double floor = problem.rank.floor(largest);
  const bool has_small_values = n_large < problem.axes && least_large > floor / 2;
  if (has_small_values) {
    if (!may_hold_all_axes) return std::nullopt;
    require_memory(16.0 * static_cast<double>(m) * static_cast<double>(n),
                   "resolving this table's small singular values", "ask for fewer axes (n_axes)");
  }
  Index kept = problem.rank.count(result.values, n_large);
  result.right = leading ? std::move(leading->right) : pairs->vectors(has_small_values ? n : kept);
  result.scaled_left =
      direct ? problem.matrix.times(context, result.right.data(), result.right.columns, false)
             : panels.times(result.right);
  if (has_small_values) {
    if (!recompute_small_values(context, result, n_large, floor)) return std::nullopt;
    kept = problem.rank.count(result.values, problem.axes);
  }
  if (direct) {
    result.inertias = problem.matrix.inertias(context);
  } else {
    result.inertias.rows = panels.release_row_squares();
  }
  result.keep_axes(kept);
  return result;
}

}  // namespace chimap
