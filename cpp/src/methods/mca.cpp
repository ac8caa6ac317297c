// Multiple CA: the CA of the indicator matrix, and three other ways to count its inertia.
#include <cmath>

#include "core/algebra.hpp"
#include "methods/multiple.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// An inertia of the indicator matrix as one of another kind: lambda^2 for the Burt matrix, and
/// ((Q lambda - 1) / (Q - 1))^2 if it is adjusted, which leaves no axis for lambda <= 1 / Q.
double rescaled(double inertia, MultipleInertia kind, Index questions) {
  if (kind == MultipleInertia::burt) return inertia * inertia;
  const auto q = static_cast<double>(questions);
  const double excess = (q * inertia - 1.0) / (q - 1.0);
  return q * inertia - 1.0 > tuning::tie ? excess * excess : 0.0;
}

/// eta2_qk = Q sum_j c_j g_jk^2, over the categories of question q. A category's principal
/// coordinate is the mean of its respondents' standard ones, so if none is left out, this needs no
/// pass over the answers.
Matrix eta2_of_categories(const Answers& answers, const Points& categories) {
  const auto g = as_eigen(categories.principal);
  Matrix result(answers.questions(), g.cols(), 0.0);
  MatrixMap eta2 = as_eigen(result);
  for (Index q = 0; q < result.rows; ++q) {
    for (Index j = answers.categories_of(q).begin; j < answers.categories_of(q).end; ++j) {
      const double share = static_cast<double>(result.rows) * categories.masses[j];
      if (share > 0.0) eta2.row(q) += share * g.row(j).cwiseAbs2();
    }
  }
  eta2 = eta2.cwiseMin(1.0);
  return result;
}

std::string title_of(const Method& method) {
  constexpr const char* inertias[] = {"inertias of the indicator matrix",
                                      "inertias of the Burt matrix", "Benzecri's adjusted inertias",
                                      "Greenacre's adjusted inertias"};
  return std::string("Multiple correspondence analysis (") +
         inertias[method.description - methods::mca] + ")";
}

constexpr Abilities with_every_axis{Ability::resample_respondents, Ability::project_columns,
                                    Ability::reconstruct};
constexpr Abilities adjusted_abilities{Ability::resample_respondents, Ability::project_columns};

}  // namespace

const char* remedy_for_surveys(Ability ability) {
  if (ability != Ability::reconstruct) return nullptr;
  return "only a fit of mca with inertia=\"indicator\" or \"burt\" can be undone";
}

const Description methods::mca[] = {
    {"mca_indicator", title_of, with_every_axis},
    {"mca_burt", title_of, with_every_axis},
    {"mca_benzecri", title_of, adjusted_abilities, remedy_for_surveys},
    {"mca_greenacre", title_of, adjusted_abilities, remedy_for_surveys}};

void check_kind(MultipleInertia kind, Index questions) {
  if (kind > MultipleInertia::burt && questions < 2) {
    throw InputError("adjusted inertias need at least two questions");
  }
}

Array rescaled_column_inertias(Context& context, const Operator& matrix, MultipleInertia kind,
                               Index questions, const std::function<BurtSquares()>& find_squares) {
  if (kind == MultipleInertia::benzecri) {
    // The diagonal of V diag(adjusted inertias) V'.
    const Eigenpairs pairs(context, matrix.direct_gram(context), matrix.columns());
    const Array adjusted = to_array(as_eigen(pairs.values()).unaryExpr([&](double inertia) {
      return rescaled(inertia, kind, questions);
    }));
    const Index count = (as_eigen(adjusted).array() > 0.0).count();
    const Matrix v = pairs.vectors(count);
    return to_array(as_eigen(v).cwiseAbs2().lazyProduct(as_eigen(adjusted).head(count)));
  }
  const BurtSquares squares = find_squares();
  const auto within = as_eigen(squares.within).array();
  const auto computed = as_eigen(squares.between).array();
  const auto between = (computed < tuning::tie * tuning::tie * within).select(0.0, computed);
  if (kind == MultipleInertia::burt) return to_array(between + within);
  // Greenacre's total is Q / (Q - 1) times the inertia outside the diagonal blocks.
  const auto q = static_cast<double>(questions);
  return to_array(between * q / (q - 1.0));
}

