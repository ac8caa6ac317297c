// Many tables of one shape in one call.
#include "methods/fit.hpp"
#include "methods/lanes.hpp"
#include "runtime/machine.hpp"

namespace chimap {
namespace {

Batch::Side make_side(Index count, Index points, Index axes) {
  return {Matrix(count, points), Matrix(count, points), Matrix(count, points * axes)};
}

void store_side(const Points& points, Index t, Index axes, Batch::Side& side) {
  std::copy(points.masses.begin(), points.masses.end(), side.masses.row(t));
  std::copy(points.inertias.begin(), points.inertias.end(), side.inertias.row(t));
  const Matrix& principal = points.principal;
  for (Index i = 0; i < principal.rows; ++i) {
    double* row = side.principal.row(t) + i * axes;
    std::copy_n(principal.row(i), principal.columns, row);
    std::fill(row + principal.columns, row + axes, 0.0);
  }
}

void store(const Ordination& result, Index t, Batch& batch) {
  const Index axes = batch.singular_values.columns, rank = result.singular_values.size();
  double* values = batch.singular_values.row(t);
  std::fill(std::copy_n(result.singular_values.begin(), rank, values), values + axes, 0.0);
  batch.total_inertia[t] = result.total_inertia;
  batch.grand_total[t] = result.grand_total;
  store_side(result.rows, t, axes, batch.rows);
  store_side(result.columns, t, axes, batch.columns);
  batch.set_facts(t, rank, result.complete, result.groups, result.diagnostics);
}

void fit_one(Context& context, const StackView& tables, Index t, const Options& options,
             const Plan& plan, Batch& batch) {
  TableView table = tables.first;
  table.values = value_at(table, t * tables.stride);
  try {
    store(fit(context, table, options, plan), t, batch);
  } catch (const MemoryShortage&) {
    throw;
  } catch (const InputError& error) {
    throw InputError({error.place().row, error.place().column, t}, error.complaint());
  }
}

}  // namespace

void Batch::set_facts(Index table, Index n_axes, bool is_complete, Index n_groups,
                      const Diagnostics& run) {
  residual[table] = run.residual;
  Index* own = &facts[table * n_facts];
  own[rank] = n_axes;
  own[complete] = is_complete;
  own[groups] = n_groups;
  own[solver] = static_cast<Index>(run.solver);
  own[iterations] = run.iterations;
}

Batch ca_batch(const StackView& tables, const Options& options, const Execution& execution) {
  if (tables.first.sparse() || tables.count < 0 || options.subset_rows || options.subset_columns ||
      options.predictor != Predictor::none) {
    throw InputError("a batch is zero or more dense tables, without subsets or a predictor");
  }
  const Plan plan = plan_fit(tables.first, options);
  Context context(execution, plan.load());
  const Index count = tables.count, rows = tables.first.rows, columns = tables.first.columns;
  const bool centred = residual_kind(options) == ResidualKind::pearson;
  const Index dimensions = std::min(rows - centred, columns - (centred && options.gamma == 1.0));
  const Index axes = std::min(plan.shape.axes, dimensions);
  require_memory(8.0 * static_cast<double>(count) * static_cast<double>(rows + columns + 4) *
                     static_cast<double>(axes + 2),
                 "this batch", "ask for fewer axes (n_axes), or pass fewer tables at a time");
  Batch batch{Matrix(count, axes),
              Array(count),
              Array(count),
              Array(count),
              make_side(count, rows, axes),
              make_side(count, columns, axes),
              Buffer<Index>(count * Batch::n_facts),
              context.kernels().instruction_set};

  const double flops_each = 1e5 + 4.0 * static_cast<double>(rows) * static_cast<double>(columns) *
                                      static_cast<double>(plan.shape.columns);
  const int parts = context.parts(flops_each * static_cast<double>(count), count);
  const Index lanes = context.kernels().lanes;
  // Threads would contend for a count of every table.
  const Index run = lanes * (1 + count / 8000);
  context.expect(count);
  context.parallel(parts, [&](int part) {
    Context own_thread(&context);
    const auto alone = [&](Index t) {
      fit_one(parts == 1 ? context : own_thread, tables, t, options, plan, batch);
    };
    std::optional<Lanes> together;
    if (can(options, Ability::lanes) && Lanes::suit(plan, axes))
      together.emplace(context.kernels(), tables, options.gamma, dimensions, batch);
    const Range own = share(count, part, parts);
    for (Index first = own.begin; first < own.end; first += run) {
      context.checkpoint();
      const Index end = std::min(own.end, first + run);
      for (Index t = first; t < end; t += together ? lanes : 1) {
        together ? together->fit({t, std::min(end, t + lanes)}, alone) : alone(t);
      }
      context.advance(end - first);
    }
  });
  batch.threads = context.threads_used();
  return batch;
}

}  // namespace chimap
