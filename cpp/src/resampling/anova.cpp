// The tests of a canonical CA: what each one tests, and after what.
#include <limits>
#include <numeric>

#include "resampling/draws.hpp"
#include "resampling/permuted_fits.hpp"

namespace chimap {
namespace {

/// The variables of each term.
std::vector<Range> terms_of(const Design& design, const AnovaOptions& options) {
  if (options.tested == Tested::model) return {{design.covariates, design.variables()}};
  std::vector<Range> terms;
  Index next = design.covariates;
  bool valid = true;
  for (const Index size : options.term_sizes) {
    valid = valid && size > 0 && size <= design.variables() - next;
    if (valid) terms.push_back({next, next += size});
  }
  if (valid && next == design.variables()) return terms;
  throw InputError("the sizes of the terms must be positive, and add up to the predictors");
}

/// Builds a span whose last vectors are those of one test, and returns their places.
Range span_of_term(const Canonical& model, Range term, bool after_all_others, Span& span) {
  const auto add = [&](Index begin, Index end) {
    for (Index v = begin; v < end; ++v) span.add(model.variables.row(v), tuning::aliasing);
  };
  add(0, term.begin);
  if (after_all_others) add(term.end, model.variables.rows);
  const Index first = span.size();
  add(term.begin, term.end);
  return {first, span.size()};
}

/// `scores` has the left singular vectors as rows.
Range span_of_axis(const Canonical& model, const Matrix& scores, Index axis, Span& span) {
  const auto add = [&](Range part) {
    for (Index k = part.begin; k < part.end; ++k) span.add(model.span[k], tuning::aliasing);
  };
  add(model.conditional());
  for (Index k = 0; k < axis; ++k) span.add(scores.row(k), tuning::aliasing);
  const Index first = span.size();
  add(model.constrained());
  return {first, span.size()};
}

}  // namespace

Anova anova(const TableView& table, const Design& design, const AnovaOptions& options,
            const Resampling& resampling, const Execution& execution) {
  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
  Context context(execution);
  Context alone(&context);
  Options fit_options;
  fit_options.allow_negative = options.allow_negative;
  const Canonical model(alone, table, design, fit_options);
  if (model.residual_df() < 1) {
    throw InputError(
        "the model leaves no residual degrees of freedom, as it has a parameter for "
        "each row, so there is nothing to test it against; use fewer predictors");
  }
  check_draws(resampling.draws, 0.0);
  const Orderings orderings(alone, model.sites().centre, options, resampling);

  const bool by_axis = options.tested == Tested::axes;
  std::vector<Range> terms;
  Svd axes;
  Matrix scores;
  if (by_axis) {
    axes = model.constrained_axes(alone);
    if (options.n_axes >= 0) keep_columns(axes.left, std::min(options.n_axes, axes.left.columns));
    scores = product(alone, axes.left.transposed(), model.span.rows(model.constrained()));
  } else {
    terms = terms_of(design, options);
  }
  const Index tests = by_axis ? scores.rows : static_cast<Index>(terms.size());
  const Index draws = orderings.count();
  check_draws(draws, static_cast<double>(tests));
  const Canonical::Split split = model.split_inertia(alone);
  Anova result{Buffer<Index>(tests),
               Array(tests, 0.0),
               Array(tests, not_a_number),
               Array(tests, not_a_number),
               Matrix(tests, draws, not_a_number),
               split.residual,
               model.residual_df(),
               orderings.exhaustive()};

  PermutedFits fits(alone, model, orderings);
  const double noise = Problem(*model.matrix, 0, false).rank.floor(0.0);
  context.expect(tests * draws);
  for (Index t = 0; t < tests; ++t) {
    Span span = model.start_span(alone);
    const Range tested = by_axis ? span_of_axis(model, scores, t, span)
                                 : span_of_term(model, terms[static_cast<std::size_t>(t)],
                                                options.tested == Tested::margin, span);
    result.df[t] = by_axis ? 1 : tested.size();
    if (tested.size() == 0) {
      context.advance(draws);
      continue;
    }
    double inertia = by_axis ? axes.values[t] * axes.values[t]
                             : sum_of_squares(model.to_species(alone, span.columns(tested)));
    if (inertia <= noise * noise) inertia = 0.0;
    result.inertia[t] = inertia;
    result.statistic[t] = inertia == 0.0
                              ? 0.0
                              : (inertia / static_cast<double>(result.df[t])) /
                                    (split.residual / static_cast<double>(result.residual_df));
    fits.run(context, Hypothesis(alone, model, span, tested, by_axis), result.draws.row(t));
    result.pvalue[t] = pvalue(inertia, split.total, result.draws.row(t), draws, 1);
    if (by_axis && t > 0) result.pvalue[t] = std::max(result.pvalue[t], result.pvalue[t - 1]);
  }
  return result;
}

}  // namespace chimap
