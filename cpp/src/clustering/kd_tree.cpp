#include "clustering/kd_tree.hpp"

namespace chimap {

void KdTree::build(Context& context, std::vector<Index>& members) {
  const Index n_axes = cloud_.n_axes();
  for (n_leaves_ = 1; n_leaves_ * leaf_size < static_cast<Index>(members.size());) n_leaves_ *= 2;
  boxes_ = Matrix(2 * n_leaves_, 2 * n_axes + 1);
  leaves_ = Matrix(n_leaves_, leaf_size * (n_axes + 1), HUGE_VAL);
  occupants_ = Buffer<Index>(n_leaves_ * leaf_size, -1);
  split(context, 1, members.data(), members.data() + members.size());
}

void KdTree::split(Context& context, Index node, Index* first, Index* last) {
  const Index n_axes = cloud_.n_axes();
  clear(node);
  double heaviest = 0.0;
  for (const Index* member = first; member < last; ++member) {
    widen(node, *member);
    heaviest = std::max(heaviest, cloud_.masses[*member]);
  }
  if (node >= n_leaves_) {
    std::sort(first, last);  // So that ties do not depend on the library's nth_element.
    for (Index k = 0; k < last - first; ++k) write((node - n_leaves_) * leaf_size + k, first[k]);
    return;
  }
  if (last - first > 4096) context.checkpoint();
  const double *low = boxes_.row(node), *high = low + n_axes;
  Index widest = 0;
  for (Index k = 1; k < n_axes; ++k) {
    if (high[k] - low[k] > high[widest] - low[widest]) widest = k;
  }
  // A node's lightest cluster sets its bound, which is of no use for much heavier ones.
  constexpr double widest_mass_ratio = 1000.0;
  const bool by_mass = heaviest * high[n_axes] > widest_mass_ratio;
  const double* keys = by_mass ? cloud_.masses.data() : cloud_.points.data() + widest;
  const Index stride = by_mass ? 1 : n_axes;
  // Leaves are filled, so that some may be empty, and never searched.
  const Index leaves = (last - first + leaf_size - 1) / leaf_size;
  Index* middle = first + std::min<Index>(last - first, (leaves + 1) / 2 * leaf_size);
  std::nth_element(first, middle, last, [=](Index a, Index b) {
    return std::pair(keys[a * stride], a) < std::pair(keys[b * stride], b);
  });
  split(context, 2 * node, first, middle);
  split(context, 2 * node + 1, middle, last);
}

void KdTree::clear(Index node) {
  std::fill_n(boxes_.row(node), cloud_.n_axes(), HUGE_VAL);
  std::fill_n(boxes_.row(node) + cloud_.n_axes(), cloud_.n_axes() + 1, -HUGE_VAL);
}

void KdTree::write(Index slot, Index cluster) {
  const Index n_axes = cloud_.n_axes();
  double* place = leaves_.row(slot / leaf_size) + slot % leaf_size;
  for (Index k = 0; k < n_axes; ++k) place[k * leaf_size] = cloud_.points(cluster, k);
  place[n_axes * leaf_size] = 1.0 / cloud_.masses[cluster];
  occupants_[slot] = cluster;
  slots_[cluster] = slot;
}

void KdTree::widen(Index node, Index cluster) {
  const Index n_axes = cloud_.n_axes();
  double *low = boxes_.row(node), *high = low + n_axes;
  const double* point = cloud_.points.row(cluster);
  for (Index k = 0; k < n_axes; ++k) {
    low[k] = std::min(low[k], point[k]);
    high[k] = std::max(high[k], point[k]);
  }
  high[n_axes] = std::max(high[n_axes], 1.0 / cloud_.masses[cluster]);
}

void KdTree::refit(Index leaf) {
  const Index n_axes = cloud_.n_axes();
  clear(n_leaves_ + leaf);
  for (Index slot = leaf * leaf_size; slot < (leaf + 1) * leaf_size; ++slot) {
    if (occupants_[slot] >= 0) widen(n_leaves_ + leaf, occupants_[slot]);
  }
  for (Index node = (n_leaves_ + leaf) / 2; node > 0; node /= 2) {
    const double *a = boxes_.row(2 * node), *b = boxes_.row(2 * node + 1);
    for (Index k = 0; k < n_axes; ++k) boxes_(node, k) = std::min(a[k], b[k]);
    for (Index k = n_axes; k < boxes_.columns; ++k) boxes_(node, k) = std::max(a[k], b[k]);
  }
}

void KdTree::merge(Index kept, Index gone) {
  const Index slot = slots_[gone];
  leaves_(slot / leaf_size, slot % leaf_size) = HUGE_VAL;
  occupants_[slot] = -1;
  write(slots_[kept], kept);
  refit(slot / leaf_size);
  refit(slots_[kept] / leaf_size);
}

Neighbour KdTree::nearest(const Kernels& kernels, Index cluster) const {
  const Neighbour found = kernels.find_neighbour(
      {cloud_.n_axes(), n_leaves_, boxes_.data(), leaves_.data(), slots_[cluster],
       cloud_.points.row(cluster), 1.0 / cloud_.masses[cluster]});
  return {occupants_[found.cluster], found.loss};
}

}  // namespace chimap
