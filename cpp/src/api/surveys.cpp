// The C ABI of multiple, class-specific and joint CA.
#include "api/result.hpp"
#include "core/errors.hpp"
#include "core/mca.hpp"

using namespace chimap;
using namespace chimap::api;

namespace {

chimap_survey read_codes(const chimap_survey* survey) {
  const chimap_survey given = read_struct(present(survey, "the survey"), "survey");
  const Index respondents = in_range(given.respondents, 1, most_things, "survey.respondents");
  const Index questions = in_range(given.questions, 1, INT32_MAX, "survey.questions");
  check_extent(static_cast<double>(respondents) * static_cast<double>(questions), "the survey");
  present(given.codes, "survey.codes");
  return given;
}

/// The core numbers the categories through the questions: each one's levels, then its "no answer".
struct Numbered {
  explicit Numbered(const chimap_survey* source) {
    const chimap_survey given = read_codes(source);
    survey.respondents = given.respondents;
    survey.weights = given.weights ? present(given.weights, "survey.weights") : nullptr;
    present(given.levels, "survey.levels");
    for (Index q = 0; q < given.questions; ++q) {
      const Index levels = in_range(given.levels[q], 0, INT32_MAX, "each of survey.levels");
      survey.questions.push_back({given.codes + q * given.respondents, Number::int32, levels});
      starts.push_back(starts.back() + levels + 1);
    }
    for (Index k = 0; k < in_range(given.n_excluded, 0, most_things, "survey.n_excluded"); ++k) {
      const std::int64_t* pair = present(given.excluded, "survey.excluded") + 2 * k;
      const Index q = in_range(pair[0], 0, given.questions - 1, "an excluded question");
      const Index code = in_range(pair[1], -1, given.levels[q] - 1, "an excluded code");
      survey.excluded.push_back(starts[static_cast<std::size_t>(q)] +
                                (code < 0 ? given.levels[q] : code));
    }
  }

  /// The question and the code of a category.
  std::pair<Index, Index> answer(Index category) const {
    const auto next = std::upper_bound(starts.begin(), starts.end(), category);
    return {next - starts.begin() - 1, category == *next - 1 ? -1 : category - next[-1]};
  }

  Survey survey;
  std::vector<Index> starts{0};
};

void add_multiple(chimap_result& made, Multiple fit, const Numbered& numbered) {
  std::vector<Index> questions, codes, column_of(fit.chosen.size(), -1);
  for (const Index place : fit.columns) {
    const auto [question, code] = numbered.answer(fit.chosen[static_cast<std::size_t>(place)]);
    column_of[static_cast<std::size_t>(place)] = static_cast<Index>(codes.size());
    questions.push_back(question);
    codes.push_back(code);
  }
  made.answers.resize(numbered.survey.questions.size());
  const auto know = [&](Index category, Index column) {
    const auto [question, code] = numbered.answer(category);
    made.answers[static_cast<std::size_t>(question)].emplace(code, column);
  };
  for (std::size_t k = 0; k < fit.chosen.size(); ++k) know(fit.chosen[k], column_of[k]);
  for (const Index category : numbered.survey.excluded) know(category, -1);

  made.fields.add(CHIMAP_CATEGORY_QUESTIONS, questions);
  made.fields.add(CHIMAP_CATEGORY_LEVELS, codes);
  made.fields.add(CHIMAP_ETA2, std::move(fit.eta2));
  add_ordination(made, std::move(fit.fit));
}

}  // namespace

chimap_status chimap_mca(const chimap_survey* survey, const chimap_mca_options* options,
                         const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const Numbered numbered(survey);
    const chimap_mca_options given = read_struct(options, "options");
    const auto inertia = static_cast<MultipleInertia>(
        in_range(given.inertia, 0, CHIMAP_GREENACRE, "options.inertia"));
    const Options own = read_axes_and_solver(options);
    add_multiple(made, mca(numbered.survey, inertia, own, host.execution), numbered);
  });
}

chimap_status chimap_class_mca(const chimap_survey* survey, const int64_t* members,
                               int64_t n_members, const chimap_mca_options* options,
                               const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const Numbered numbered(survey);
    in_range(read_struct(options, "options").inertia, 0, CHIMAP_INDICATOR, "options.inertia");
    const Index count = in_range(n_members, 1, numbered.survey.respondents, "n_members");
    const Index* first = present(members, "the members");
    add_multiple(made,
                 class_mca(numbered.survey, {first, first + count}, read_axes_and_solver(options),
                           host.execution),
                 numbered);
  });
}

chimap_status chimap_jca(const chimap_survey* survey, const chimap_mca_options* options,
                         const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const Numbered numbered(survey);
    const chimap_mca_options given = read_struct(options, "options");
    JointOptions own;
    own.n_axes = read_axes(given.n_axes, own.n_axes);
    if (given.tolerance != 0.0) own.tolerance = given.tolerance;
    if (in_range(given.max_iterations, 0, INT64_MAX, "options.max_iterations") > 0) {
      own.most_iterations = std::min(given.max_iterations, most_things);
    }
    Multiple fit = jca(numbered.survey, own, host.execution);
    made.fields.add_number(CHIMAP_EXPLAINED_TOGETHER, fit.explained_together);
    add_multiple(made, std::move(fit), numbered);
  });
}

chimap_status chimap_project_answers(const chimap_result* fit, const chimap_survey* survey,
                                     int32_t ignore_unknown, const chimap_execution* execution,
                                     chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const auto& known = present(fit, "the fit")->answers;
    if (known.empty())
      throw Refusal(
          "answers are projected on the result of chimap_mca, chimap_class_mca or chimap_jca");
    const chimap_survey given = read_codes(survey);
    if (given.questions != static_cast<Index>(known.size())) {
      throw InputError("the new survey has " + std::to_string(given.questions) +
                       " questions, but the fit has " + std::to_string(known.size()));
    }
    Buffer<Index> chosen(given.respondents * given.questions);
    std::vector<NewAnswers> questions;
    for (Index q = 0; q < given.questions; ++q) {
      const auto& columns = known[static_cast<std::size_t>(q)];
      Index* own = chosen.data() + q * given.respondents;
      for (Index i = 0; i < given.respondents; ++i) {
        const Index code = given.codes[q * given.respondents + i];
        const auto found = columns.find(code);
        if (found == columns.end() && !ignore_unknown) {
          throw InputError({i, q}, "nobody in the fit gave the answer " + std::to_string(code) +
                                       "; correct it, or set ignore_unknown");
        }
        own[i] = found == columns.end() ? NewAnswers::average : found->second;
      }
      questions.push_back({own, {}});
      for (const auto& [code, column] : columns) {
        if (column >= 0) questions.back().columns.push_back(column);
      }
    }
    const chimap_array standard = fit->get(CHIMAP_COLUMN_STANDARD);
    const FitView fitted = view_of(*fit->fit);
    const Categories categories{standard.rows, standard.columns, fitted.columns.masses,
                                standard.values, fitted.columns.margins};
    add_projection(made, fitted, false,
                   project_answers(questions, given.respondents, categories, host.execution));
  });
}
