// Fits as many small tables of a batch at once as a vector has lanes.
#pragma once

#include <cmath>

#include "runtime/tuning.hpp"
#include "solvers/solvers.hpp"

namespace chimap {

class Lanes {
 public:
  static bool suit(const Plan& plan, Index axes) {
    return plan.solver == Solver::gram && axes > 0 && plan.shape.columns <= most_lane_order &&
           plan.shape.rows * plan.shape.columns <= tuning::cached_cells / widest_vector;
  }

  Lanes(const Kernels& kernels, const StackView& tables, double gamma, Index dimensions,
        Batch& batch)
      : kernels_(kernels), tables_(tables), batch_(batch), dimensions_(dimensions) {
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
  }

  /// Calls redo(t) on the tables that need the general solver.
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
    kernels_.fit_lane_tables(job_);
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
      batch_.set_facts(t, axes, axes == dimensions_, 1, {Solver::gram});
    }
  }

 private:
  const Kernels& kernels_;
  const StackView& tables_;
  Batch& batch_;
  Index dimensions_;  ///< The most axes that a table of this shape can have.
  std::vector<Array> storage_;
  LaneTables job_;
};

}  // namespace chimap
