#include "resampling/orderings.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <string>

#include "core/errors.hpp"
#include "operators/groups.hpp"

namespace chimap {

template <class Block>
void Orderings::gather(const Block& block_of) {
  for (Index i = 0; i < masses_.size(); ++i) {
    if (masses_[i] > 0.0) members_.push_back(static_cast<Label>(i));
  }
  std::stable_sort(members_.begin(), members_.end(),
                   [&](Label a, Label b) { return block_of(a) < block_of(b); });
  for (std::size_t m = 0; m < members_.size(); ++m) {
    if (m == 0 || block_of(members_[m]) != block_of(members_[m - 1])) sizes_.push_back(0);
    ++sizes_.back();
  }
}

Orderings::Orderings(Context& context, const Array& masses, const Restrictions& restrictions,
                     const Resampling& resampling)
    : masses_(masses),
      given_(restrictions.permutations),
      seed_(resampling.seed),
      count_(resampling.draws) {
  if (masses.size() > std::numeric_limits<Label>::max()) {
    throw InputError("the table has too many rows to permute; the limit is 2^32 - 1");
  }
  if (given_ != nullptr) {
    if (restrictions.strata != nullptr) throw InputError("give strata or permutations, not both");
    check_given(context);
    return;
  }
  gather([&](Label site) { return restrictions.strata ? restrictions.strata[site] : 0; });
  double orderings = 1.0;
  for (const Index size : sizes_) {
    for (Index k = 2; k <= size; ++k) orderings *= static_cast<double>(k);
  }
  if (orderings == 1.0) {
    throw InputError("no two rows share a stratum, so nothing can be permuted; use larger strata");
  }
  exhaustive_ = orderings <= static_cast<double>(count_);
  if (exhaustive_) count_ = static_cast<Index>(orderings) - 1;
}

void Orderings::check_given(Context& context) const {
  const Index n = masses_.size();
  Buffer<Index> last_seen(n, -1);
  for (Index draw = 0; draw < count_; ++draw) {
    context.checkpoint();
    for (Index i = 0; i < n; ++i) {
      const Index site = given_[draw * n + i];
      const bool inside = site >= 0 && site < n;
      if (inside && std::exchange(last_seen[site], draw) != draw) continue;
      throw InputError("permutation " + std::to_string(draw) + " has " + std::to_string(site) +
                       (inside ? " twice" : "") + "; each must hold every number from 0 to " +
                       std::to_string(n - 1) + " once");
    }
  }
}

void Orderings::find_blocks(Context& context) {
  if (!members_.empty()) return;
  const Index n = masses_.size();
  Groups blocks(n, n);
  for (Index draw = 0; draw < count_ && blocks.count() > 1; ++draw) {
    context.checkpoint();
    for (Index i = 0; i < n; ++i) blocks.join(i, blocks.find(given_[draw * n + i]));
  }
  gather([&](Label site) { return blocks.find(site); });
}

void Orderings::skip_missing(const Label* order, const double* values, Label* sources,
                             Label* scratch) const {
  Label* next = sources;
  for (const Label site : members_) {
    const Label source = *next = order[site];
    next += !std::isnan(values[source]);
  }
  if (sizes_.size() == 1) return;
  // The list is block by block, and each block has as many values as it has sites with one.
  next = sources;
  for (const Label site : members_) {
    if (!std::isnan(values[site])) scratch[site] = *next++;
  }
  for (Index site = 0; site < masses_.size(); ++site) {
    if (masses_[site] > 0.0 && !std::isnan(values[site])) *sources++ = scratch[site];
  }
}

void Orderings::fill(Index draw, Label* order, Label* scratch) const {
  const Index n = masses_.size();
  std::iota(order, order + n, Label{0});
  if (given_ != nullptr) {
    // Following each cycle past the empty sites respects whatever blocks the caller kept to.
    const Index* given = given_ + draw * n;
    for (Index i = 0; i < n; ++i) {
      if (masses_[i] == 0.0) continue;
      Index site = given[i];
      while (masses_[site] == 0.0) site = given[site];
      order[i] = static_cast<Label>(site);
    }
    return;
  }
  Random random(seed_, draw);
  if (!exhaustive_ && sizes_.front() == n) return random.shuffle(order, n);

  std::copy(members_.begin(), members_.end(), scratch);
  Label* stratum = scratch;
  Index rank = draw + 1;  // Its digits in the factorial number system are the steps of a shuffle.
  for (const Index size : sizes_) {
    if (!exhaustive_) random.shuffle(stratum, size);
    for (Index left = size; exhaustive_ && left > 1; rank /= left--) {
      std::swap(stratum[left - 1], stratum[left - 1 - rank % left]);
    }
    stratum += size;
  }
  for (const Label site : members_) order[site] = *scratch++;
}

}  // namespace chimap
