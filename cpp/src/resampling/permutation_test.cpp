// The inertia of a table, and of its axes, against tables drawn under a null.
#include "methods/fit.hpp"
#include "resampling/draws.hpp"
#include "resampling/tally.hpp"

namespace chimap {
namespace {

/// Writes n times each inertia, with zeros for the axes that the fit lacks.
void write_axes(const Ordination& fit, Index axes, double* out) {
  std::fill_n(out, axes, 0.0);
  for (const double value : fit.singular_values) *out++ = fit.grand_total * value * value;
}

}  // namespace

PermutationTest permutation_test(const TableView& view, Null null, Index n_axes,
                                 const Resampling& resampling, const Execution& execution) {
  Context context(execution, Context::light);
  Context alone(&context);
  check_structure(view);
  if (n_axes < all_axes) throw InputError("the number of axes cannot be negative");
  const bool uniform = null == Null::uniform;
  const CheckedTable table = check_table(context, view, Cells::counts, {!uniform, true});
  check_countable(table.total / table.source.factor);
  const NullMargins margins(null, table.row_totals, table.column_totals);

  Options options;
  options.gamma = uniform ? 0.0 : 1.0;
  const Index most = std::max<Index>(0, std::min(margins.labels() - 1, margins.lines() - !uniform));
  const Index axes = options.n_axes = n_axes == all_axes ? most : std::min(n_axes, most);
  check_draws(resampling.draws, static_cast<double>(1 + axes));
  Ordination observed = fit(alone, view, options, plan_fit(view, options));
  PermutationTest test{Array(1 + axes),
                       Array(1 + axes),
                       Matrix(resampling.draws, 1 + axes),
                       observed.grand_total,
                       std::move(observed.empty_rows),
                       std::move(observed.empty_columns)};
  test.statistics[0] = observed.grand_total * observed.total_inertia;
  write_axes(observed, axes, test.statistics.data() + 1);

  const auto sampler = uniform ? uniform_sampler(margins) : fixed_margins_sampler(margins);
  const double flops = sampler->flops() + (axes > 0 ? flops_of_a_fit(margins.most_entries()) : 0.0);
  context.expect(resampling.draws);
  for_each_run(context, resampling.draws, run_length(flops), flops, [&](Context& own) {
    return [&, tally = Tally(own, margins, axes > 0)](Range draws) mutable {
      for (Index k = draws.begin; k < draws.end; ++k) {
        tally.start();
        sampler->draw(Random(resampling.seed, k), tally);
        test.draws(k, 0) = tally.statistic();
        if (axes == 0) continue;
        const TableView drawn = tally.table().transposed();
        write_axes(fit(own, drawn, options, plan_fit(drawn, options)), axes, &test.draws(k, 1));
      }
    };
  });
  for (Index k = 0; k <= axes; ++k) {
    test.pvalues[k] = pvalue(test.statistics[k], test.statistics[std::min<Index>(k, 1)],
                             &test.draws(0, k), resampling.draws, 1 + axes);
  }
  return test;
}

}  // namespace chimap
