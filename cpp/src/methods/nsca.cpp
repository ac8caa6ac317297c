// Non-symmetric CA. If the rows predict the columns, these are measured in the
// plain Euclidean metric: S = diag(r)^-1/2 (P - r c'). Their centre is still c, and their masses 1.
#include "methods/description.hpp"

namespace chimap {
namespace {

std::string title_of(const Method& method) {
  return std::string("Non-symmetric correspondence analysis (") +
         (method.predictor == Predictor::rows ? "rows predict columns)" : "columns predict rows)");
}

void check_parameters(const Method& method) {
  if (method.gamma != 1.0) throw InputError("non-symmetric CA is defined for gamma = 1 only");
  if (method.predictor == Predictor::none) throw InputError("non-symmetric CA needs a predictor");
}

Weights with_one_side_unweighted(CheckedTable& table, const Method& method) {
  return weigh(table, 1.0, method.predictor);
}

}  // namespace

const Description methods::nsca{
    "nsca",
    title_of,
    {Ability::chunks, Ability::project_rows, Ability::project_columns, Ability::reconstruct},
    nullptr,
    check_parameters,
    with_one_side_unweighted};

/// The inertia over 1 - sum(c^2), as a sum over pairs, which does not cancel if a margin is near 1.
std::optional<double> tau(const FitView& fit) {
  if (fit.method.predictor == Predictor::none) return {};
  const PointsView& predicted = fit.method.predictor == Predictor::rows ? fit.columns : fit.rows;
  double before = 0.0, pairs = 0.0;
  for (Index j = 0; j < predicted.size; ++j) {
    pairs += predicted.margins[j] * std::exchange(before, before + predicted.margins[j]);
  }
  return fit.total_inertia == 0.0 ? 0.0 : fit.total_inertia / (2.0 * pairs);
}

}  // namespace chimap
