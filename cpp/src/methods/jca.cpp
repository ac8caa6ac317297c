// Joint CA (Greenacre 1988): a low-rank fit to the crosstabs of different questions alone. The
// blocks on the diagonal of the Burt matrix are replaced by their fitted values until they settle.
#include <cmath>
#include <string>

#include "methods/multiple.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// No table has a singular value above 1, so an iteration that gets this far will not come back.
constexpr double drifting = 2.0;

/// V diag(values) V'
struct Axes {
  double cell(Index j, Index l) const {
    double sum = 0.0;
    for (Index k = 0; k < values.size(); ++k) sum += values[k] * vectors(j, k) * vectors(l, k);
    return sum;
  }

  Array values;
  Matrix vectors;
};

class Iteration {
 public:
  Iteration(Context& context, const IndicatorOperator& matrix, Index questions)
      : context_(context),
        order_(matrix.columns()),
        stride_(padded(order_)),
        residuals_(matrix.direct_gram(context)) {
    for (Index q = 0; q < questions; ++q) blocks_.push_back(matrix.columns_of_question(q));
  }

  /// The leading eigenvalues that exceed `least`. A shift keeps the matrix positive semi-definite.
  Axes leading(Index most, double least) const {
    Array shifted = residuals_.copy();
    const double shift = std::sqrt(pairwise_sum(row_inertias()));
    for (Index j = 0; j < order_; ++j) shifted[j * stride_ + j] += shift;
    const Eigenpairs pairs(context_, std::move(shifted), order_);
    Index count = 0;
    while (count < std::min(most, order_) && pairs.values()[count] - shift > least) ++count;
    Array values(count);
    for (Index k = 0; k < count; ++k) values[k] = pairs.values()[k] - shift;
    return {std::move(values), pairs.vectors(count)};
  }

  /// The cells of the diagonal blocks, as some axes would have them.
  std::vector<double> fitted(const Axes& axes) const {
    std::vector<double> cells;
    for_each_block_cell([&](Index j, Index l) { cells.push_back(axes.cell(j, l)); });
    return cells;
  }

  void set_blocks(const std::vector<double>& cells) {
    auto next = cells.begin();
    for_each_block_cell([&](Index j, Index l) { residuals_[j * stride_ + l] = *next++; });
  }

  Array row_inertias() const {
    Array squares(order_, 0.0);
    for (Index j = 0; j < order_; ++j) {
      for (Index l = 0; l < order_; ++l)
        squares[j] += residuals_[j * stride_ + l] * residuals_[j * stride_ + l];
    }
    return squares;
  }

  /// The share of each row's inertia outside the diagonal blocks that the axes explain; 0 for a
  /// category that is independent of the other questions.
  Array qualities(const Axes& axes) const {
    Array shares(order_, 0.0);
    for (const Range block : blocks_) {
      for (Index j = block.begin; j < block.end; ++j) {
        double total = 0.0, lost = 0.0;
        for (Index l = 0; l < order_; ++l) {
          if (l >= block.begin && l < block.end) continue;
          const double residual = residuals_[j * stride_ + l], error = residual - axes.cell(j, l);
          total += residual * residual;
          lost += error * error;
        }
        if (total > tuning::tie * tuning::tie) shares[j] = std::max(0.0, 1.0 - lost / total);
      }
    }
    return shares;
  }

 private:
  template <class Visit>
  void for_each_block_cell(const Visit& visit) const {
    for (const Range block : blocks_) {
      for (Index j = block.begin; j < block.end; ++j) {
        for (Index l = block.begin; l < block.end; ++l) visit(j, l);
      }
    }
  }

  Context& context_;
  Index order_, stride_;
  Array residuals_;
  std::vector<Range> blocks_;
};

