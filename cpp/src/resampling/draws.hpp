// Sharing draws among threads, and counting those that reach an observed figure.
#pragma once

#include <cmath>

#include "core/errors.hpp"
#include "core/resampling.hpp"
#include "runtime/context.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

/// Throws unless there is a draw, and memory for `figures` numbers from each.
inline void check_draws(Index draws, double figures) {
  if (draws < 1) throw InputError("the number of draws must be at least 1");
  require_memory(8.0 * static_cast<double>(draws) * figures, "keeping the draws",
                 "ask for fewer (n_resamples), or for fewer axes");
}

/// Individuals are counted in doubles and in 64-bit integers alike.
inline void check_countable(double total) {
  if (total < 0x1p53) return;
  throw InputError("the counts add up to 2^53 or more, too many to count one by one");
}

/// Calls work(draws) on runs of `run` draws. Each thread gets its own work = make_work(context),
/// where the context has one thread, so that not even rounding depends on the size of the team.
template <class MakeWork>
void for_each_run(Context& context, Index draws, Index run, double flops_each,
                  const MakeWork& make_work) {
  context.for_each_with((draws - 1) / run + 1, flops_each * static_cast<double>(draws), [&] {
    auto own = std::make_unique<Context>(&context);
    auto work = make_work(*own);
    return [&, own = std::move(own), work = std::move(work)](Index k) mutable {
      const Range some{k * run, std::min(draws, (k + 1) * run)};
      work(some);
      context.advance(some.size());
    };
  });
}

/// A rough estimate, which errs on the low side.
inline double flops_of_a_fit(Index entries) { return 1e5 + 200.0 * static_cast<double>(entries); }

/// Enough draws to make the cost of scheduling them negligible.
inline Index run_length(double flops_each) {
  return 1 + static_cast<Index>(tuning::flops_per_part / (flops_each + 1e3));
}

/// (1 + draws at least as large) / (1 + draws). Rounding on the scale of `largest` makes a tie.
inline double pvalue(double observed, double largest, const double* draws, Index count,
                     Index stride) {
  const double least = observed - tuning::tie * std::sqrt(observed * largest);
  Index reached = 0;
  for (Index k = 0; k < count; ++k) reached += draws[k * stride] >= least;
  return static_cast<double>(1 + reached) / static_cast<double>(1 + count);
}

}  // namespace chimap
