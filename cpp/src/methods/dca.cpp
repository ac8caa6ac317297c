// Detrended CA (Hill and Gauch 1980). Axis k is the leading eigenvector of S'M S, where M detrends
// against the earlier axes in an order that keeps it symmetric: I, D1, D1 D2 D1, D1 D2 D3 D2 D1.
#include "core/dca.hpp"

#include <cmath>
#include <limits>

#include "core/algebra.hpp"
#include "methods/fit.hpp"
#include "methods/segments.hpp"
#include "operators/products_only.hpp"
#include "solvers/span.hpp"
#include "tables/owned.hpp"
#include "tables/weighted_sums.hpp"

namespace chimap {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
/// DECORANA's limits: an axis below the first is 0, and one above the second is not rescaled.
constexpr double least_eigenvalue = 1e-7, nearly_disconnected = 0.999;

void check(const DetrendedOptions& options) {
  if (options.segments < 10 || options.segments > 46) {
    throw InputError("segments must be from 10 to 46; got " + std::to_string(options.segments));
  }
  if (options.rescalings < 0 || options.rescalings > 1000) {
    throw InputError("rescalings must be from 0 to 1000; got " +
                     std::to_string(options.rescalings));
  }
  if (!(options.shortest >= 0.0)) {
    throw InputError("shortest must be a length of 0 or more; got " +
                     short_decimal(options.shortest));
  }
}

Array downweights(Context& context, const CheckedTable& table, double fraction) {
  const Array frequencies = effective_frequencies(context, table);
  const double common = std::max(1.0, as_eigen(frequencies).maxCoeff()) / fraction;
  return to_array((as_eigen(frequencies) / common).cwiseMin(1.0));
}

/// The table times its column weights t, with the sites as rows. It is not copied: t goes into the
/// columns' centre and scale, as (N t / n - r c') / c^1/2 = (N / n - r (c / t)') t / c^1/2.
struct Community {
  Community(Context& context, const TableView& view, const DetrendedOptions& options) {
    const auto copy = sparse_copy(context, view);  // Its operator does not borrow it.
    CheckedTable table =
        check_table(context, copy ? copy->view() : view, Cells::never_negative, {true, true});
    column_weights = options.downweight ? downweights(context, table, usual_rare_fraction)
                                        : to_array(as_eigen(table.column_totals).cwiseSign());
    const auto t = as_eigen(column_weights).array();
    WeightedSums sums = weighted_sums(context, table.source, column_weights);
    concentrations =
        to_array(as_eigen(sums.row_squares).array() / as_eigen(sums.row_totals).array().square());
    row_totals = to_array(as_eigen(sums.row_totals) / table.source.factor);
    table.row_totals = std::move(sums.row_totals);
    as_eigen(table.column_totals).array() *= t;
    table.total = as_eigen(table.column_totals).sum();

    Weights weights = weigh(table, 1.0, Predictor::none);
    if (!options.allow_empty) {
      refuse_empty(weights.rows, {}, Place::of_row);
      refuse_empty(weights.columns, {}, Place::of_column);
    }
    species = weights.columns.copy();
    as_eigen(weights.columns.centre).array() /= (t > 0.0).select(t, 1.0);
    as_eigen(weights.columns.scale).array() *= t;
    matrix = make_upright_operator(context, table, std::move(weights));
    matrix->expect_many_passes(context);
  }

  const Side& sites() const { return matrix->weights().rows; }

  /// With the means and the variances of the species' scores in each site, from one product.
  Gradient averaged(Context& context, Array scores) const {
    const auto c = as_eigen(species.centre).array();
    const double mean = (c * as_eigen(scores).array()).sum();
    const auto y = as_eigen(scores).array() - mean;
    const double spread = (c * y.square()).sum();
    Matrix powers(scores.size(), 2);
    as_eigen(powers).col(0) = c.sqrt() * y;
    as_eigen(powers).col(1) = c.sqrt() * y.square();
    // The weighted averages of f are D_r^-1/2 S D_c^1/2 f + c'f.
    const Matrix product = matrix->times(context, powers.data(), 2, false);
    const auto x = as_eigen(sites().scale).array() * as_eigen(product).col(0).array();
    const auto squares =
        as_eigen(sites().scale).array() * as_eigen(product).col(1).array() + spread;
    // A site with one species, or none, must have exactly 0.
    const auto variances = (squares - x.square()) * as_eigen(sites().centre).array().sign();
    return {std::move(scores), to_array(x + mean),
            to_array((variances > 1e-12 * (squares + spread)).select(variances, 0.0))};
  }