/// Plain iteration is a gradient descent, and crawls. Momentum is added for as long as it points
/// the way of the step (O'Donoghue and Candes 2015).
Axes converge(Context& context, Iteration& burt, Axes axes, const JointOptions& options,
              Diagnostics& diagnostics) {
  std::vector<double> tried = burt.fitted(axes), previous = tried;
  for (double run = 0.0; diagnostics.iterations < options.most_iterations; ++run) {
    context.checkpoint();
    ++diagnostics.iterations;
    burt.set_blocks(tried);
    axes = burt.leading(options.n_axes, tuning::tie);
    std::vector<double> cells = burt.fitted(axes);
    double agreement = diagnostics.residual = 0.0;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      diagnostics.residual = std::max(diagnostics.residual, std::abs(cells[c] - tried[c]));
      agreement += (cells[c] - tried[c]) * (cells[c] - previous[c]);
    }
    // A drift slows down for ever, so it would pass any tolerance in the end.
    if (axes.values.size() > 0 && axes.values[0] > drifting) {
      throw ConvergenceError(
          "joint CA has no solution with this many axes, as its inertias grow without end; ask for "
          "fewer, or use mca with inertia=\"greenacre\"");
    }
    if (diagnostics.residual <= options.tolerance) return axes;
    if (agreement < 0.0) run = 0.0;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      tried[c] = cells[c] + run / (run + 3.0) * (cells[c] - previous[c]);
    }
    previous = std::move(cells);
  }
  throw ConvergenceError("joint CA has not converged after " +
                         std::to_string(options.most_iterations) +
                         " iterations; ask for fewer axes, or raise max_iterations");
}

/// Only the axes together have a quality. It is divided among them in proportion to the squared
/// principal coordinates, as squared cosines are in any other analysis.
Matrix squared_cosines(const Matrix& principal, const Array& qualities) {
  const Array lengths = row_squares(principal);
  Matrix cos2(principal.rows, principal.columns);
  for (Index j = 0; j < cos2.rows; ++j) {
    for (Index k = 0; k < cos2.columns; ++k) {
      const double square = principal(j, k) * principal(j, k);
      cos2(j, k) = lengths[j] == 0.0 ? 0.0 : qualities[j] * (square / lengths[j]);
    }
  }
  return cos2;
}

}  // namespace

Multiple jca(const Survey& survey, const JointOptions& options, const Execution& execution) {
  if (options.n_axes < 1 || !(options.tolerance > 0.0)) {
    throw InputError("joint CA needs at least one axis, and a positive tolerance");
  }
  Context context(execution);
  const Answers answers(context, survey);
  const auto q = static_cast<double>(answers.questions());
  if (q < 2) throw InputError("joint CA needs at least two questions");
  IndicatorOperator matrix(answers, survey.excluded);
  Multiple result = describe(answers, matrix);
  Iteration burt(context, matrix, answers.questions());
  const double between = pairwise_sum(matrix.squares_between_questions(context));

  // The start is the adjusted MCA.
  Axes axes = burt.leading(options.n_axes, (1.0 + tuning::tie) / q);
  for (double& value : axes.values) value = (q * value - 1.0) / (q - 1.0);
  Diagnostics diagnostics{Solver::gram};
  axes = converge(context, burt, std::move(axes), options, diagnostics);

  // A respondent is the average of the categories' standard coordinates, as in MCA.
  const Index count = axes.values.size();
  Matrix left = matrix.times(context, axes.vectors.data(), count, false);
  Array spreads = row_squares(left.transposed());
  for (double& spread : spreads) spread = std::sqrt(spread);
  Inertias inertias{matrix.inertias(context).rows, burt.row_inertias()};
  for (double& inertia : inertias.columns)
    inertia = between > tuning::tie * tuning::tie ? inertia : 0.0;
  const double total = pairwise_sum(inertias.columns);
  double unexplained = total;
  for (const double value : axes.values) unexplained -= value * value;
  const Array qualities = burt.qualities(axes);

  const Problem problem(matrix, count, false);
  adopt(result, ordinate(context, matrix, problem,
                         {std::move(axes.values), std::move(left), std::move(axes.vectors),
                          std::move(inertias), diagnostics}));
  result.fit.total_inertia = total;
  result.fit.complete = true;
  result.row_singular_values = std::move(spreads);
  result.explained_together = count > 0 ? std::min(1.0, 1.0 - unexplained / between) : 0.0;
  result.column_cos2 = squared_cosines(result.fit.columns.principal, qualities);
  add_eta2(context, answers, result);
  return result;
}

}  // namespace chimap
