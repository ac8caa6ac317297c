// A k-d tree that finds the cluster whose merge with another loses the least inertia.
#pragma once

#include <vector>

#include "clustering/cloud.hpp"
#include "runtime/context.hpp"

namespace chimap {

class KdTree {
 public:
  /// The cloud must outlive it.
  explicit KdTree(const Cloud& cloud) : cloud_(cloud), slots_(cloud.size()) {}

  /// Holds these clusters from now on, and puts them in the order of the leaves.
  void build(Context& context, std::vector<Index>& members);

  /// Threads may call it at once.
  Neighbour nearest(const Kernels& kernels, Index cluster) const;

  /// After the cloud has been changed so.
  void merge(Index kept, Index gone);

 private:
  void split(Context& context, Index node, Index* first, Index* last);
  void write(Index slot, Index cluster);
  /// Makes a node's box and its largest inverse mass take in a cluster.
  void widen(Index node, Index cluster);
  void clear(Index node);
  /// Shrinks or grows the boxes from a leaf up.
  void refit(Index leaf);

  const Cloud& cloud_;
  // See NeighbourSearch.
  Index n_leaves_ = 0;
  Matrix boxes_, leaves_;
  Buffer<Index> occupants_;  ///< Of each slot.
  Buffer<Index> slots_;      ///< Of each cluster.
};

}  // namespace chimap
