// Canonical CA of a regression that the caller owns, so that many models can share one table.
#pragma once

#include "methods/regression.hpp"

namespace chimap {

Constrained cca(Context& context, const Regression& model, Index n_axes);

/// S - Q B, which is transposed if the table's operator is. The table must outlive it.
std::unique_ptr<Operator> residual_operator(const Regression& model);

/// `plan` is the table's, from plan_fit().
Ordination cca_residual(Context& context, const Regression& model, const Plan& plan);

}  // namespace chimap
