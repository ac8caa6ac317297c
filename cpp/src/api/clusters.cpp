// The C ABI of clustering.
#include "core/clusters.hpp"

#include "api/result.hpp"

using namespace chimap;
using namespace chimap::api;

chimap_status chimap_cluster(const chimap_map* map, const chimap_cluster_options* options,
                             const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const chimap_map points = read_map(map);
    const chimap_cluster_options given = read_struct(options, "options");
    ClusterOptions own;
    own.n_clusters = in_range(given.n_clusters, 0, most_things, "options.n_clusters");
    if (in_range(given.max_iterations, CHIMAP_NO_CONSOLIDATION, INT64_MAX,
                 "options.max_iterations") != 0) {
      own.most_iterations = std::max<Index>(given.max_iterations, 0);
    }
    const Array equal(points.weights ? 0 : points.rows, 1.0 / static_cast<double>(points.rows));
    Clusters found = cluster(
        {points.rows, points.n_axes, points.scores, points.weights ? points.weights : equal.data()},
        own, host.execution);
    Fields& fields = made.fields;
    const Extents typical{1, found.centres.rows, Clusters::n_typical};
    fields.add(CHIMAP_ASSIGNMENTS, std::move(found.assignments), {1, points.rows, 1});
    fields.add(CHIMAP_CENTERS, std::move(found.centres));
    fields.add(CHIMAP_CLUSTER_MASSES, std::move(found.masses));
    fields.add(CHIMAP_CLUSTER_INERTIAS, std::move(found.inertias));
    fields.add(CHIMAP_LOSSES, std::move(found.losses));
    fields.add(CHIMAP_LINKAGE, std::move(found.linkage));
    fields.add(CHIMAP_PARAGONS, std::move(found.paragons), typical);
    fields.add(CHIMAP_SPECIFIC, std::move(found.specific), typical);
    fields.add_integer(CHIMAP_PROPOSED_CLUSTERS, found.proposed);
    fields.add_integer(CHIMAP_CONVERGED, found.converged);
    fields.add_integer(CHIMAP_ITERATIONS, found.iterations);
  });
}
