// The orderings of a permutation test, from a `Draws` of chimap._base.records.
#pragma once

#include <pybind11/stl.h>

#include "arrays.hpp"
#include "core/resampling.hpp"
#include "host.hpp"
#include "records.hpp"

namespace chimap::python {

class Draws {
 public:
  Draws(py::handle record, Index sites)
      : resampling{field<Index>(record, "n_draws"), field<Seed>(record, "seed")},
        threads(field<int>(record, "threads")),
        strata_(field<std::optional<Indices>>(record, "strata")),
        permutations_(field<std::optional<Indices>>(record, "permutations")) {
    if ((strata_ && strata_->size() != sites) ||
        (permutations_ && permutations_->size() != resampling.draws * sites)) {
      throw py::value_error("expected a stratum, and a place in each permutation, for each site");
    }
    restrictions = {strata_ ? strata_->data() : nullptr,
                    permutations_ ? permutations_->data() : nullptr};
  }

  Resampling resampling;
  int threads;
  Restrictions restrictions;  ///< Valid while this lives.

 private:
  std::optional<Indices> strata_, permutations_;
};

}  // namespace chimap::python
