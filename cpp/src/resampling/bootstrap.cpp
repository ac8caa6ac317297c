// The total bootstrap: individuals are drawn again from the cells, and each table gets its own
// axes.
#include "methods/fit.hpp"
#include "resampling/alignment.hpp"
#include "resampling/drawn_table.hpp"
#include "resampling/draws.hpp"
#include "resampling/variates.hpp"
#include "tables/sorted_rows.hpp"

namespace chimap {
namespace {

/// A multinomial draw, as conditional binomials. Every storage has the same cells, and so the same
/// draws.
void draw(Context& context, Random random, const SortedRows& sample, Index total,
          DrawnTable& table) {
  table.clear();
  for (Index i = 0, visited = 0, trials = total, whole = total; i < sample.rows(); ++i) {
    for (const SortedRows::Cell cell : sample.row(i)) {
      if (++visited % tuning::cached_cells == 0) context.checkpoint();
      const auto part = static_cast<Index>(cell.value);
      const Index count = binomial(random, trials, part, std::exchange(whole, whole - part));
      table.add(cell.column, count);
      trials -= count;
    }
    table.end_row();
  }
}

}  // namespace

Bootstrap bootstrap(const TableView& view, Index n_axes, double gamma, const Resampling& resampling,
                    const Execution& execution) {
  Options options;
  options.n_axes = n_axes;
  options.gamma = gamma;
  const Plan plan = plan_fit(view, options);
  Context context(execution, plan.load());
  Context alone(&context);
  const CheckedTable table = check_table(context, view, Cells::counts, {gamma > 0.0, true});
  check_countable(table.total / table.source.factor);

  Bootstrap result{fit(alone, view, options, plan), {}, {}, {}};
  const Index axes = result.fit.singular_values.size(), draws = resampling.draws;
  Alignment alignment(result, true, tuning::spare_axes, draws);
  if (axes > 0) {
    const SortedRows sample(context, table.source);
    options.n_axes = alignment.own_axes();
    const double flops = static_cast<double>(sample.entries()) * tuning::flops_per_variate +
                         flops_of_a_fit(sample.entries());
    context.expect(draws);
    for_each_run(context, draws, run_length(flops), flops, [&](Context& own) {
      return [&, drawn = DrawnTable(view.rows, view.columns, sample.entries())](Range run) mutable {
        for (Index k = run.begin; k < run.end; ++k) {
          draw(own, Random(resampling.seed, k), sample, static_cast<Index>(table.total), drawn);
          alignment.add(own, k, fit(own, drawn.view(), options, plan_fit(drawn.view(), options)));
        }
      };
    });
  }
  alignment.finish(context);
  return result;
}

}  // namespace chimap