  std::unique_ptr<Operator> matrix;
  Side species;
  Array column_weights, row_totals;
  Array concentrations;  ///< Each site's sum of squared shares.
};

class DetrendedOperator final : public ProductsOnly {
 public:
  DetrendedOperator(const Community& table, const std::vector<Detrending>& earlier)
      : ProductsOnly({table.sites().copy(), table.species.copy()}, false),
        matrix_(*table.matrix),
        earlier_(earlier) {}

  /// Of a narrow block, as the search is in double precision.
  void pass(Context& context, Index width, const double* x, double*, double* z) const override {
    if (earlier_.empty()) return matrix_.pass(context, width, x, nullptr, z);
    Array u(rows() * width);
    matrix_.pass(context, width, x, u.data(), nullptr);
    for (const Detrending& step : earlier_) step.apply(u.data());
    for (std::size_t k = earlier_.size() - 1; k-- > 0;) earlier_[k].apply(u.data());
    matrix_.pass(context, width, nullptr, u.data(), z);
  }

  void join_columns(Context& context, Groups& groups) const override {
    matrix_.join_columns(context, groups);
  }

 private:
  const Operator& matrix_;
  const std::vector<Detrending>& earlier_;
};

struct Axis {
  double value = 0.0;
  Array species{};
  Index groups = 0;
};

/// The species farthest from the centre is positive; or the first such, if both ends are as far.
void orient(Array& scores) {
  const double farthest = as_eigen(scores).cwiseAbs().maxCoeff() * (1.0 - 1e-8);
  const auto is_far = [&](double score) { return std::abs(score) >= farthest; };
  if (*std::find_if(scores.begin(), scores.end(), is_far) < 0.0) as_eigen(scores) *= -1.0;
}

Axis extract(Context& context, const Community& table, const std::vector<Detrending>& earlier) {
  const DetrendedOperator matrix(table, earlier);
  Problem problem(matrix, 1, earlier.empty());
  problem.tolerance = tuning::detrended_tolerance;
  Index passes_left = tuning::most_lanczos_passes;
  const auto found = find_axes(context, problem, passes_left);
  if (!found) {
    throw ConvergenceError("axis " + std::to_string(earlier.size() + 1) +
                           " has not converged, as its eigenvalue is almost repeated");
  }
  const Decomposition& leading = found->result;
  const double value = leading.values.size() > 0 ? leading.values[0] * leading.values[0] : 0.0;
  if (value < least_eigenvalue) return {0.0, {}, leading.groups};

  // One more step gives a species of tiny mass its relative accuracy.
  Matrix v(matrix.columns(), narrow_block, 0.0), image(matrix.columns(), narrow_block);
  as_eigen(v).col(0) = as_eigen(leading.right).col(0);
  matrix.pass(context, narrow_block, v.data(), nullptr, image.data());
  Array scores =
      to_array(as_eigen(image).col(0).cwiseProduct(as_eigen(table.species.scale)) / value);
  orient(scores);
  return {value, std::move(scores), leading.groups};
}

Gradient scaled(Context& context, const Community& table, Axis axis,
                const DetrendedOptions& options) {
  Gradient gradient = table.averaged(context, std::move(axis.species));
  // A later axis of a disconnected table may also leave no variance within sites to measure by.
  const bool separates =
      axis.value > nearly_disconnected || as_eigen(gradient.variances).isZero(0.0);
  if (separates || options.rescalings == 0) {
    const double unit =
        separates ? as_eigen(gradient.species).cwiseAbs().maxCoeff()
                  : std::sqrt(as_eigen(table.sites().centre).dot(as_eigen(gradient.variances)));
    as_eigen(gradient.species) /= unit;
    as_eigen(gradient.sites) /= unit;
    return gradient;
  }
  const Rescaling rescaling(table.sites(), table.row_totals, table.concentrations);
  rescaling.standardize(gradient);
  for (Index cycle = 0; cycle < options.rescalings; ++cycle) {
    if (range_of(table.sites(), gradient.sites).second < options.shortest) break;
    gradient = table.averaged(context, rescaling.stretched(gradient));
    rescaling.standardize(gradient);
  }
  return gradient;
}

/// Fills in axis k. `span` has the species' earlier axes, as D_c^1/2 (y - origin).
void record(Context& context, const Community& table, const Gradient& gradient, Index k, Span& span,
            Detrended& result) {
  const auto r = as_eigen(table.sites().centre).array(), c = as_eigen(table.species.centre).array();
  const auto x = as_eigen(gradient.sites).array(), y = as_eigen(gradient.species).array();
  const auto [low, high] = range_of(table.sites(), gradient.sites);
  const double origin = (r * x).sum();
  const Array v = to_array(c.sqrt() * (y - origin));
  as_eigen(result.row_scores).col(k) = x;
  as_eigen(result.column_scores).col(k) = y;
  result.origin[k] = origin;
  result.lengths[k] = high - low;
  result.eigenvalues[k] = (r * (x - origin).square()).sum() / as_eigen(v).squaredNorm();
  if (span.add(v.data(), tuning::aliasing * as_eigen(v).norm())) {
    const Matrix image = table.matrix->times(context, span[span.size() - 1], 1, false);
    result.additive_inertias[k] = as_eigen(image).squaredNorm();
  }
}

}  // namespace

