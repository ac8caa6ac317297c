// Joint CA (Greenacre 1988): a low-rank fit to the crosstabs of different questions alone. The
// blocks on the diagonal of the Burt matrix are replaced by their fitted values until they settle.
#include <cmath>
#include <string>

#include "core/algebra.hpp"
#include "methods/multiple.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// No table has a singular value above 1, so an iteration that gets this far will not come back.
constexpr double divergent_value = 2.0;

/// The fit V Lambda V' to the standardized residuals B of the Burt matrix.
struct Axes {
  /// V Lambda
  Matrix scaled() const { return to_matrix(as_eigen(vectors) * as_eigen(values).asDiagonal()); }

  Array values;
  Matrix vectors;
};

/// B, whose diagonal blocks can be replaced. Their cells are passed as one array, block by block.
class BurtResiduals {
 public:
  BurtResiduals(Context& context, const IndicatorOperator& matrix, Index questions)
      : context_(context), order_(matrix.columns()), cells_(matrix.direct_gram(context)) {
    for (Index q = 0; q < questions; ++q) {
      const Range block = blocks_.emplace_back(matrix.columns_of_question(q));
      block_cells_ += block.size() * block.size();
    }
  }

  /// The leading eigenvalues that exceed `least`. B + |B| I is positive semi-definite, as
  /// Eigenpairs requires, and has the same eigenvectors.
  Axes leading(Index most, double least) const {
    const double shift = as_eigen(cells_).norm();
    Array shifted = cells_.copy();
    as_matrix(shifted).diagonal().array() += shift;
    const Eigenpairs pairs(context_, std::move(shifted), order_);
    const auto values = as_eigen(pairs.values()).array() - shift;
    Index count = 0;
    while (count < std::min(most, order_) && values[count] > least) ++count;
    return {to_array(values.head(count)), pairs.vectors(count)};
  }

  /// V_q Lambda V_q' for each question q.
  Array fitted_blocks(const Axes& axes) const {
    const Matrix scaled = axes.scaled();
    Array fitted(block_cells_);
    double* next = fitted.data();
    for (const Range q : blocks_) {
      const auto v_lambda = as_eigen(scaled).middleRows(q.begin, q.size());
      const auto v = as_eigen(axes.vectors).middleRows(q.begin, q.size());
      MatrixMap(next, q.size(), q.size()) = v_lambda.lazyProduct(v.transpose());
      next += q.size() * q.size();
    }
    return fitted;
  }

  void set_blocks(const Array& blocks) {
    const double* next = blocks.data();
    for (const Range q : blocks_) {
      as_matrix(cells_).block(q.begin, q.begin, q.size(), q.size()) =
          ConstMatrixMap(next, q.size(), q.size());
      next += q.size() * q.size();
    }
  }

  Array row_inertias() const { return to_array(as_matrix(cells_).rowwise().squaredNorm()); }

  /// 1 - |(B - V Lambda V')_j|^2 / |B_j|^2 for each row j, outside the diagonal blocks; 0 for a
  /// category that is independent of the other questions.
  Array qualities(const Axes& axes) const {
    const Matrix scaled = axes.scaled();
    Array shares(order_, 0.0), workspace(order_);
    VectorMap row = as_eigen(workspace);
    for (const Range q : blocks_) {
      for (Index j = q.begin; j < q.end; ++j) {
        const auto squares_outside_block = [&] {
          row.segment(q.begin, q.size()).setZero();
          return row.squaredNorm();
        };
        row = as_matrix(cells_).row(j);
        const double total = squares_outside_block();
        row -= as_eigen(axes.vectors).lazyProduct(as_eigen(scaled).row(j).transpose());
        const double lost = squares_outside_block();
        if (total > tuning::tie * tuning::tie) shares[j] = std::max(0.0, 1.0 - lost / total);
      }
    }
    return shares;
  }

 private:
  /// Without the zeros that pad it for Eigenpairs.
  Eigen::Map<RowMajorMatrix, 0, Eigen::OuterStride<>> as_matrix(Array& cells) const {
    return {cells.data(), order_, order_, Eigen::OuterStride<>(padded(order_))};
  }
  Eigen::Map<const RowMajorMatrix, 0, Eigen::OuterStride<>> as_matrix(const Array& cells) const {
    return {cells.data(), order_, order_, Eigen::OuterStride<>(padded(order_))};
  }

  Context& context_;
  Index order_;
  Array cells_;
  std::vector<Range> blocks_;
  Index block_cells_ = 0;
};

