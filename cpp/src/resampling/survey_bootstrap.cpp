// The total bootstrap of MCA. A replicate is the same survey, with each respondent's weight times
// how often it was drawn.
#include "methods/multiple.hpp"
#include "resampling/alignment.hpp"
#include "resampling/draws.hpp"
#include "resampling/random.hpp"

namespace chimap {
namespace {

Array respondents_of(Context& context, Survey survey, const Multiple& fit) {
  Array present = fit.fit.rows.masses.copy();
  for (double& weight : present) weight = weight > 0.0;
  survey.weights = present.data();
  const Array totals = Answers(context, survey).totals();
  Array of_columns(static_cast<Index>(fit.columns.size()));
  std::transform(fit.columns.begin(), fit.columns.end(), of_columns.begin(),
                 [&](Index category) { return totals[category]; });
  return of_columns;
}

}  // namespace

SurveyBootstrap bootstrap(const Survey& survey, MultipleInertia kind, Index n_axes,
                          const Resampling& resampling, const Execution& execution) {
  Context context(execution, Context::light);
  Context alone(&context);
  Options options;
  options.n_axes = n_axes;
  Multiple own_fit = fit_survey(alone, survey, kind, options);
  SurveyBootstrap result{{}, std::move(own_fit.eta2), respondents_of(alone, survey, own_fit)};
  const Ordination& fit = result.bootstrap.fit = std::move(own_fit.fit);
  // An MCA's later axes are many and close. Spare ones would hide how the map tilts towards them.
  Alignment alignment(result.bootstrap, false, 0, resampling.draws);
  if (fit.singular_values.size() > 0) {
    std::vector<Index> sample;
    for (Index i = 0; i < survey.respondents; ++i) {
      if (fit.rows.masses[i] > 0.0) sample.push_back(i);
    }
    const auto size = static_cast<Index>(sample.size());
    options.n_axes = alignment.own_axes();
    const double flops = flops_of_a_fit(size * static_cast<Index>(survey.questions.size()));
    context.expect(resampling.draws);
    for_each_run(context, resampling.draws, run_length(flops), flops, [&](Context& own) {
      return [&, drawn = survey, weights = Array(survey.respondents)](Range run) mutable {
        drawn.weights = weights.data();
        for (Index k = run.begin; k < run.end; ++k) {
          std::fill(weights.begin(), weights.end(), 0.0);
          Random(resampling.seed, k).scatter(size, size, [&](Index, Index place) {
            const Index i = sample[static_cast<std::size_t>(place)];
            weights[i] += fit.rows.masses[i];
          });
          alignment.add(own, k, fit_survey(own, drawn, kind, options).fit);
        }
      };
    });
  }
  alignment.finish(context);
  return result;
}

}  // namespace chimap
