// Multiple CA: the CA of the indicator matrix, and three other ways to count its inertia.
#include <cmath>

#include "methods/multiple.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// An inertia of the indicator matrix as one of another kind; 0 if it has no axis there.
double rescaled(double inertia, MultipleInertia kind, Index questions) {
  if (kind == MultipleInertia::burt) return inertia * inertia;
  const auto q = static_cast<double>(questions);
  const double excess = (q * inertia - 1.0) / (q - 1.0);
  return q * inertia - 1.0 > tuning::tie ? excess * excess : 0.0;
}

/// A category's principal coordinate is the mean of its respondents' standard ones. So if none is
/// left out, eta2 needs no pass over the answers.
Matrix eta2_of_categories(const Answers& answers, const Points& categories) {
  Matrix eta2(answers.questions(), categories.principal.columns, 0.0);
  for (Index q = 0; q < eta2.rows; ++q) {
    for (Index j = answers.categories_of(q).begin; j < answers.categories_of(q).end; ++j) {
      const double share = static_cast<double>(eta2.rows) * categories.masses[j];
      for (Index k = 0; share > 0.0 && k < eta2.columns; ++k) {
        eta2(q, k) = std::min(1.0, eta2(q, k) + share * std::pow(categories.principal(j, k), 2));
      }
    }
  }
  return eta2;
}

}  // namespace

void check_kind(MultipleInertia kind, Index questions) {
  if (kind > MultipleInertia::burt && questions < 2) {
    throw InputError("adjusted inertias need at least two questions");
  }
}

Array rescaled_column_inertias(Context& context, const Operator& matrix, MultipleInertia kind,
                               Index questions, const std::function<BurtSquares()>& find_squares) {
  if (kind == MultipleInertia::benzecri) {
    const Eigenpairs pairs(context, matrix.direct_gram(context), matrix.columns());
    Array roots = pairs.values().copy();
    Index count = 0;
    for (double& value : roots)
      count += (value = std::sqrt(rescaled(value, kind, questions))) > 0.0;
    Matrix vectors = pairs.vectors(count);
    scale_columns(context, vectors, roots.data());
    return row_squares(vectors);
  }
  auto [squares, within] = find_squares();
  const auto q = static_cast<double>(questions);
  for (Index j = 0; j < squares.size(); ++j) {
    if (squares[j] < tuning::tie * tuning::tie * within[j]) squares[j] = 0.0;
    squares[j] =
        kind == MultipleInertia::burt ? squares[j] + within[j] : squares[j] * q / (q - 1.0);
  }
  return std::move(squares);
}

void rescale(Context& context, MultipleInertia kind, Index questions, Array column_inertias,
             Multiple& result) {
  Ordination& fit = result.fit;
  Array factors = fit.singular_values.copy();
  Index kept = 0;
  for (double& factor : factors) {
    factor = std::sqrt(rescaled(factor * factor, kind, questions)) / factor;
    kept += factor > 0.0;
  }
  fit.complete |= kept < factors.size();
  scale_columns(context, fit.columns.principal, factors.data());
  keep_columns(fit.columns.principal, kept);
  keep_columns(fit.rows.principal, kept);
  Array values(kept);
  result.row_singular_values = Array(kept);
  for (Index k = 0; k < kept; ++k) {
    values[k] = factors[k] * (result.row_singular_values[k] = fit.singular_values[k]);
  }
  fit.singular_values = std::move(values);
  fit.total_inertia = pairwise_sum(column_inertias);
  fit.columns.inertias = std::move(column_inertias);
}

Multiple describe(const Answers& answers, const IndicatorOperator& matrix) {
  Multiple result;
  result.chosen = answers.numbers();
  result.columns = matrix.categories();
  result.fit.grand_total = matrix.weights().total * answers.weight_unit();
  result.fit.empty_rows = matrix.weights().rows.empty_points();
  result.fit.empty_columns = matrix.weights().columns.empty_points();
  return result;
}

