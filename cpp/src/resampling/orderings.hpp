// The orderings of the sites in a test: random ones, all that there are, or the caller's.
#pragma once

#include <vector>

#include "core/cca.hpp"
#include "resampling/random.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// An empty site has no part in the analysis, so it always stays where it is.
class Orderings {
 public:
  Orderings(Context& context, const Array& masses, const AnovaOptions& options,
            const Resampling& resampling);

  Index count() const { return count_; }
  /// They are all the orderings but the observed one.
  bool exhaustive() const { return exhaustive_; }

  /// Site i gets the predictors of site order[i]. Both arrays have an element for each site.
  void fill(Index draw, Label* order, Label* scratch) const;

 private:
  void check_given(Context& context) const;

  const Array& masses_;
  const Index* given_;
  Seed seed_;
  Index count_;
  bool exhaustive_ = false;
  std::vector<Label> members_;  ///< The sites that are not empty, stratum by stratum.
  std::vector<Index> sizes_;    ///< Of the strata.
};

}  // namespace chimap
