#include "interpret.hpp"

#include "arrays.hpp"
#include "core/clusters.hpp"
#include "core/tails.hpp"
#include "host.hpp"
#include "records.hpp"

namespace chimap::python {
namespace {

py::object find_clusters(const Doubles& points, const Doubles& masses, Index n_clusters,
                         Index most_iterations, int threads) {
  if (points.ndim() != 2 || points.shape(0) != masses.size()) {
    throw py::value_error("expected coordinates and a mass for each point");
  }
  const CloudView cloud{masses.size(), points.shape(1), points.data(), masses.data()};
  Clusters found = compute(threads, [&](const Execution& how) {
    return cluster(cloud, {n_clusters, most_iterations}, how);
  });
  const Index count = found.centres.rows;
  static Record record("ClusterFit");
  return record({{"assignments", give(found.assignments, {cloud.size})},
                 {"centers", give(found.centres)},
                 {"masses", give(found.masses)},
                 {"inertias", give(found.inertias)},
                 {"linkage", give(found.linkage, true)},
                 {"losses", give(found.losses)},
                 {"paragons", give(found.paragons, {count, Clusters::n_typical})},
                 {"specific", give(found.specific, {count, Clusters::n_typical})},
                 {"proposed", found.proposed},
                 {"iterations", found.iterations},
                 {"converged", found.converged}});
}

py::array assign(const Doubles& points, const Doubles& centres, int threads) {
  const CloudView given{points.shape(0), points.shape(1), points.data()};
  const CloudView known{centres.shape(0), centres.shape(1), centres.data()};
  Buffer<Index> nearest =
      compute(threads, [&](const Execution& how) { return nearest_centres(given, known, how); });
  return give(nearest, {given.size}, true);
}

py::object find_tails(const Doubles& found, const Doubles& sample, const Doubles& part,
                      const Doubles& whole, int threads) {
  const UrnsView urns{found.size(), found.data(), sample.data(), part.data(), whole.data()};
  if (sample.size() != urns.count || part.size() != urns.count || whole.size() != urns.count) {
    throw py::value_error("expected four counts for each urn");
  }
  LogTails tails =
      compute(threads, [&](const Execution& how) { return hypergeometric_tails(urns, how); });
  static Record record("LogTails");
  return record({{"at", give(tails.at)}, {"beyond", give(tails.beyond)}});
}

}  // namespace

void bind_interpret(py::module_& module) {
  module.def("cluster", find_clusters);
  module.def("nearest_centers", assign);
  module.def("hypergeometric_tails", find_tails);
}

}  // namespace chimap::python
