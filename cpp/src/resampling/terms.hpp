// The terms of a canonical model: blocks of variables that are tested and selected as one.
#pragma once

#include "methods/regression.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

inline std::vector<Range> split_into_terms(Range predictors, const std::vector<Index>& sizes) {
  std::vector<Range> terms;
  Index next = predictors.begin;
  bool valid = true;
  for (const Index size : sizes) {
    valid = valid && size > 0 && size <= predictors.end - next;
    if (valid) terms.push_back({next, next += size});
  }
  if (valid && next == predictors.end) return terms;
  throw InputError("the sizes of the terms must be positive, and add up to the predictors");
}

/// Adds some of the model's variables to a span, and returns the places of the new vectors.
inline Range extend(Span& span, const Regression& model, Range variables) {
  const Index first = span.size();
  for (Index v = variables.begin; v < variables.end; ++v) {
    span.add(model.variables().values.row(v), tuning::aliasing);
  }
  return {first, span.size()};
}

/// |Q'S|^2, for some vectors Q of a span.
inline double inertia_of(Context& context, const PreparedTable& table, const Span& span,
                         Range vectors) {
  return table.above_noise(sum_of_squares(table.to_species(context, span.columns(vectors))));
}

}  // namespace chimap
