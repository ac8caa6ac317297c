// The orderings of the sites in a test: random ones, all that there are, or the caller's.
#pragma once

#include <vector>

#include "core/resampling.hpp"
#include "resampling/random.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// An empty site has no part in the analysis, so it always stays where it is.
class Orderings {
 public:
  Orderings(Context& context, const Array& masses, const Restrictions& restrictions,
            const Resampling& resampling);

  Index count() const { return count_; }
  /// They are all the orderings but the observed one.
  bool exhaustive() const { return exhaustive_; }

  /// Site i gets the predictors of site order[i]. Both arrays have an element for each site.
  void fill(Index draw, Label* order, Label* scratch) const;

  /// Call it before skip_missing(). The blocks of the caller's orderings are the sets of sites that
  /// they move among themselves.
  void find_blocks(Context& context);
  /// For a variable with NaN at some sites: in each block, the others get its values in the order
  /// in which `order` has them. Lists their sources, site by site.
  void skip_missing(const Label* order, const double* values, Label* sources, Label* scratch) const;

 private:
  void check_given(Context& context) const;
  /// Fills members_ and sizes_, from the block of each site.
  template <class Block>
  void gather(const Block& block_of);

  const Array& masses_;
  const Index* given_;
  Seed seed_;
  Index count_;
  bool exhaustive_ = false;
  std::vector<Label> members_;  ///< The sites that are not empty, stratum by stratum.
  std::vector<Index> sizes_;    ///< Of the strata.
};

}  // namespace chimap
