// The tests of a regression that the caller owns, so that many models can share one table.
#pragma once

#include "methods/regression.hpp"

namespace chimap {

/// Only the draws use the context's threads. The result is the same on any number of them if the
/// table and the model were made on one.
Anova anova(Context& context, const Regression& model, const AnovaOptions& options,
            const Resampling& resampling);

}  // namespace chimap
