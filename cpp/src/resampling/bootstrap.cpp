// The total bootstrap: individuals are drawn again from the cells, and each table gets its own
// axes.
#include <limits>

#include "methods/fit.hpp"
#include "resampling/drawn_table.hpp"
#include "resampling/draws.hpp"
#include "resampling/variates.hpp"
#include "solvers/factorizations.hpp"
#include "tables/sorted_rows.hpp"

namespace chimap {
namespace {

/// A multinomial draw, as a chain of binomials. Every storage has the same cells, and so the same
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
  return product(context, svd.left, svd.right.transposed());
}

void write_turned(Context& context, const Points& points, const Matrix& rotation, double* out) {
  const Matrix& principal = points.principal;
  const Index axes = rotation.columns;
  context.multiply(principal.rows, axes, principal.columns,
                   {principal.data(), principal.columns, 1}, rotation.data(), axes, out, axes,
                   Update::assign);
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

/// `rotations` has a row for each draw. Summing afterwards keeps the threads out of the result.
Matrix mean_squares(const Matrix& rotations, Index own_axes, Index axes) {
  Matrix means(own_axes, axes, 0.0);
  for (Index draw = 0; draw < rotations.rows; ++draw) {
    for (Index at = 0; at < rotations.columns; ++at) {
      const double weight = rotations(draw, at);
      means.values[at] += weight * weight / static_cast<double>(rotations.rows);
    }
  }
  return means;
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
  const Index own_axes = axes + tuning::spare_axes;
  // A covariance matrix takes the room of `axes` draws, and a rotation that of `own_axes` points.
  check_draws(draws, static_cast<double>((view.rows + view.columns + own_axes) * axes) *
                         (1.0 + static_cast<double>(axes) / static_cast<double>(draws)));
  result.rows.replicates = Matrix(draws, view.rows * axes);
  result.columns.replicates = Matrix(draws, view.columns * axes);
  Matrix rotations(draws, own_axes * axes, 0.0);
  if (axes > 0) {
    const SortedRows sample(context, table.source);
    options.n_axes = own_axes;
    const double flops = static_cast<double>(sample.entries()) * tuning::flops_per_variate +
                         flops_of_a_fit(sample.entries());
    context.expect(draws);
    for_each_run(context, draws, run_length(flops), flops, [&](Context& own) {
      return [&, drawn = DrawnTable(view.rows, view.columns, sample.entries())](Range run) mutable {
        for (Index k = run.begin; k < run.end; ++k) {
          draw(own, Random(resampling.seed, k), sample, static_cast<Index>(table.total), drawn);
          const Ordination replicate =
              fit(own, drawn.view(), options, plan_fit(drawn.view(), options));
          const Matrix rotation = rotation_onto(own, result.fit, replicate);
          std::copy_n(rotation.data(), rotation.rows * axes, rotations.row(k));
          write_turned(own, replicate.rows, rotation, result.rows.replicates.row(k));
          write_turned(own, replicate.columns, rotation, result.columns.replicates.row(k));
        }
      };
    });
  }
  result.rows.covariances = covariances(context, result.rows.replicates, view.rows, axes);
  result.columns.covariances = covariances(context, result.columns.replicates, view.columns, axes);
  result.mixing = mean_squares(rotations, own_axes, axes);
  return result;
}

}  // namespace chimap
