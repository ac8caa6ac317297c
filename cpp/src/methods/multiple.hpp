// What multiple, class-specific and joint CA share.
#pragma once

#include "methods/description.hpp"
#include "methods/fit.hpp"
#include "operators/indicator.hpp"

namespace chimap {

Plan plan_survey(const Answers& answers, const Operator& matrix, const Options& options);

/// mca(), inside a context that the caller owns.
Multiple fit_survey(Context& context, const Survey& survey, MultipleInertia kind,
                    const Options& options);

/// Fills in the categories, the empty points and the grand total, while the operator has its
/// weights.
Multiple describe(const Answers& answers, const IndicatorOperator& matrix);

/// Puts an ordination into what describe() gave.
void adopt(Multiple& result, const Description& method, Ordination fit);

const char* remedy_for_surveys(Ability ability);

void check_kind(MultipleInertia kind, Index questions);

/// For each column, the sum of the squares in its row of S'S, outside its question's block and in
/// it.
struct BurtSquares {
  Array between;
  Array within;
};

/// Each category's part of the total inertia of a kind other than the indicator matrix's.
Array rescaled_column_inertias(Context& context, const Operator& matrix, MultipleInertia kind,
                               Index questions, const std::function<BurtSquares()>& find_squares);

/// To that kind. The categories keep their standard coordinates, and the respondents everything.
void rescale(Context& context, MultipleInertia kind, Index questions, Array column_inertias,
             Multiple& result);

/// Completes a result from its ordination, whose rows have their final coordinates.
void add_eta2(Context& context, const Answers& answers, Multiple& result);

}  // namespace chimap
