#include "surveys.hpp"

#include <pybind11/stl.h>

#include "core/mca.hpp"
#include "host.hpp"
#include "inference.hpp"
#include "ordination.hpp"

namespace chimap::python {
namespace {

/// The view is valid while the arrays live.
Survey view_survey(const std::vector<py::array>& codes, const std::vector<Index>& levels,
                   const std::optional<Doubles>& weights, std::vector<Index> excluded) {
  Survey survey{codes.empty() ? 0 : codes.front().size(),
                {},
                weights ? weights->data() : nullptr,
                std::move(excluded)};
  bool matching =
      levels.size() == codes.size() && (!weights || weights->size() == survey.respondents);
  for (std::size_t q = 0; matching && q < codes.size(); ++q) {
    matching = codes[q].size() == survey.respondents;
    survey.questions.push_back({codes[q].data(), number_of_vector(codes[q]), levels[q]});
  }
  if (!matching)
    throw py::value_error("expected a code in each question, and a weight, for each respondent");
  return survey;
}

py::object give_multiple(Multiple& result) {
  static Record record("MultipleFit");
  return record({{"fit", give(result.fit)},
                 {"chosen", result.chosen},
                 {"columns", result.columns},
                 {"eta2", give(result.eta2)},
                 {"explained_together", result.explained_together}});
}

py::object fit_multiple(const std::vector<py::array>& codes, const std::vector<Index>& levels,
                        const std::optional<Doubles>& weights, std::vector<Index> excluded,
                        int inertia, py::handle codes_of_fit) {
  const Survey survey = view_survey(codes, levels, weights, std::move(excluded));
  const Options options = options_of(codes_of_fit);
  Multiple result = compute(threads_of(codes_of_fit), [&](const Execution& how) {
    return mca(survey, static_cast<MultipleInertia>(inertia), options, how);
  });
  return give_multiple(result);
}

py::object fit_class(const std::vector<py::array>& codes, const std::vector<Index>& levels,
                     const std::optional<Doubles>& weights, std::vector<Index> excluded,
                     const std::vector<Index>& members, py::handle codes_of_fit) {
  const Survey survey = view_survey(codes, levels, weights, std::move(excluded));
  const Options options = options_of(codes_of_fit);
  Multiple result = compute(threads_of(codes_of_fit), [&](const Execution& how) {
    return class_mca(survey, members, options, how);
  });
  return give_multiple(result);
}

py::object resample_survey(const std::vector<py::array>& codes, const std::vector<Index>& levels,
                           const std::optional<Doubles>& weights, std::vector<Index> excluded,
                           int inertia, Index n_axes, Index draws, const Seed& seed, int threads,
                           py::handle progress) {
  const Survey survey = view_survey(codes, levels, weights, std::move(excluded));
  SurveyBootstrap result = compute(threads, progress, [&](const Execution& how) {
    return bootstrap(survey, static_cast<MultipleInertia>(inertia), n_axes, {draws, seed}, how);
  });
  static Record record("SurveyBootstrap");
  return record({{"bootstrap", give(result.bootstrap)},
                 {"eta2", give(result.eta2)},
                 {"respondents", give(result.respondents)}});
}

py::object fit_joint(const std::vector<py::array>& codes, const std::vector<Index>& levels,
                     const std::optional<Doubles>& weights, std::vector<Index> excluded,
                     Index n_axes, double tolerance, Index most_iterations, int threads) {
  const Survey survey = view_survey(codes, levels, weights, std::move(excluded));
  Multiple result = compute(threads, [&](const Execution& how) {
    return jca(survey, {n_axes, tolerance, most_iterations}, how);
  });
  return give_multiple(result);
}

py::object place_respondents(const std::vector<std::pair<Indices, std::vector<Index>>>& answers,
                             const Doubles& masses, const Doubles& centre, const Doubles& standard,
                             const py::object& singular_values, int threads) {
  const Index respondents = answers.at(0).first.size();
  std::vector<NewAnswers> questions;
  for (const auto& [chosen, columns] : answers) {
    if (chosen.size() != respondents || standard.shape(0) != masses.size() ||
        centre.size() != masses.size()) {
      throw py::value_error("expected an answer for each respondent, and a mass for each category");
    }
    questions.push_back({chosen.data(), columns});
  }
  const Categories categories{masses.size(), standard.shape(1), masses.data(), standard.data(),
                              centre.data()};
  Projection points = compute(threads, [&](const Execution& how) {
    return project_answers(questions, respondents, categories, how);
  });
  return give(points, singular_values);
}

}  // namespace

void bind_surveys(py::module_& module) {
  module.def("mca", fit_multiple);
  module.def("class_mca", fit_class);
  module.def("bootstrap_survey", resample_survey);
  module.def("jca", fit_joint);
  module.def("project_answers", place_respondents);
}

}  // namespace chimap::python