void rescale(Context& context, MultipleInertia kind, Index questions, Array column_inertias,
             Multiple& result) {
  Ordination& fit = result.fit;
  const auto sigma = as_eigen(fit.singular_values);
  const Array factors = to_array(sigma.unaryExpr(
      [&](double value) { return std::sqrt(rescaled(value * value, kind, questions)) / value; }));
  const Index kept = (as_eigen(factors).array() > 0.0).count();
  fit.complete |= kept < factors.size();
  scale_columns(context, fit.columns.principal, factors.data());
  keep_columns(fit.columns.principal, kept);
  keep_columns(fit.rows.principal, kept);
  result.fit.rows.singular_values = to_array(sigma.head(kept));
  fit.singular_values = to_array(as_eigen(factors).cwiseProduct(sigma).head(kept));
  // A category on the centroid must have exactly 0, or its cos2 is a ratio of rounding errors.
  auto inertias = as_eigen(column_inertias).array();
  const auto noise = tuning::tie * tuning::tie * as_eigen(fit.columns.masses).array();
  inertias = (inertias > noise).select(inertias, 0.0);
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

void adopt(Multiple& result, const Description& method, Ordination fit) {
  fit.method = {&method};
  fit.grand_total = result.fit.grand_total;
  fit.empty_rows = std::move(result.fit.empty_rows);
  fit.empty_columns = std::move(result.fit.empty_columns);
  fit.rows.singular_values = fit.singular_values.copy();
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
  const Array totals = partial.finish();

  // eta2_qk = sum_j (sum_i r_i f_ik / sigma_k)^2 / sum_i r_i, over the categories j of question q
  // and the respondents i who chose them.
  const ConstMatrixMap sums(totals.data(), answers.categories(), width);
  const auto sigma = as_eigen(result.fit.rows.singular_values).head(axes).transpose();
  result.eta2 = Matrix(answers.questions(), axes, 0.0);
  MatrixMap eta2 = as_eigen(result.eta2);
  for (Index q = 0; q < answers.questions(); ++q) {
    for (Index j = answers.categories_of(q).begin; j < answers.categories_of(q).end; ++j) {
      const double mass = sums(j, axes);
      if (mass > 0.0) eta2.row(q) += sums.row(j).head(axes).cwiseQuotient(sigma).cwiseAbs2() / mass;
    }
  }
  eta2 = eta2.cwiseMin(1.0);
}

Plan plan_survey(const Answers& answers, const Operator& matrix, const Options& options) {
  const Index entries = matrix.rows() * answers.bundles();
  return make_plan({matrix.rows(), matrix.columns(),
                    axes_wanted(options.n_axes, matrix.rows(), matrix.columns()), entries,
                    static_cast<double>(entries) * static_cast<double>(answers.bundles()) *
                        tuning::flops_per_individual / 2},
                   options.solver);
}

Multiple fit_survey(Context& context, const Survey& survey, MultipleInertia kind,
                    const Options& options) {
  const Answers answers(context, survey);
  check_kind(kind, answers.questions());
  IndicatorOperator matrix(answers, survey.excluded);
  if (!options.allow_empty) refuse_empty(matrix.weights().rows, {}, Place::of_row);
  const Plan plan = plan_survey(answers, matrix, options);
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
  adopt(result, methods::mca[static_cast<int>(kind)], std::move(fit));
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

Multiple mca(const Survey& survey, MultipleInertia kind, const Options& options,
             const Execution& execution) {
  Context context(execution, Context::light);
  return fit_survey(context, survey, kind, options);
}

}  // namespace chimap