/// The plain iteration x <- f(x), from the diagonal blocks to their fitted values, is a gradient
/// descent and converges slowly. So x <- f + t / (t + 3) (f - the previous f), and t restarts at 0
/// when the momentum opposes the step (O'Donoghue and Candes 2015).
Axes converge(Context& context, BurtResiduals& burt, Axes axes, const JointOptions& options,
              Diagnostics& diagnostics) {
  Array tried = burt.fitted_blocks(axes), previous = tried.copy();
  for (double t = 0.0; diagnostics.iterations < options.most_iterations; ++t) {
    context.checkpoint();
    ++diagnostics.iterations;
    burt.set_blocks(tried);
    axes = burt.leading(options.n_axes, tuning::tie);
    Array fitted = burt.fitted_blocks(axes);
    const auto step = as_eigen(fitted) - as_eigen(tried);
    const auto momentum = as_eigen(fitted) - as_eigen(previous);
    diagnostics.residual = step.lpNorm<Eigen::Infinity>();
    // The steps of a divergent iteration shrink too, so it would pass any tolerance in the end.
    if (axes.values.size() > 0 && axes.values[0] > divergent_value) {
      throw ConvergenceError(
          "joint CA has no solution with this many axes, as its inertias grow without end; ask for "
          "fewer, or use mca with inertia=\"greenacre\"");
    }
    if (diagnostics.residual <= options.tolerance) return axes;
    if (step.dot(momentum) < 0.0) t = 0.0;
    as_eigen(tried) = as_eigen(fitted) + t / (t + 3.0) * momentum;
    previous = std::move(fitted);
  }
  throw ConvergenceError("joint CA has not converged after " +
                         std::to_string(options.most_iterations) +
                         " iterations; ask for fewer axes, or raise max_iterations");
}

/// cos2_jk = quality_j g_jk^2 / |g_j|^2. Only the axes together have a quality, so it is divided
/// among them in proportion to the squared principal coordinates, as in any other analysis.
Matrix squared_cosines(const Matrix& principal, const Array& qualities) {
  Matrix cos2 = to_matrix(as_eigen(principal).cwiseAbs2());
  for (Index j = 0; j < cos2.rows; ++j) {
    auto squares = as_eigen(cos2).row(j);
    const double length = squares.sum();
    if (length != 0.0) squares = qualities[j] * (squares / length);
  }
  return cos2;
}

}  // namespace

const Description methods::jca{
    "jca",
    [](const Method&) -> std::string { return "Joint correspondence analysis"; },
    {Ability::project_columns},
    remedy_for_surveys};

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
  BurtResiduals burt(context, matrix, answers.questions());
  const double between = pairwise_sum(matrix.squares_between_questions(context));

  // The start is the adjusted MCA, (Q lambda - 1) / (Q - 1).
  Axes axes = burt.leading(options.n_axes, (1.0 + tuning::tie) / q);
  as_eigen(axes.values) = (q * as_eigen(axes.values).array() - 1.0) / (q - 1.0);
  Diagnostics diagnostics{Solver::gram};
  axes = converge(context, burt, std::move(axes), options, diagnostics);

  // A respondent is the average of the categories' standard coordinates, as in MCA.
  const Index count = axes.values.size();
  Matrix left = matrix.times(context, axes.vectors.data(), count, false);
  Array spreads = to_array(as_eigen(left).colwise().norm().transpose());
  Inertias inertias{matrix.inertias(context).rows, burt.row_inertias()};
  if (between <= tuning::tie * tuning::tie) as_eigen(inertias.columns).setZero();
  // The diagonal blocks are fitted exactly, so |B|^2 - |Lambda|^2 lies between the questions.
  const double total = pairwise_sum(inertias.columns);
  const double unexplained = total - as_eigen(axes.values).squaredNorm();
  const Array qualities = burt.qualities(axes);

  const Problem problem(matrix, count, false);
  adopt(result, methods::jca,
        ordinate(context, matrix, problem,
                 {std::move(axes.values), std::move(left), std::move(axes.vectors),
                  std::move(inertias), diagnostics}));
  result.fit.total_inertia = total;
  result.fit.complete = true;
  result.fit.rows.singular_values = std::move(spreads);
  result.explained_together = count > 0 ? std::min(1.0, 1.0 - unexplained / between) : 0.0;
  result.fit.columns.cos2 = squared_cosines(result.fit.columns.principal, qualities);
  add_eta2(context, answers, result);
  return result;
}

}  // namespace chimap