void adopt(Multiple& result, Ordination fit) {
  fit.grand_total = result.fit.grand_total;
  fit.empty_rows = std::move(result.fit.empty_rows);
  fit.empty_columns = std::move(result.fit.empty_columns);
  result.row_singular_values = fit.singular_values.copy();
  result.fit = std::move(fit);
}

void add_eta2(Context& context, const Answers& answers, Multiple& result) {
  const Points& rows = result.fit.rows;
  const Index axes = rows.principal.columns, width = axes + 1;
  const double flops = static_cast<double>(answers.respondents() * answers.bundles() * width) *
                       tuning::flops_per_streamed_cell;
  const int parts = context.parts(flops, answers.respondents());
  PartialSums partial(answers.categories() * width, parts);
  context.parallel(parts, [&](int part) {
    // Mass times each coordinate, and then mass.
    Matrix weighted(tuning::panel_lines, width), sums(answers.combinations(), width, 0.0);
    const Range own = share(answers.respondents(), part, parts);
    for (Index first = own.begin; first < own.end; first += weighted.rows) {
      context.checkpoint();
      const Range band{first, std::min(own.end, first + weighted.rows)};
      for (Index i = 0; i < band.size(); ++i) {
        const double mass = weighted(i, axes) = rows.masses[first + i];
        for (Index k = 0; k < axes; ++k)
          weighted(i, k) = mass > 0.0 ? mass * rows.principal(first + i, k) : 0.0;
      }
      answers.scatter(band, weighted.data(), sums);
    }
    const Matrix by_category = answers.collect(sums);
    std::copy(by_category.values.begin(), by_category.values.end(), partial.start(part));
  });
  const Array sums = partial.finish();
  result.eta2 = Matrix(answers.questions(), axes, 0.0);
  for (Index q = 0; q < answers.questions(); ++q) {
    for (Index j = answers.categories_of(q).begin; j < answers.categories_of(q).end; ++j) {
      const double* sum = &sums[j * width];
      for (Index k = 0; sum[axes] > 0.0 && k < axes; ++k) {
        const double standard = sum[k] / result.row_singular_values[k];
        result.eta2(q, k) = std::min(1.0, result.eta2(q, k) + standard * standard / sum[axes]);
      }
    }
  }
}

Multiple mca(const Survey& survey, MultipleInertia kind, const Options& options,
             const Execution& execution) {
  Context context(execution, Context::light);
  const Answers answers(context, survey);
  check_kind(kind, answers.questions());
  IndicatorOperator matrix(answers, survey.excluded);
  if (!options.allow_empty) refuse_empty(matrix.weights().rows, {}, Place::of_row);
  const Index entries = matrix.rows() * answers.bundles();
  const Plan plan =
      make_plan({matrix.rows(), matrix.columns(),
                 axes_wanted(options.n_axes, matrix.rows(), matrix.columns()), entries,
                 static_cast<double>(entries) * static_cast<double>(answers.bundles()) *
                     tuning::flops_per_individual / 2},
                options.solver);
  Multiple result = describe(answers, matrix);
  Array column_inertias;
  if (kind != MultipleInertia::indicator) {
    column_inertias = rescaled_column_inertias(context, matrix, kind, answers.questions(), [&] {
      return BurtSquares{matrix.squares_between_questions(context),
                         matrix.squares_within_questions()};
    });
  }

  const Problem problem(matrix, plan.shape.axes, matrix.weights().columns.closed);
  Ordination fit = ordinate(context, matrix, problem, solve(context, problem, plan));
  adopt(result, std::move(fit));
  if (result.columns.size() == result.chosen.size()) {
    result.eta2 = eta2_of_categories(answers, result.fit.columns);
  } else {
    add_eta2(context, answers, result);
  }
  if (kind != MultipleInertia::indicator) {
    rescale(context, kind, answers.questions(), std::move(column_inertias), result);
    keep_columns(result.eta2, result.fit.singular_values.size());
  }
  return result;
}

}  // namespace chimap
