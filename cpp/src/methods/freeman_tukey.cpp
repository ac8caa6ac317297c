// Freeman-Tukey CA (Hsu and Culhane 2023): the SVD of the residuals in operators/freeman_tukey.hpp,
// with the masses of CA. They do not add up to zero along either side, so there is no trivial axis,
// and a row is not the average of the columns.
#include "methods/description.hpp"

namespace chimap {
namespace {

std::string title_of(const Method&) { return "Correspondence analysis of Freeman-Tukey residuals"; }

void check_parameters(const Method& method) {
  if (method.gamma != 1.0 || method.predictor != Predictor::none || method.allow_negative) {
    throw InputError("Freeman-Tukey residuals take no gamma, predictor side or negative cells");
  }
}

Weights by_margins(CheckedTable& table, const Method&) {
  Weights weights = weigh(table, 1.0, Predictor::none);
  weights.rows.closed = weights.columns.closed = false;
  weights.residuals = ResidualKind::freeman_tukey;
  return weights;
}

}  // namespace

const Description methods::freeman_tukey{
    "freeman_tukey",
    title_of,
    {Ability::chunks, Ability::project_rows, Ability::project_columns},
    nullptr,
    check_parameters,
    by_margins,
    nullptr,
    ResidualKind::freeman_tukey};

}  // namespace chimap
