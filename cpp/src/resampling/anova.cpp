// The tests of a canonical CA: what each one tests, and after what.
#include "resampling/anova.hpp"

#include <limits>

#include "resampling/draws.hpp"
#include "resampling/permuted_fits.hpp"
#include "resampling/terms.hpp"

namespace chimap {
namespace {

/// The variables of each term that is tested.
std::vector<Range> terms_of(Range predictors, const AnovaOptions& options) {
  if (options.tested == Tested::model) return {predictors};
  std::vector<Range> terms = split_into_terms(predictors, options.term_sizes), wanted;
  for (const Index t : options.only_terms) wanted.push_back(terms.at(static_cast<std::size_t>(t)));
  return wanted.empty() ? terms : wanted;
}

/// Builds a span whose last vectors are those of one test, and returns their places.
Range span_of_term(const Regression& model, Range term, bool after_all_others, Span& span) {
  extend(span, model, {0, term.begin});
  if (after_all_others) extend(span, model, {term.end, model.predictors().end});
  return extend(span, model, term);
}

/// `scores` has the left singular vectors as rows.
Range span_of_axis(const Regression& model, const Matrix& scores, Index axis, Span& span) {
  const auto add = [&](Range part) {
    for (Index k = part.begin; k < part.end; ++k) span.add(model.span()[k], tuning::aliasing);
  };
  add(model.conditional());
  for (Index k = 0; k < axis; ++k) span.add(scores.row(k), tuning::aliasing);
  const Index first = span.size();
  add(model.constrained());
  return {first, span.size()};
}

}  // namespace

Anova anova(Context& context, const Regression& model, const AnovaOptions& options,
            const Resampling& resampling) {
  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
  const PreparedTable& table = model.table();
  Context alone(&context);
  if (model.residual_df() < 1) {
    throw InputError(
        "the model leaves no residual degrees of freedom, as it has a parameter for "
        "each row, so there is nothing to test it against; use fewer predictors");
  }
  check_draws(resampling.draws, 0.0);
  const Orderings orderings(alone, table.sites().centre, options.restrictions, resampling);

  const bool by_axis = options.tested == Tested::axes;
  std::vector<Range> terms;
  Svd axes;
  Matrix scores;
  if (by_axis) {
    axes = model.constrained_axes(alone);
    if (options.n_axes >= 0) keep_columns(axes.left, std::min(options.n_axes, axes.left.columns));
    // U' = W'Q_x'
    scores = product(alone, axes.left.transposed(), model.span().rows(model.constrained()));
  } else {
    terms = terms_of(model.predictors(), options);
  }
  const Index tests = by_axis ? scores.rows : static_cast<Index>(terms.size());
  const Index draws = orderings.count();
  check_draws(draws, static_cast<double>(tests));
  const InertiaParts parts = model.inertia_parts(alone);
  Anova result{Buffer<Index>(tests),
               Array(tests, 0.0),
               Array(tests, not_a_number),
               Array(tests, not_a_number),
               Matrix(tests, draws, not_a_number),
               parts.residual,
               model.residual_df(),
               orderings.exhaustive()};

  PermutedFits fits(alone, table, orderings, model.span().size());
  context.expect(tests * draws);
  for (Index t = 0; t < tests; ++t) {
    Span span = model.intercept_span(alone);
    const Range tested = by_axis ? span_of_axis(model, scores, t, span)
                                 : span_of_term(model, terms[static_cast<std::size_t>(t)],
                                                options.tested == Tested::margin, span);
    result.df[t] = by_axis ? 1 : tested.size();
    if (tested.size() == 0) {
      context.advance(draws);
      continue;
    }
    // The inertia of a term is |Q_t'S|^2, and F = (inertia / df) / (residual / residual df).
    const double inertia = by_axis ? table.above_noise(axes.values[t] * axes.values[t])
                                   : inertia_of(alone, table, span, tested);
    result.inertia[t] = inertia;
    result.statistic[t] = inertia == 0.0
                              ? 0.0
                              : (inertia / static_cast<double>(result.df[t])) /
                                    (parts.residual / static_cast<double>(result.residual_df));
    fits.run(context, Hypothesis(alone, table, span, tested, by_axis), result.draws.row(t));
    result.pvalue[t] = pvalue(inertia, parts.total, result.draws.row(t), draws, 1);
    if (by_axis && t > 0) result.pvalue[t] = std::max(result.pvalue[t], result.pvalue[t - 1]);
  }
  return result;
}

Anova anova(const TableView& view, const Design& design, const AnovaOptions& options,
            const Resampling& resampling, const Execution& execution) {
  Options fit_options;
  fit_options.allow_negative = options.allow_negative;
  check_model(view, design, fit_options);
  Context context(execution);
  Context alone(&context);
  const PreparedTable table(alone, view, fit_options);
  return anova(context, Regression(alone, table, design), options, resampling);
}

}  // namespace chimap
