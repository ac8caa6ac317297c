#include "gradients.hpp"

#include "core/dca.hpp"
#include "core/variables.hpp"
#include "draws.hpp"

namespace chimap::python {
namespace {

py::object detrend(py::handle table, Index segments, Index rescalings, double shortest,
                   bool downweight, bool allow_empty, int threads) {
  const TableView view = view_table(table);
  const DetrendedOptions options{segments, rescalings, shortest, downweight, allow_empty};
  Detrended fit = compute(threads, [&](const Execution& how) { return dca(view, options, how); });
  static Record record("DetrendedFit");
  return record({{"n_axes", fit.n_axes},
                 {"row_scores", give(fit.row_scores)},
                 {"column_scores", give(fit.column_scores)},
                 {"origin", give(fit.origin)},
                 {"lengths", give(fit.lengths)},
                 {"eigenvalues", give(fit.eigenvalues)},
                 {"additive_inertias", give(fit.additive_inertias)},
                 {"decorana_values", give(fit.decorana_values)},
                 {"total_inertia", fit.total_inertia},
                 {"row_masses", give(fit.row_masses)},
                 {"column_masses", give(fit.column_masses)},
                 {"column_weights", give(fit.column_weights)},
                 {"grand_total", fit.grand_total},
                 {"groups", fit.groups}});
}

py::object place_new_sites(const Doubles& scores, const Doubles& weights, py::handle table,
                           const Selection& order) {
  if (scores.size() != weights.size() * detrended_axes) {
    throw py::value_error("expected scores and a weight for each species");
  }
  const TableView view = view_table(table);
  const SpeciesScores species{weights.size(), scores.data(), weights.data()};
  Projection placed =
      compute(1, [&](const Execution& how) { return place_sites(species, view, order, how); });
  static Record record("PlacedSites");
  return record({{"scores", give(placed.principal, true)}, {"ignored", placed.ignored}});
}

py::array weigh_species(py::handle table, double fraction) {
  const TableView view = view_table(table);
  Array weights =
      compute(0, [&](const Execution& how) { return downweights(view, fraction, how); });
  return give(weights);
}

py::object fit_to_map(const Doubles& scores, const Doubles& weights, const Doubles& values,
                      const Indices& levels, py::handle given, py::handle progress) {
  if (scores.ndim() != 2 || scores.shape(0) != weights.size() ||
      values.size() != levels.size() * weights.size()) {
    throw py::value_error("expected scores, a weight and each variable's value for each site");
  }
  const MapView map{weights.size(), scores.shape(1), scores.data(), weights.data()};
  const VariablesView variables{levels.size(), values.data(), levels.data()};
  const Draws draws(given, map.sites);
  FittedVariables fit = compute(draws.threads, progress, [&](const Execution& how) {
    return fit_variables(map, variables, draws.restrictions, draws.resampling, how);
  });
  static Record record("VariableFits");
  return record({{"r2", give(fit.r2)},
                 {"pvalue", give(fit.pvalue)},
                 {"adjusted_pvalue", give(fit.adjusted_pvalue)},
                 {"arrows", give(fit.arrows)},
                 {"centroids", give(fit.centroids)},
                 {"n_sites", give(fit.sites, {fit.sites.size()})},
                 {"unpermuted", fit.unpermuted},
                 {"n_draws", fit.draws},
                 {"exact", fit.exact}});
}

}  // namespace

void bind_gradients(py::module_& module) {
  module.def("dca", detrend);
  module.def("place_sites", place_new_sites);
  module.def("downweights", weigh_species);
  module.def("fit_variables", fit_to_map);
}

}  // namespace chimap::python
