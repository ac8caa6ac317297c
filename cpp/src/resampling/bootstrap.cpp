// The total bootstrap: individuals are drawn again from the cells, and each table gets its own
// axes.
#include <limits>
#include <numeric>

#include "methods/fit.hpp"
#include "resampling/drawn_table.hpp"
#include "resampling/draws.hpp"
#include "resampling/variates.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// The cells that are not 0, row by row and in order, so that every storage gives the same draws.
class Sample {
 public:
  Sample(Context& context, const Source& source) : offsets_(source.view.rows + 1, 0) {
    for_each_cell(context, source, [&](Index i, Index, double x) { offsets_[i + 1] += x != 0.0; });
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    require_memory(16.0 * static_cast<double>(entries()), "a list of the table's cells",
                   "analyse a part of it");
    cells_ = Buffer<Cell>(entries());
    Buffer<Index> next = offsets_.copy();
    for_each_cell(context, source, [&](Index i, Index j, double x) {
      if (x != 0.0) cells_[next[i]++] = {j, static_cast<Index>(x)};
    });
    for (Index i = 0; i < rows(); ++i) {
      if (i % 256 == 0) context.checkpoint();
      std::sort(&cells_[offsets_[i]], cells_.data() + offsets_[i + 1],
                [](Cell a, Cell b) { return a.column < b.column; });
    }
    for (const Cell cell : cells_) total_ += cell.count;
  }

  Index entries() const { return offsets_[rows()]; }

  /// A multinomial draw, as a chain of binomials.
  void draw(Context& context, Random random, DrawnTable& table) const {
    table.clear();
    for (Index i = 0, k = 0, trials = total_, whole = total_; i < rows(); ++i) {
      for (; k < offsets_[i + 1]; whole -= cells_[k++].count) {
        if ((k + 1) % tuning::cached_cells == 0) context.checkpoint();
        const Index count = binomial(random, trials, cells_[k].count, whole);
        table.add(cells_[k].column, count);
        trials -= count;
      }
      table.end_row();
    }
  }

 private:
  struct Cell {
    Index column, count;
  };

  Index rows() const { return offsets_.size() - 1; }

  Buffer<Index> offsets_;
  Buffer<Cell> cells_;
  Index total_ = 0;
};

/// The rotation, with reflections, that takes a replicate's axes closest to those of `fit`, over
/// both sides and weighted by mass (orthogonal Procrustes).
Matrix rotation_onto(Context& context, const Ordination& fit, const Ordination& replicate) {
  const Index axes = fit.singular_values.size(), own_axes = replicate.singular_values.size();
  Matrix overlap(std::max(axes, own_axes), axes, 0.0);
  for (const auto side : {&Ordination::rows, &Ordination::columns}) {
    const Points &target = fit.*side, &moved = replicate.*side;
    for (Index i = 0; i < target.masses.size(); ++i) {
      if (moved.masses[i] == 0.0) continue;
      for (Index a = 0; a < own_axes; ++a) {
        const double weight = target.masses[i] * moved.principal(i, a);
        for (Index k = 0; k < axes; ++k) overlap(a, k) += weight * target.principal(i, k);
      }
    }
  }
  const Svd svd = thin_svd(context, std::move(overlap));
  return product(context, svd.left, transpose(context, svd.right));
}

void write_turned(Context& context, const Points& points, const Matrix& rotation, double* out) {
  const Matrix& principal = points.principal;
  const Index axes = rotation.columns;
  context.kernels().multiply({principal.rows,
                              axes,
                              principal.columns,
                              {principal.data(), principal.columns, 1},
                              rotation.data(),
                              axes,
                              out,
                              axes,
                              Update::assign});
  for (Index i = 0; i < principal.rows; ++i) {
    if (points.masses[i] > 0.0) continue;
    std::fill_n(out + i * axes, axes, std::numeric_limits<double>::quiet_NaN());
  }
}

/// Over the draws in which each point was present, by Welford's updates.
Matrix covariances(Context& context, const Matrix& replicates, Index points, Index axes) {
  Matrix means(points, axes, 0.0), sums(points, axes * axes, 0.0);
  Array present(points, 0.0), step(axes);
  for (Index draw = 0; axes > 0 && draw < replicates.rows; ++draw) {
    context.checkpoint();
    for (Index i = 0; i < points; ++i) {
      const double* x = replicates.row(draw) + i * axes;
      if (std::isnan(x[0])) continue;
      const double share = 1.0 / ++present[i];
      for (Index a = 0; a < axes; ++a) means(i, a) += share * (step[a] = x[a] - means(i, a));
      for (Index a = 0; a < axes; ++a) {
        for (Index b = 0; b < axes; ++b) sums(i, a * axes + b) += step[a] * step[b] * (1.0 - share);
      }
    }
  }
  for (Index i = 0; i < points; ++i) {
    const double df =
        present[i] > 1.0 ? present[i] - 1.0 : std::numeric_limits<double>::quiet_NaN();
    for (Index k = 0; k < sums.columns; ++k) sums(i, k) /= df;
  }
  return sums;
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

  Bootstrap result{fit(alone, view, options, plan), {}, {}};
  const Index axes = result.fit.singular_values.size(), draws = resampling.draws;
  // A covariance matrix takes the room of `axes` draws.
  check_draws(draws, static_cast<double>((view.rows + view.columns) * axes) *
                         (1.0 + static_cast<double>(axes) / static_cast<double>(draws)));
  result.rows.replicates = Matrix(draws, view.rows * axes);
  result.columns.replicates = Matrix(draws, view.columns * axes);
  if (axes > 0) {
    const Sample sample(context, table.source);
    options.n_axes = axes + tuning::spare_axes;
    const double flops = static_cast<double>(sample.entries()) * tuning::flops_per_variate +
                         flops_of_a_fit(sample.entries());
    context.expect(draws);
    for_each_run(context, draws, run_length(flops), flops, [&](Context& own) {
      return [&, drawn = DrawnTable(view.rows, view.columns, sample.entries())](Range run) mutable {
        for (Index k = run.begin; k < run.end; ++k) {
          sample.draw(own, Random(resampling.seed, k), drawn);
          const Ordination replicate =
              fit(own, drawn.view(), options, plan_fit(drawn.view(), options));
          const Matrix rotation = rotation_onto(own, result.fit, replicate);
          write_turned(own, replicate.rows, rotation, result.rows.replicates.row(k));
          write_turned(own, replicate.columns, rotation, result.columns.replicates.row(k));
        }
      };
    });
  }
  result.rows.covariances = covariances(context, result.rows.replicates, view.rows, axes);
  result.columns.covariances = covariances(context, result.columns.replicates, view.columns, axes);
  return result;
}

}  // namespace chimap
