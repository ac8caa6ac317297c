// The search of a k-d tree for the cluster whose merge with one of them loses the least inertia.
//
// The loss is d^2 / (1/m + 1/m'). For all the clusters below a node it is therefore at least the
// squared distance to the node's box, over 1/m plus the largest inverse mass there.
#pragma once

#include "kernels/simd.hpp"

namespace chimap {
namespace {

class TreeSearch {
 public:
  explicit TreeSearch(const NeighbourSearch& job) : job_(job), best_{-1, __builtin_huge_val()} {}

  /// From the cluster's own leaf outwards.
  Neighbour run() {
    const Index leaf = job_.slot / leaf_size;
    scan(leaf);
    for (Index node = job_.n_leaves + leaf; node > 1; node /= 2) search(node ^ 1, bound(node ^ 1));
    return best_;
  }

 private:
  /// The least loss that a node can have, as a fraction.
  struct Bound {
    double squared_distance, inverse_masses;
  };

  CHIMAP_INLINE Bound bound(Index node) const {
    const Index n_axes = job_.n_axes;
    const double *low = job_.boxes + node * (2 * n_axes + 1), *high = low + n_axes;
    Vector squares{};
    for_each_vector(n_axes, [&](auto part) __attribute__((always_inline)) {
      const Vector point = part.read(job_.point);
      const Vector gap = point - smaller(part.read(high), larger(part.read(low), point));
      squares += gap * gap;
    });
    return {sum(squares), job_.inverse_mass + high[n_axes]};
  }

  void search(Index node, Bound least) {
    if (!(least.squared_distance < best_.loss * least.inverse_masses)) return;
    if (node >= job_.n_leaves) return scan(node - job_.n_leaves);
    const Bound bounds[] = {bound(2 * node), bound(2 * node + 1)};
    const Index nearer = bounds[1].squared_distance < bounds[0].squared_distance;
    search(2 * node + nearer, bounds[nearer]);
    search(2 * node + 1 - nearer, bounds[1 - nearer]);
  }

  /// The leading axes have most of a distance, so most leaves are ruled out after a few.
  CHIMAP_INLINE void scan(Index leaf) {
    constexpr int pieces = leaf_size / lanes;
    const Index n_axes = job_.n_axes;
    const double* values = job_.leaves + leaf * leaf_size * (n_axes + 1);
    const double* inverse_masses = values + leaf_size * n_axes;
    Vector squares[pieces] = {};
    for (Index k = 0; k < n_axes;) {
      for (const Index end = smaller(n_axes, k + 8); k < end; ++k) {
        CHIMAP_UNROLL
        for (int i = 0; i < pieces; ++i) {
          const Vector gap = load(values + k * leaf_size + i * lanes) - job_.point[k];
          squares[i] += gap * gap;
        }
      }
      Vector hopeful{};
      CHIMAP_UNROLL
      for (int i = 0; i < pieces; ++i) {
        const Vector most = best_.loss * (load(inverse_masses + i * lanes) + job_.inverse_mass);
        hopeful += squares[i] < most ? splat(1.0) : Vector{};
      }
      if (sum(hopeful) == 0.0) return;
    }
    double losses[leaf_size];
    CHIMAP_UNROLL
    for (int i = 0; i < pieces; ++i) {
      store(losses + i * lanes,
            squares[i] / (load(inverse_masses + i * lanes) + job_.inverse_mass));
    }
    for (Index l = 0, slot = leaf * leaf_size; l < leaf_size; ++l, ++slot) {
      if (losses[l] < best_.loss && slot != job_.slot) best_ = {slot, losses[l]};
    }
  }

  const NeighbourSearch job_;
  Neighbour best_;
};

Neighbour find_neighbour(const NeighbourSearch& job) { return TreeSearch(job).run(); }

}  // namespace
}  // namespace chimap
