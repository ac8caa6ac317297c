// CA, CA of raw data and their blend (Greenacre's raw-data paper, Figure 3). Rows weigh
// w = gamma r + (1 - gamma) / I, and S = diag(w)^-1/2 (P - w c') diag(c)^-1/2.
#include "methods/description.hpp"

namespace chimap {
namespace {

std::string title_of(const Method& method) {
  if (method.gamma == 1.0) return "Correspondence analysis";
  return method.gamma == 0.0
             ? "Correspondence analysis of raw data"
             : "Correspondence analysis with gamma = " + short_decimal(method.gamma);
}

void check_parameters(const Method& method) {
  check_gamma(method.gamma);
  if (method.predictor != Predictor::none) throw InputError("only nsca takes a predictor side");
}

Weights by_margins(CheckedTable& table, const Method& method) {
  return weigh(table, method.gamma, Predictor::none);
}

}  // namespace

const Description methods::ca{
    "ca",
    title_of,
    {Ability::subsets, Ability::lanes, Ability::chunks, Ability::bootstrap, Ability::project_rows,
     Ability::project_columns, Ability::reconstruct},
    nullptr,
    check_parameters,
    by_margins};

}  // namespace chimap
