#include "clustering/kd_tree.hpp"

namespace chimap {

void KdTree::build(Context& context, std::vector<Index>& members) {
  const Index n_axes = cloud_.n_axes();
  for (n_leaves_ = 1; n_leaves_ * lanes < static_cast<Index>(members.size());) n_leaves_ *= 2;
  boxes_ = Matrix(2 * n_leaves_, 2 * n_axes + 1);
  // A free lane is infinitely far away.
  leaves_ = Matrix(n_leaves_, lanes * (n_axes + 1), HUGE_VAL);
  occupants_ = Buffer<Index>(n_leaves_ * lanes, -1);
  split(context, 1, members.data(), members.data() + members.size());
}

void KdTree::split(Context& context, Index node, Index* first, Index* last) {
  const Index n_axes = cloud_.n_axes();
  double *low = boxes_.row(node), *high = low + n_axes;
  std::fill_n(low, n_axes, HUGE_VAL);
  std::fill_n(high, n_axes + 1, -HUGE_VAL);
  for (const Index* member = first; member < last; ++member) widen(node, *member);
  if (node >= n_leaves_) {
    std::sort(first, last);  // So that ties do not depend on the library's nth_element.
    for (Index k = 0; k < last - first; ++k) write((node - n_leaves_) * lanes + k, first[k]);
    return;
  }
  if (last - first > 4096) context.checkpoint();
  Index widest = 0;
  for (Index k = 1; k < n_axes; ++k) {
    if (high[k] - low[k] > high[widest] - low[widest]) widest = k;
  }
  const double* values = cloud_.points.data() + widest;
  Index* middle = first + (last - first) / 2;
  std::nth_element(first, middle, last, [=](Index a, Index b) {
    return std::pair(values[a * n_axes], a) < std::pair(values[b * n_axes], b);
  });
  split(context, 2 * node, first, middle);
  split(context, 2 * node + 1, middle, last);
}

void KdTree::write(Index slot, Index cluster) {
  const Index n_axes = cloud_.n_axes();
  double* lane = leaves_.row(slot / lanes) + slot % lanes;
  for (Index k = 0; k < n_axes; ++k) lane[k * lanes] = cloud_.points(cluster, k);
  lane[n_axes * lanes] = 1.0 / cloud_.masses[cluster];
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

void KdTree::remove(Index cluster) {
  leaves_(slots_[cluster] / lanes, slots_[cluster] % lanes) = HUGE_VAL;
}

void KdTree::update(Index cluster) {
  write(slots_[cluster], cluster);
  for (Index node = n_leaves_ + slots_[cluster] / lanes; node > 0; node /= 2) widen(node, cluster);
}

double KdTree::distance_to(Index node, const double* point) const {
  const Index n_axes = cloud_.n_axes();
  const double *low = boxes_.row(node), *high = low + n_axes;
  double sum = 0.0;
  for (Index k = 0; k < n_axes; ++k) {
    const double gap = point[k] - std::min(high[k], std::max(low[k], point[k]));
    sum += gap * gap;
  }
  return sum;
}

void KdTree::scan(Index leaf, Index cluster, Neighbour& best) const {
  const Index n_axes = cloud_.n_axes();
  const double *point = cloud_.points.row(cluster), *values = leaves_.row(leaf);
  double squares[lanes] = {};
  for (Index k = 0; k < n_axes; ++k, values += lanes) {
    for (Index l = 0; l < lanes; ++l) squares[l] += (values[l] - point[k]) * (values[l] - point[k]);
  }
  const double inverse_mass = 1.0 / cloud_.masses[cluster];
  for (Index l = 0; l < lanes; ++l) {
    const double both = inverse_mass + values[l];
    if (!(squares[l] < best.loss * both)) continue;
    const Neighbour found{occupants_[leaf * lanes + l], squares[l] / both};
    if (found.cluster != cluster && found.loss < best.loss) best = found;
  }
}

void KdTree::search(Index node, Index cluster, double distance, Neighbour& best) const {
  const double both = 1.0 / cloud_.masses[cluster] + boxes_(node, boxes_.columns - 1);
  if (distance >= best.loss * both) return;
  if (node >= n_leaves_) return scan(node - n_leaves_, cluster, best);
  const double* point = cloud_.points.row(cluster);
  const double distances[] = {distance_to(2 * node, point), distance_to(2 * node + 1, point)};
  const Index nearer = distances[1] < distances[0];
  search(2 * node + nearer, cluster, distances[nearer], best);
  search(2 * node + 1 - nearer, cluster, distances[1 - nearer], best);
}

Neighbour KdTree::nearest(Index cluster) const {
  Neighbour best;
  const Index leaf = slots_[cluster] / lanes;
  scan(leaf, cluster, best);
  for (Index node = n_leaves_ + leaf; node > 1; node /= 2) {
    search(node ^ 1, cluster, distance_to(node ^ 1, cloud_.points.row(cluster)), best);
  }
  return best;
}

}  // namespace chimap
