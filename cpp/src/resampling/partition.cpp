// Variation partitioning (Borcard, Legendre and Drapeau 1992), with the R^2 of each union of sets
// adjusted by the same permutations (Peres-Neto et al. 2006).
#include <bitset>

#include "core/algebra.hpp"
#include "resampling/draws.hpp"
#include "resampling/permuted_fits.hpp"
#include "resampling/terms.hpp"

namespace chimap {
namespace {

/// What all the sets of a group share, and no other set has, by inclusion and exclusion: the sum
/// over the parts P of the group G of -(-1)^|G \ P| R^2(all but P).
Array fractions_of(const Array& unions) {
  const Index all = unions.size() - 1;
  Array fractions(unions.size(), 0.0);
  for (Index group = 1; group <= all; ++group) {
    for (Index part = 0; part <= all; ++part) {
      if ((part & group) != part) continue;
      const bool odd = std::bitset<8>(static_cast<unsigned>(group ^ part)).count() % 2 == 1;
      fractions[group] += (odd ? 1.0 : -1.0) * unions[all ^ part];
    }
  }
  fractions[0] = 1.0 - unions[all];
  return fractions;
}

}  // namespace

Partition partition(const TableView& view, const Design& design, const PartitionOptions& options,
                    const Resampling& resampling, const Execution& execution) {
  Options fit_options;
  fit_options.allow_negative = options.allow_negative;
  check_model(view, design, fit_options);
  check_draws(resampling.draws, 1.0);
  const std::size_t count = options.set_sizes.size();
  if (count < 2 || count > 4 || design.covariates != 0) {
    throw InputError("a partition needs two to four sets of variables, and no covariates");
  }
  Context context(execution);
  Context alone(&context);
  const PreparedTable table(alone, view, fit_options);
  const Regression model(alone, table, design);
  const std::vector<Range> sets = split_into_terms(model.predictors(), options.set_sizes);
  if (model.residual_df() < 1) {
    throw InputError(
        "the sets together have a parameter for each row, so they explain any table; use fewer "
        "variables");
  }
  const double total = table.total_inertia(alone);
  if (total == 0.0) throw InputError("the table has no inertia, so there is nothing to partition");
  const Orderings orderings(alone, table.sites().centre, options.restrictions, resampling);
  PermutedFits fits(alone, table, orderings, 1);

  const Index size = Index{1} << count;
  Partition result{Buffer<Index>(size, 0),
                   Array(size, 0.0),
                   Array(size, 0.0),
                   {},
                   {},
                   total,
                   orderings.count(),
                   table.sites().empty_points(),
                   table.species().empty_points()};
  Array inertias(orderings.count());
  context.expect((size - 1) * orderings.count());
  for (Index group = 1; group < size; ++group) {
    Span span = model.intercept_span(alone);
    for (std::size_t s = 0; s < count; ++s) {
      if (group >> s & 1) extend(span, model, sets[s]);
    }
    const Range tested{1, span.size()};
    if ((result.df[group] = tested.size()) == 0) {
      context.advance(orderings.count());
      continue;
    }
    const double inertia = inertia_of(alone, table, span, tested);
    fits.run(context, Hypothesis(alone, table, span, tested, false), inertias.data());
    const double by_chance = as_eigen(inertias).mean();
    result.r2[group] = inertia / total;
    result.adjusted_r2[group] = (inertia - by_chance) / (total - by_chance);
  }
  result.raw_fractions = fractions_of(result.r2);
  result.fractions = fractions_of(result.adjusted_r2);
  return result;
}

}  // namespace chimap
