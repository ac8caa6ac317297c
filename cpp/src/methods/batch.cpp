// Many tables of one shape in one call.
#include <cmath>

#include "methods/fit.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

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

void store_facts(Index rank, bool complete, Index groups, const Diagnostics& run, Index t,
                 Batch& batch) {
  batch.residual[t] = run.residual;
  Index* facts = &batch.facts[t * Batch::n_facts];
  facts[Batch::rank] = rank;
  facts[Batch::complete] = complete;
  facts[Batch::groups] = groups;
  facts[Batch::solver] = static_cast<Index>(run.solver);
  facts[Batch::iterations] = run.iterations;
}

void store(const Ordination& result, Index t, Batch& batch) {
  const Index axes = batch.singular_values.columns, rank = result.singular_values.size();
  double* values = batch.singular_values.row(t);
  std::fill(std::copy_n(result.singular_values.begin(), rank, values), values + axes, 0.0);
  batch.total_inertia[t] = result.total_inertia;
  batch.grand_total[t] = result.grand_total;
  store_side(result.rows, t, axes, batch.rows);
  store_side(result.columns, t, axes, batch.columns);
  store_facts(rank, result.complete, result.groups, result.diagnostics, t, batch);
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

/// Fits as many small tables at once as a vector has lanes.
class Lanes {
 public:
  static bool suit(const Plan& plan, Index axes) {
    return plan.solver == Solver::gram && axes > 0 && plan.shape.columns <= most_lane_order &&
           plan.shape.rows * plan.shape.columns <= tuning::cached_cells / widest_vector;
  }

  Lanes(const Kernels& kernels, const StackView& tables, double gamma, Batch& batch)
      : kernels_(kernels), tables_(tables), batch_(batch) {
    const Index rows = tables.first.rows, columns = tables.first.columns;
    const Index axes = batch.singular_values.columns, points = rows + columns;
    const auto room = [&](Index vectors) {
      return storage_.emplace_back(vectors * kernels.lanes, 0.0).data();
    };
    job_ = {rows,
            columns,
            axes,
            gamma,
            room(rows * columns),
            room(points + 2 * most_lane_order * most_lane_order),
            room(points),
            room(points),
            room(points * axes),
            room(axes + 3)};
    dimensions_ = std::min(rows - 1, columns - (gamma == 1.0));
  }

  /// Calls redo(t) on the tables that are not plain enough for it.
  template <class Redo>
  void fit(Range some, const Redo& redo) {
    const TableView& first = tables_.first;
    const Index lanes = kernels_.lanes, axes = job_.axes;
    for (Index i = 0; i < first.rows; ++i) {
      kernels_.convert(first.number,
                       value_at(first, some.begin * tables_.stride + i * first.row_stride),
                       first.column_stride, tables_.stride, first.columns, some.size(), 1.0,
                       job_.cells + i * first.columns * lanes, lanes);
    }
    kernels_.fit_side_by_side(job_);
    const auto write = [&](const double* from, Index skipped, Matrix& to) {
      kernels_.convert(Number::float64, from + skipped * lanes, 1, lanes, some.size(), to.columns,
                       1.0, to.row(some.begin), to.columns);
    };
    write(job_.values, 0, batch_.singular_values);
    for (auto [side, skipped] :
         {std::pair{&batch_.rows, Index{0}}, {&batch_.columns, first.rows}}) {
      write(job_.masses, skipped, side->masses);
      write(job_.inertias, skipped, side->inertias);
      write(job_.principal, skipped * axes, side->principal);
    }
    for (Index t = some.begin; t < some.end; ++t) {
      const double* figures = job_.values + axes * lanes + t - some.begin;
      double left_out = batch_.total_inertia[t] = figures[0];
      for (Index k = 0; k < axes; ++k) left_out -= std::pow(batch_.singular_values(t, k), 2);
      if (figures[2 * lanes] == 0.0 || (axes < dimensions_ && left_out < 1e-9 * figures[0])) {
        redo(t);
        continue;
      }
      batch_.grand_total[t] = figures[lanes];
      store_facts(axes, axes == dimensions_, 1, {Solver::gram}, t, batch_);
    }
  }

 private:
  const Kernels& kernels_;
  const StackView& tables_;
  Batch& batch_;
  std::vector<Array> storage_;
  SideBySide job_;
  Index dimensions_;
};

}  // namespace

Batch ca_batch(const StackView& tables, const Options& options, const Execution& execution) {
  if (tables.first.sparse() || tables.count < 0 || options.subset_rows || options.subset_columns ||
      options.predictor != Predictor::none) {
    throw InputError("a batch is zero or more dense tables, without subsets or a predictor");
  }
  const Plan plan = plan_fit(tables.first, options);
  Context context(execution, plan.load());
  const Index count = tables.count, rows = tables.first.rows, columns = tables.first.columns;
  const Index axes = std::min({plan.shape.axes, rows - 1, columns - (options.gamma == 1.0)});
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
  const Index run =
      lanes * (1 + count / 8000);  // Threads would contend for a count of every table.
  context.expect(count);
  context.parallel(parts, [&](int part) {
    Context own_thread(&context);
    const auto alone = [&](Index t) {
      fit_one(parts == 1 ? context : own_thread, tables, t, options, plan, batch);
    };
    std::optional<Lanes> together;
    if (Lanes::suit(plan, axes)) together.emplace(context.kernels(), tables, options.gamma, batch);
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
