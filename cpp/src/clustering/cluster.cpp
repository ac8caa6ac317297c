// From the points of a map to clusters: identical points are merged, the rest go into Ward's tree,
// and its cut is consolidated.
#include <numeric>
#include <string>

#include "clustering/k_means.hpp"
#include "clustering/ward.hpp"
#include "core/clusters.hpp"
#include "core/errors.hpp"
#include "operators/groups.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

/// The positions of the points that have a mass.
std::vector<Index> checked_leaves(const CloudView& view) {
  if (view.n_axes < 1) throw InputError("there are no axes to cluster the points on");
  const auto size = static_cast<double>(view.size), n_axes = static_cast<double>(view.n_axes);
  require_memory(size * (300.0 + 48.0 * n_axes), "clustering these points", "use fewer axes");
  std::vector<Index> leaves;
  for (Index i = 0; i < view.size; ++i) {
    if (view.masses[i] == 0.0) continue;
    // Within these bounds no loss overflows.
    if (!(view.masses[i] >= 1e-150 && view.masses[i] <= 1e80)) {
      throw InputError(Place::of_row(i), "its mass must be 0, or from 1e-150 to 1e80; correct it");
    }
    for (Index k = 0; k < view.n_axes; ++k) {
      if (std::abs(view.coordinates[i * view.n_axes + k]) <= 1e80) continue;
      throw InputError(Place::of_row(i), "a coordinate is missing or beyond 1e80; correct it");
    }
    leaves.push_back(i);
  }
  if (leaves.empty()) throw InputError("no point has a mass, so there is nothing to cluster");
  return leaves;
}

/// The different points among the leaves, in order of appearance, each with the sum of its masses.
struct Distinct {
  Distinct(const CloudView& view, const std::vector<Index>& leaves)
      : of_leaf(static_cast<Index>(leaves.size())) {
    const Index n_axes = view.n_axes, *positions = leaves.data();
    const auto point = [&](Index leaf) { return view.coordinates + positions[leaf] * n_axes; };
    const auto precedes = [&](Index a, Index b) {
      return std::lexicographical_compare(point(a), point(a) + n_axes, point(b), point(b) + n_axes);
    };
    Buffer<Index> sorted(of_leaf.size());
    std::iota(sorted.begin(), sorted.end(), Index{0});
    std::stable_sort(sorted.begin(), sorted.end(), precedes);
    for (Index k = 0, first = sorted[0]; k < sorted.size(); ++k) {
      if (precedes(first, sorted[k])) first = sorted[k];
      of_leaf[sorted[k]] = first;
    }
    for (Index leaf = 0; leaf < of_leaf.size(); ++leaf) {
      const Index first = of_leaf[leaf];
      of_leaf[leaf] = first == leaf ? static_cast<Index>(first_leaves.size()) : of_leaf[first];
      if (first == leaf) first_leaves.push_back(leaf);
    }
    const auto count = static_cast<Index>(first_leaves.size());
    cloud = {Matrix(count, n_axes), Array(count, 0.0)};
    for (Index leaf = 0; leaf < of_leaf.size(); ++leaf) {
      std::copy_n(point(leaf), n_axes, cloud.points.row(of_leaf[leaf]));
      cloud.masses[of_leaf[leaf]] += view.masses[positions[leaf]];
    }
  }

  Index first_leaf(Index point) const { return first_leaves[static_cast<std::size_t>(point)]; }

  Cloud cloud;
  Buffer<Index> of_leaf;
  std::vector<Index> first_leaves;
};

void add_tree(const Distinct& distinct, const std::vector<Merge>& merges, Clusters& result) {
  const Index leaves = distinct.of_leaf.size();
  const double mean_mass = pairwise_sum(distinct.cloud.masses) / static_cast<double>(leaves);
  result.linkage = Matrix(leaves - 1, 4);
  result.losses = Array(leaves - 1);
  Groups groups(leaves, leaves);
  Buffer<Index> nodes(leaves), sizes(leaves, 1);
  std::iota(nodes.begin(), nodes.end(), Index{0});
  const auto join = [&](Index first, Index second, double loss) {
    const Index step = leaves - groups.count(), a = groups.find(first), b = groups.find(second);
    const Index both = groups.join(a, b);
    double* row = result.linkage.row(step);
    row[0] = static_cast<double>(std::min(nodes[a], nodes[b]));
    row[1] = static_cast<double>(std::max(nodes[a], nodes[b]));
    row[2] = std::sqrt(2.0 * loss / mean_mass);
    row[3] = static_cast<double>(sizes[both] = sizes[a] + sizes[b]);
    nodes[both] = leaves + step;
    result.losses[leaves - 2 - step] = loss;
  };
  for (Index leaf = 0; leaf < leaves; ++leaf) {
    const Index first = distinct.first_leaf(distinct.of_leaf[leaf]);
    if (first != leaf) join(first, leaf, 0.0);
  }
  for (const Merge& merge : merges) {
    join(distinct.first_leaf(merge.first), distinct.first_leaf(merge.second), merge.loss);
  }
}

