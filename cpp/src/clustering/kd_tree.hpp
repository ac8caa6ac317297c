// A k-d tree that finds the cluster whose merge with another loses the least inertia.
//
// The loss is d^2 / (1/m + 1/m'). For all the clusters below a node it is therefore at least the
// squared distance to the node's box, over 1/m plus the largest inverse mass there.
#pragma once

#include <vector>

#include "clustering/cloud.hpp"
#include "runtime/context.hpp"

namespace chimap {

struct Neighbour {
  Index cluster = -1;
  double loss = HUGE_VAL;
};

class KdTree {
 public:
  /// The cloud must outlive it.
  explicit KdTree(const Cloud& cloud) : cloud_(cloud), slots_(cloud.size()) {}

  /// Holds these clusters from now on, and puts them in the order of the leaves.
  void build(Context& context, std::vector<Index>& members);

  /// Threads may call it at once.
  Neighbour nearest(Index cluster) const;

  void remove(Index cluster);
  /// After its place or its mass in the cloud has changed. Boxes only grow until the next build.
  void update(Index cluster);

 private:
  /// Clusters in a leaf, side by side for each axis, so that the loop over them vectorises.
  static constexpr Index lanes = 16;

  void split(Context& context, Index node, Index* first, Index* last);
  void write(Index slot, Index cluster);
  /// Makes a node's box and its largest inverse mass take in a cluster.
  void widen(Index node, Index cluster);
  double distance_to(Index node, const double* point) const;
  void search(Index node, Index cluster, double distance, Neighbour& best) const;
  void scan(Index leaf, Index cluster, Neighbour& best) const;

  const Cloud& cloud_;
  /// The root is node 1, the children of n are 2n and 2n + 1, and leaf l is node n_leaves_ + l.
  Index n_leaves_ = 0;
  Matrix boxes_;   ///< For each node: the lowest coordinates, the highest, and the inverse mass.
  Matrix leaves_;  ///< For each leaf: `lanes` values on each axis, and then the inverse masses.
  Buffer<Index> occupants_;  ///< Of each lane of each leaf.
  Buffer<Index> slots_;      ///< Of each cluster, among those.
};

}  // namespace chimap
