// Class-specific MCA: the axes of a class of respondents, in the metric of the whole sample. With
// f the categories' shares in the sample and f' those in the class, of n' respondents,
// S = (Z - f') / sqrt(n' Q f).
#include "core/algebra.hpp"
#include "methods/multiple.hpp"

namespace chimap {
namespace {

/// The survey's weights, with 0 outside the class.
Array weights_in_class(const Survey& survey, const std::vector<Index>& members) {
  if (members.empty()) throw InputError("the class is empty; it needs at least two respondents");
  check_selection(members, survey.respondents, "row");
  Array weights(survey.respondents, 0.0);
  Index present = 0, last = members.front();
  for (const Index i : members) {
    weights[i] = survey.weights != nullptr ? survey.weights[i] : 1.0;
    if (weights[i] > 0.0) ++present, last = i;
  }
  if (present >= 2) return weights;
  throw InputError(Place::of_row(last), present == 1
                                            ? "it is alone in the class, which needs at least two"
                                            : "its weight is 0, like that of the whole class");
}

void keep_members(const std::vector<Index>& members, Ordination& fit) {
  Points& rows = fit.rows;
  rows.masses = to_array(as_eigen(rows.masses)(members));
  rows.inertias = to_array(as_eigen(rows.inertias)(members));
  rows.count = rows.masses.size();
  Matrix principal(rows.count, rows.principal.columns);
  fit.empty_rows.clear();
  for (Index k = 0; k < rows.count; ++k) {
    const Index i = members[static_cast<std::size_t>(k)];
    std::copy_n(rows.principal.row(i), principal.columns, principal.row(k));
    if (rows.masses[k] == 0.0) fit.empty_rows.push_back(k);
  }
  rows.principal = std::move(principal);
}

/// A category that only others chose has its mass, and lies at the origin.
void restore_masses(Array masses, Ordination& fit) {
  Points& columns = fit.columns;
  columns.margins = std::exchange(columns.masses, std::move(masses));
  fit.empty_columns.clear();
  for (Index j = 0; j < columns.count; ++j) {
    if (columns.masses[j] == 0.0) {
      fit.empty_columns.push_back(j);
    } else if (columns.margins[j] == 0.0) {
      as_eigen(columns.principal).row(j).setZero();
    }
  }
}

}  // namespace

const Description methods::class_mca{
    "class_mca",
    [](const Method&) { return std::string("Class-specific multiple correspondence analysis"); },
    {Ability::project_columns, Ability::reconstruct}};

Multiple class_mca(const Survey& survey, const std::vector<Index>& members, const Options& options,
                   const Execution& execution) {
  Context context(execution, Context::light);
  Array masses =
      IndicatorOperator(Answers(context, survey), survey.excluded).release_weights().columns.centre;
  const Array weights = weights_in_class(survey, members);
  Survey within = survey;
  within.weights = weights.data();
  const Answers answers(context, within);
  IndicatorOperator matrix(answers, survey.excluded, &masses);

  Multiple result = describe(answers, matrix);
  const Plan plan = plan_survey(answers, matrix, options);
  const Problem problem(matrix, plan.shape.axes, false);
  adopt(result, methods::class_mca,
        ordinate(context, matrix, problem, solve(context, problem, plan)));
  add_eta2(context, answers, result);
  keep_members(members, result.fit);
  restore_masses(std::move(masses), result.fit);
  return result;
}

}  // namespace chimap