/// The q with the least W(q) / W(q - 1), where W(q) is the inertia within q clusters. It is at most
/// half the leaves, unless they are very few.
Index propose(const Array& losses, Index different) {
  const Index fewest = std::min(tuning::fewest_proposed_clusters, different);
  const auto half = static_cast<Index>(std::nearbyint(static_cast<double>(losses.size() + 1) / 2));
  const Index most = std::min({tuning::most_proposed_clusters, half, different});
  const auto within = [&](Index q) { return pairwise_sum(&losses[q - 1], losses.size() - q + 1); };
  Index best = fewest;
  for (Index q = fewest + 1; q <= most; ++q) {
    if (within(q) / within(q - 1) < within(best) / within(best - 1)) best = q;
  }
  return best;
}

Buffer<Index> cut(const std::vector<Merge>& merges, Index count) {
  const auto points = static_cast<Index>(merges.size()) + 1;
  Groups groups(points, points);
  for (auto merge = merges.begin(); groups.count() > count; ++merge) {
    groups.join(merge->first, groups.find(merge->second));
  }
  Buffer<Index> assignments(points);
  for (Index i = 0, next = 0; i < points; ++i) {
    assignments[i] = groups.find(i) == i ? next++ : assignments[groups.find(i)];
  }
  return assignments;
}

void number_along_first_axis(const Cloud& cloud, Index count, Buffer<Index>& assignments) {
  const Matrix centres = centroids(cloud, assignments, count).points;
  Buffer<Index> order(count), numbers(count);
  std::iota(order.begin(), order.end(), Index{0});
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return centres(a, 0) < centres(b, 0); });
  for (Index k = 0; k < count; ++k) numbers[order[k]] = k;
  for (Index& cluster : assignments) cluster = numbers[cluster];
}

/// The members of each cluster with the least keys; among equal ones, the first.
Buffer<Index> least_of_each(const Array& keys, const Clusters& result) {
  constexpr Index n = Clusters::n_typical;
  Buffer<Index> chosen(result.centres.rows * n, -1);
  for (Index i = 0; i < keys.size(); ++i) {
    if (result.assignments[i] < 0) continue;
    Index* own = &chosen[result.assignments[i] * n];
    Index* place = std::find_if(own, own + n, [&](Index j) { return j < 0 || keys[i] < keys[j]; });
    if (place == own + n) continue;
    std::copy_backward(place, own + n - 1, own + n);
    *place = i;
  }
  return chosen;
}

void add_members(Context& context, const CloudView& view, Clusters& result) {
  const Matrix& centres = result.centres;
  Array to_own(view.size), less_to_other(view.size);
  for_each_point(context, view.size, centres.values.size(), [&](Index i) {
    const Index own = result.assignments[i];
    if (own < 0) return;
    const double* point = view.coordinates + i * view.n_axes;
    const TwoNearest found(point, centres.data(), centres.rows, view.n_axes);
    to_own[i] = squared_distance(point, centres.row(own), view.n_axes);
    less_to_other[i] = -(found.centre == own ? found.second : found.first);
  });
  result.inertias = Array(centres.rows, 0.0);
  for (Index i = 0; i < view.size; ++i) {
    const Index own = result.assignments[i];
    if (own >= 0) result.inertias[own] += view.masses[i] * to_own[i];
  }
  result.paragons = least_of_each(to_own, result);
  result.specific = least_of_each(less_to_other, result);
}

}  // namespace

Clusters cluster(const CloudView& view, const ClusterOptions& options, const Execution& execution) {
  if (options.n_clusters < 0 || options.most_iterations < 0) {
    throw InputError("the numbers of clusters and of iterations cannot be negative");
  }
  Context context(execution, Context::light);
  const std::vector<Index> leaves = checked_leaves(view);
  const Distinct distinct(view, leaves);
  const std::vector<Merge> merges = ward(context, distinct.cloud);
  const Index different = 1 + std::count_if(merges.begin(), merges.end(),
                                            [](const Merge& merge) { return merge.loss > 0.0; });
  if (options.n_clusters > different) {
    throw InputError(std::to_string(options.n_clusters) +
                     " clusters were asked for, but the distinct points on these axes number " +
                     std::to_string(different) + "; ask for fewer");
  }
  Clusters result;
  add_tree(distinct, merges, result);
  result.proposed = propose(result.losses, different);
  const Index count = options.n_clusters > 0 ? options.n_clusters : result.proposed;
  Buffer<Index> assignments = cut(merges, count);
  if (options.most_iterations > 0) {
    const Consolidation run =
        consolidate(context, distinct.cloud, count, options.most_iterations, assignments);
    result.iterations = run.iterations;
    result.converged = run.converged;
  }
  number_along_first_axis(distinct.cloud, count, assignments);
  Cloud centres = centroids(distinct.cloud, assignments, count);
  result.centres = std::move(centres.points);
  result.masses = std::move(centres.masses);
  result.assignments = Buffer<Index>(view.size, -1);
  Index leaf = 0;
  for (const Index i : leaves) result.assignments[i] = assignments[distinct.of_leaf[leaf++]];
  add_members(context, view, result);
  return result;
}

Buffer<Index> nearest_centres(const CloudView& points, const CloudView& centres,
                              const Execution& execution) {
  if (points.n_axes < centres.n_axes) throw InputError("the points lack axes of the clusters");
  Context context(execution, Context::light);
  Buffer<Index> nearest(points.size);
  for_each_point(context, points.size, centres.size * centres.n_axes, [&](Index i) {
    nearest[i] = TwoNearest(points.coordinates + i * points.n_axes, centres.coordinates,
                            centres.size, centres.n_axes)
                     .centre;
  });
  return nearest;
}

}  // namespace chimap
