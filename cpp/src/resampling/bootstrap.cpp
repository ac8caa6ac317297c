// The total bootstrap: individuals are drawn again from the cells, and each table gets its own
// axes.
#include <limits>

#include "core/algebra.hpp"
#include "methods/fit.hpp"
#include "resampling/drawn_table.hpp"
#include "resampling/draws.hpp"
#include "resampling/variates.hpp"
#include "solvers/factorizations.hpp"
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

/// Sets every coordinate of the points without mass to `value`.
void fill_absent(const Array& masses, double* coordinates, Index axes, double value) {
  for (Index i = 0; i < masses.size(); ++i) {
    if (masses[i] == 0.0) std::fill_n(coordinates + i * axes, axes, value);
  }
}

/// D F, for principal coordinates F and masses D.
Matrix weighted_coordinates(const Points& points) {
  Matrix weighted = to_matrix(as_eigen(points.masses).asDiagonal() * as_eigen(points.principal));
  fill_absent(points.masses, weighted.data(), weighted.columns, 0.0);
  return weighted;
}

/// The map that the replicates are rotated onto.
struct Target {
  Matrix rows;     ///< D_r F
  Matrix columns;  ///< D_c G
};

/// The rotation, with reflections, that takes a replicate's principal coordinates F* and G* closest
/// to the target (orthogonal Procrustes). It is U V', where U Sigma V' = F*' D_r F + G*' D_c G. The
/// points that the replicate lacks are moved to the origin, where they add nothing.
Matrix procrustes_rotation(Context& context, const Target& target, Ordination& replicate) {
  const Index axes = target.rows.columns, own_axes = replicate.singular_values.size();
  Matrix overlap(std::max(axes, own_axes), axes, 0.0);
  const auto add = [&](Points& points, const Matrix& weighted) {
    fill_absent(points.masses, points.principal.data(), own_axes, 0.0);
    context.multiply(own_axes, axes, weighted.rows, {points.principal.data(), 1, own_axes},
                     weighted.data(), axes, overlap.data(), axes, Update::add);
  };
  add(replicate.rows, target.rows);
  add(replicate.columns, target.columns);
  const Svd svd = thin_svd(context, std::move(overlap));
  return product(context, svd.left, svd.right.transposed());
}

/// F* times the rotation, with NaN for the points that the replicate lacks.
void write_rotated(Context& context, const Points& points, const Matrix& rotation, double* out) {
  const Matrix& principal = points.principal;
  const Index axes = rotation.columns;
  context.multiply(principal.rows, axes, principal.columns,
                   {principal.data(), principal.columns, 1}, rotation.data(), axes, out, axes,
                   Update::assign);
  fill_absent(points.masses, out, axes, std::numeric_limits<double>::quiet_NaN());
}

/// Over the draws in which each point was present, by Welford's updates: the n-th, with d = x -
/// mean, adds d / n to the mean and (1 - 1 / n) d d' to the sums of products.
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
  const auto n = as_eigen(present).array();
  const Array df = to_array((n > 1.0).select(n - 1.0, std::numeric_limits<double>::quiet_NaN()));
  as_eigen(sums).array().colwise() /= as_eigen(df).array();
  return sums;
}

/// `rotations` has a row for each draw. Summing afterwards keeps the threads out of the result.
Matrix mean_squares(const Matrix& rotations, Index own_axes, Index axes) {
  Matrix means(own_axes, axes, 0.0);
  for (Index draw = 0; draw < rotations.rows; ++draw) {
    as_eigen(means.values) +=
        as_eigen(rotations).row(draw).cwiseAbs2() / static_cast<double>(rotations.rows);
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
    const Target target{weighted_coordinates(result.fit.rows),
                        weighted_coordinates(result.fit.columns)};
    options.n_axes = own_axes;
    const double flops = static_cast<double>(sample.entries()) * tuning::flops_per_variate +
                         flops_of_a_fit(sample.entries());
    context.expect(draws);
    for_each_run(context, draws, run_length(flops), flops, [&](Context& own) {
      return [&, drawn = DrawnTable(view.rows, view.columns, sample.entries())](Range run) mutable {
        for (Index k = run.begin; k < run.end; ++k) {
          draw(own, Random(resampling.seed, k), sample, static_cast<Index>(table.total), drawn);
          Ordination replicate = fit(own, drawn.view(), options, plan_fit(drawn.view(), options));
          const Matrix rotation = procrustes_rotation(own, target, replicate);
          std::copy_n(rotation.data(), rotation.rows * axes, rotations.row(k));
          write_rotated(own, replicate.rows, rotation, result.rows.replicates.row(k));
          write_rotated(own, replicate.columns, rotation, result.columns.replicates.row(k));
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
