// Multiple and joint correspondence analysis, from the codes of the answers.
#pragma once

#include "core/ca.hpp"

namespace chimap {

struct Question {
  const void* codes = nullptr;    ///< One for each respondent: a level, or -1 for no answer.
  Number number = Number::int32;  ///< A signed integer type.
  Index levels = 0;
};

/// Categories are numbered through the questions: each one's levels, and then its "no answer".
struct Survey {
  Index respondents = 0;
  std::vector<Question> questions;
  const double* weights = nullptr;  ///< Of the respondents; null for equal ones.
  /// Categories to leave out, while the margins stay.
  std::vector<Index> excluded;
};

enum class MultipleInertia { indicator, burt, benzecri, greenacre };

struct Multiple {
  /// Its rows are the respondents, and its columns the categories that were chosen and not
  /// excluded.
  Ordination fit;
  std::vector<Index> chosen;   ///< Every category that somebody chose, excluded or not.
  std::vector<Index> columns;  ///< The place of each column in `chosen`.
  /// Questions by axes: the share of the rows' variance that lies between a question's categories.
  Matrix eta2;
  /// Of a joint analysis: the share of the inertia between different questions that it explains.
  double explained_together = 0.0;
};

/// Takes n_axes, allow_empty and solver from the options.
CHIMAP_TO_PYTHON Multiple mca(const Survey& survey,
                              MultipleInertia inertia = MultipleInertia::indicator,
                              const Options& options = {}, const Execution& execution = {});

/// The rows of the result are the `members`, in their order. Takes n_axes and solver.
CHIMAP_TO_PYTHON Multiple class_mca(const Survey& survey, const std::vector<Index>& members,
                                    const Options& options = {}, const Execution& execution = {});

struct JointOptions {
  Index n_axes = 2;
  /// It has converged when no standardized residual changes by more than this in an iteration.
  double tolerance = 1e-12;
  Index most_iterations = 10'000;
};

CHIMAP_TO_PYTHON Multiple jca(const Survey& survey, const JointOptions& options = {},
                              const Execution& execution = {});

/// The columns of a fit. `standard` is row-major.
struct Categories {
  Index count = 0;
  Index n_axes = 0;
  const double* masses = nullptr;
  const double* standard = nullptr;
  const double* centre = nullptr;  ///< The masses, unless the fit is of a class.
};

/// What some new respondents answered to one question.
struct NewAnswers {
  static constexpr Index excluded = -1, average = -2;

  const Index* chosen = nullptr;  ///< For each, a column of the fit or one of those two.
  std::vector<Index> columns;     ///< All those of the question.
};

CHIMAP_TO_PYTHON Projection project_answers(const std::vector<NewAnswers>& questions,
                                            Index respondents, const Categories& categories,
                                            const Execution& execution = {});

}  // namespace chimap
