// A merge never brings a cluster nearer to a third than the nearer of its parts was. So a nearest
// neighbour stays one until it is merged, and any two clusters that are each other's may be merged
// at once, in any order.
//
// All such pairs are merged in rounds, whose searches the threads share. Where a round finds few,
// as along a line of growing gaps or in many dimensions, the nearest-neighbour chain takes over
// until half the clusters are left.
#include "clustering/ward.hpp"

#include <numeric>

#include "clustering/kd_tree.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

double squared_noise(const Cloud& cloud) {
  double squares = 0.0, mass = 0.0;
  for (Index i = 0; i < cloud.size(); ++i) {
    mass += cloud.masses[i];
    for (Index k = 0; k < cloud.n_axes(); ++k) {
      squares += cloud.masses[i] * cloud.points(i, k) * cloud.points(i, k);
    }
  }
  return tuning::coincident_points * tuning::coincident_points * squares / mass;
}

/// A cluster has the number of one of its points.
class Agglomeration {
 public:
  Agglomeration(Context& context, const Cloud& points)
      : context_(context),
        cloud_{Matrix(points.size(), points.n_axes()), points.masses.copy()},
        tree_(cloud_),
        noise_(squared_noise(points)),
        states_(points.size(), State{}),
        members_(static_cast<std::size_t>(points.size())) {
    std::copy(points.points.values.begin(), points.points.values.end(), cloud_.points.data());
    std::iota(members_.begin(), members_.end(), Index{0});
    merges_.reserve(members_.size());
  }

  std::vector<Merge> run() {
    for (bool stalled = false; left() > 1;) {
      const auto is_gone = [&](Index cluster) { return !exists(cluster); };
      members_.erase(std::remove_if(members_.begin(), members_.end(), is_gone), members_.end());
      tree_.build(context_, members_);
      const Index before = left();
      stalled ? follow_chains(before / 2) : merge_reciprocal_pairs();
      stalled = before - left() <= before / 10;
    }
    std::stable_sort(merges_.begin(), merges_.end(),
                     [](const Merge& a, const Merge& b) { return a.loss < b.loss; });
    return std::move(merges_);
  }

 private:
  /// Times count the merges so far.
  struct State {
    Neighbour nearest{};
    Index searched_at = -1;
    Index changed_at = 0;
    double loss = 0.0;  ///< Of the merge that made it.
  };

  Index now() const { return static_cast<Index>(merges_.size()); }
  Index left() const { return cloud_.size() - now(); }
  bool exists(Index cluster) const { return cloud_.masses[cluster] > 0.0; }

  bool knows_nearest(Index cluster) const {
    const State& state = states_[cluster];
    return state.searched_at >= state.changed_at &&
           state.searched_at >= states_[state.nearest.cluster].changed_at;
  }

  Neighbour nearest(Index cluster) {
    if (!knows_nearest(cluster)) {
      states_[cluster].nearest = tree_.nearest(context_.kernels(), cluster);
      states_[cluster].searched_at = now();
    }
    return states_[cluster].nearest;
  }

  void merge(Index kept, Index gone, double loss) {
    if (cloud_.masses[gone] > cloud_.masses[kept]) std::swap(kept, gone);
    double* centre = cloud_.points.row(kept);
    const double* other = cloud_.points.row(gone);
    if (squared_distance(centre, other, cloud_.n_axes()) <= noise_) loss = 0.0;
    const double mass = std::exchange(cloud_.masses[gone], 0.0);
    const double share = mass / (cloud_.masses[kept] += mass);
    for (Index k = 0; k < cloud_.n_axes(); ++k) centre[k] += share * (other[k] - centre[k]);
    // Rounding must not put a merge before those of its parts.
    states_[kept].loss = std::max({loss, states_[kept].loss, states_[gone].loss});
    merges_.push_back({kept, gone, states_[kept].loss});
    states_[kept].changed_at = states_[gone].changed_at = now();
  }

  void merge_reciprocal_pairs() {
    constexpr Index run = 64;
    const Index count = left();
    const double flops = static_cast<double>(count) * tuning::flops_per_neighbour_search;
    context_.for_each((count - 1) / run + 1, flops, [&](Index k) {
      for (Index m = k * run; m < std::min(count, (k + 1) * run); ++m) {
        nearest(members_[static_cast<std::size_t>(m)]);
      }
    });
    for (const Index cluster : members_) {
      const auto [other, loss] = states_[cluster].nearest;
      if (cluster < other && states_[other].nearest.cluster == cluster) merge(cluster, other, loss);
    }
  }

  /// The losses fall strictly along a chain, so it ends whatever the ties.
  void follow_chains(Index target) {
    std::vector<Neighbour> chain;
    Buffer<bool> in_chain(cloud_.size(), false);
    for (auto start = members_.begin(); left() > target;) {
      context_.checkpoint();
      while (!exists(*start)) ++start;
      if (chain.empty()) in_chain[chain.emplace_back(Neighbour{*start, HUGE_VAL}).cluster] = true;
      const Neighbour last = chain.back(), next = nearest(last.cluster);
      // Only rounding could lead back into the chain.
      if (next.loss < last.loss && !in_chain[next.cluster]) {
        in_chain[chain.emplace_back(next).cluster] = true;
        continue;
      }
      const Index previous = chain.end()[-2].cluster;
      merge(previous, last.cluster, last.loss);
      tree_.merge(merges_.back().first, merges_.back().second);
      in_chain[previous] = in_chain[last.cluster] = false;
      chain.resize(chain.size() - 2);
    }
  }

  Context& context_;
  Cloud cloud_;  ///< The centroids. A cluster that is gone has no mass.
  KdTree tree_;
  double noise_;
  Buffer<State> states_;
  std::vector<Index> members_;  ///< Of the tree.
  std::vector<Merge> merges_;
};

}  // namespace

std::vector<Merge> ward(Context& context, const Cloud& cloud) {
  return Agglomeration(context, cloud).run();
}

}  // namespace chimap
