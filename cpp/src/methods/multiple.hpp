// What multiple and joint CA share.
#pragma once

#include "methods/fit.hpp"
#include "operators/indicator.hpp"

namespace chimap {

/// Fills in the categories, the empty points and the grand total, while the operator has its
/// weights.
Multiple describe(const Answers& answers, const IndicatorOperator& matrix);

/// Puts an ordination into what describe() gave.
void adopt(Multiple& result, Ordination fit);

/// Completes a result from its ordination, whose rows have their final coordinates.
void add_eta2(Context& context, const Answers& answers, Multiple& result);

}  // namespace chimap
