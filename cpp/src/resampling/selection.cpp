// Forward selection in canonical CA. The best candidate of a step is tested against the best one of
// each draw, so that picking it from many does not inflate the level.
#include "core/algebra.hpp"
#include "resampling/draws.hpp"
#include "resampling/permuted_fits.hpp"
#include "resampling/terms.hpp"

namespace chimap {
namespace {

class Selector {
 public:
  Selector(Context& context, const Regression& model, const SelectionOptions& options,
           const Resampling& resampling)
      : context_(context),
        alone_(&context),
        model_(model),
        options_(options),
        terms_(split_into_terms(model.predictors(), options.term_sizes)),
        orderings_(alone_, model.table().sites().centre, options.restrictions, resampling),
        fits_(alone_, model.table(), orderings_, model.span().size()),
        total_(model.table().total_inertia(alone_)),
        chosen_(terms_.size(), false),
        given_{{0, model.predictors().begin}} {}

  SelectionSteps run() {
    SelectionSteps result;
    result.total_inertia = total_;
    result.draws = orderings_.count();
    result.exact = orderings_.exhaustive();
    while (const auto step = best_candidate()) {
      result.steps.push_back(*step);
      if (step->pvalue > options_.alpha) break;
      chosen_[static_cast<std::size_t>(step->term)] = true;
      given_.push_back(terms_[static_cast<std::size_t>(step->term)]);
      ++result.selected;
    }
    return result;
  }

 private:
  bool may_enter(std::size_t t) const {
    const auto is_chosen = [&](Index parent) { return chosen_[static_cast<std::size_t>(parent)]; };
    return !chosen_[t] &&
           std::all_of(options_.parents[t].begin(), options_.parents[t].end(), is_chosen);
  }

  std::optional<SelectionStep> best_candidate() {
    const PreparedTable& table = model_.table();
    const Index draws = orderings_.count();
    std::vector<Hypothesis> hypotheses;
    std::optional<SelectionStep> best;
    double most = 0.0;
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      if (!may_enter(t)) continue;
      Span span = model_.intercept_span(alone_);
      for (const Range term : given_) extend(span, model_, term);
      const Range tested = extend(span, model_, terms_[t]);
      // An aliased term is as good as in the model, and must not hold back its interactions.
      if (tested.size() == 0) chosen_[t] = true;
      // A model with a parameter for each site cannot be tested.
      if (tested.size() == 0 || span.size() >= table.sites().occupied) continue;
      const double inertia = inertia_of(alone_, table, span, tested);
      const double per_df = inertia / static_cast<double>(tested.size());
      if (!best || per_df > most + tuning::tie * std::sqrt(most * total_)) {
        best = {static_cast<Index>(t), tested.size(), inertia, 1.0};
        most = per_df;
      }
      Hypothesis own(alone_, table, span, tested, false);
      if (hypotheses.empty() || hypotheses.back().df + own.df > tuning::joined_columns) {
        hypotheses.push_back(std::move(own));
      } else {
        hypotheses.back().join(own);
      }
    }
    if (!best) return {};
    Array largest(draws, 0.0);
    context_.expect(steps_ += static_cast<Index>(hypotheses.size()) * draws);
    for (const Hypothesis& hypothesis : hypotheses) {
      Matrix inertias(static_cast<Index>(hypothesis.terms.size()), draws);
      fits_.run(context_, hypothesis, inertias.data());
      Index k = 0;
      for (const Range term : hypothesis.terms) {
        const auto per_df =
            ConstVectorMap(inertias.row(k++), draws) / static_cast<double>(term.size());
        as_eigen(largest) = as_eigen(largest).cwiseMax(per_df);
      }
    }
    best->pvalue = pvalue(most, total_, largest.data(), draws, 1);
    return best;
  }

  Context& context_;
  Context alone_;
  const Regression& model_;
  const SelectionOptions& options_;
  const std::vector<Range> terms_;
  const Orderings orderings_;
  PermutedFits fits_;
  const double total_;
  std::vector<bool> chosen_;
  std::vector<Range> given_;  ///< The covariates, and then the terms in the order of their entry.
  Index steps_ = 0;
};

}  // namespace

SelectionSteps select_terms(const TableView& view, const Design& design,
                            const SelectionOptions& options, const Resampling& resampling,
                            const Execution& execution) {
  Options fit_options;
  fit_options.allow_negative = options.allow_negative;
  check_model(view, design, fit_options);
  check_draws(resampling.draws, 1.0 + tuning::joined_columns);
  const auto count = static_cast<Index>(options.term_sizes.size());
  bool valid = options.parents.size() == options.term_sizes.size();
  for (const auto& parents : options.parents) {
    for (const Index parent : parents) valid = valid && parent >= 0 && parent < count;
  }
  if (!valid)
    throw InputError("each term needs a list of its parents, as positions among the terms");
  Context context(execution);
  Context alone(&context);
  const PreparedTable table(alone, view, fit_options);
  const Regression model(alone, table, design);
  return Selector(context, model, options, resampling).run();
}

}  // namespace chimap