Detrended dca(const TableView& view, const DetrendedOptions& options, const Execution& execution) {
  check_structure(view);
  check(options);
  Context context(execution);
  Community table(context, view, options);
  Detrended result;
  result.row_scores = Matrix(view.rows, detrended_axes, 0.0);
  result.column_scores = Matrix(view.columns, detrended_axes, 0.0);
  for (Array* figure : {&result.origin, &result.lengths, &result.eigenvalues,
                        &result.additive_inertias, &result.decorana_values}) {
    *figure = Array(detrended_axes, 0.0);
  }

  std::vector<Detrending> earlier;
  Span span(context, view.columns, detrended_axes);
  for (Index& k = result.n_axes; k < detrended_axes; ++k) {
    Axis axis = extract(context, table, earlier);
    if (k == 0) result.groups = axis.groups;
    if (axis.value == 0.0) break;  // Each M is at most the one before, so the rest are 0 too.
    result.decorana_values[k] = axis.value;
    const Gradient gradient = scaled(context, table, std::move(axis), options);
    record(context, table, gradient, k, span, result);
    earlier.emplace_back(table.sites(), gradient.sites, options.segments);
  }

  const double total = as_eigen(table.matrix->inertias(context).rows).sum();
  result.total_inertia = Problem(*table.matrix, 0, false).rank.above_noise(total);
  result.grand_total = as_eigen(table.row_totals).sum();
  result.empty_rows = table.sites().empty_points();
  result.empty_columns = table.species.empty_points();
  for (const Index i : result.empty_rows) as_eigen(result.row_scores).row(i).fill(not_a_number);
  for (const Index j : result.empty_columns)
    as_eigen(result.column_scores).row(j).fill(not_a_number);
  result.row_masses = table.sites().centre.copy();
  result.column_masses = std::move(table.species.centre);
  result.column_weights = std::move(table.column_weights);
  return result;
}

Array downweights(const TableView& view, double fraction, const Execution& execution) {
  check_structure(view);
  if (!(fraction >= 1.0 && fraction < HUGE_VAL)) {
    throw InputError("fraction must be 1 or more, such as 5; got " + short_decimal(fraction));
  }
  Context context(execution);
  return downweights(context, check_table(context, view, Cells::never_negative, {}), fraction);
}

Projection place_sites(const SpeciesScores& species, const TableView& view, const Selection& order,
                       const Execution& execution) {
  check_structure(view);
  if (view.columns != species.count ||
      check_selection(order, view.columns, "column") != view.columns) {
    throw InputError("the new table has " + std::to_string(view.columns) +
                     " columns, but needs the fitted table's " + std::to_string(species.count));
  }
  Context context(execution);
  const CheckedTable table = check_table(context, view, Cells::never_negative, {});
  Projection placed{Matrix(view.rows, detrended_axes, 0.0), {}};
  Buffer<Index> fitted(view.columns);
  for (Index j = 0; j < view.columns; ++j) {
    const Index given = order ? (*order)[static_cast<std::size_t>(j)] : j;
    fitted[given] = j;
    if (species.weights[j] == 0.0 && table.column_totals[given] > 0.0) placed.ignored.push_back(j);
  }
  const ConstMatrixMap y(species.scores, species.count, detrended_axes);
  MatrixMap x = as_eigen(placed.principal);
  Array totals(view.rows, 0.0);
  for_each_cell(context, table.source, [&](Index i, Index given, double cell) {
    const double weighted = cell * species.weights[fitted[given]];
    if (weighted == 0.0) return;
    totals[i] += weighted;
    x.row(i) += weighted * y.row(fitted[given]);
  });
  x.array().colwise() /= as_eigen(totals).array();  // 0 / 0 for an empty site.
  return placed;
}

}  // namespace chimap
