// A few axes of a large table. One Krylov search usually finds them all, but it cannot resolve a
// multiplicity above its block size, nor small singular values beside large ones. So found vectors
// are locked, and further searches run from fresh vectors until nothing larger appears.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/krylov.hpp"

namespace chimap {
namespace {

/// The front of the basis: the null vector of a closed side, then eigenvectors, largest first.
class Locked {
 public:
  Locked(Basis& basis, const Side& side, Index most) : basis_(basis), side_(side), most_(most) {
    if (!side.closed) return;
    Matrix null(side.size(), 1);
    for (Index j = 0; j < side.size(); ++j)
      null(j, 0) = side.scale[j] > 0.0 ? 1 / side.scale[j] : 0;
    basis.import_block(null, {0, 1});
    basis.orthonormalize({0, 1}, 0.0, nullptr);
  }

  Index found() const { return static_cast<Index>(values_.size()); }
  Index end() const { return side_.closed + found(); }
  Range vectors() const { return {side_.closed, end()}; }
  const std::vector<double>& values() const { return values_; }

  /// Locks the axes that separate disconnected groups, whose eigenvalue is exactly 1. Axis k sets
  /// group k against all later ones.
  void add_groups(Groups& groups) {
    Array masses(side_.size(), 0.0), later(side_.size() + 1, 0.0);
    for (Index j = 0; j < side_.size(); ++j) masses[groups.find(j)] += side_.centre[j];
    for (Index j = side_.size(); j-- > 0;) later[j] = later[j + 1] + masses[j];
    Matrix contrast(side_.size(), 1);
    for (Index component = 0; found() < std::min(most_, groups.count() - 1); ++component) {
      const double own = masses[component], others = later[component + 1];
      if (own == 0.0) continue;
      const double inside = std::sqrt(others / own / later[component]);
      const double outside = -std::sqrt(own / others / later[component]);
      for (Index j = 0; j < side_.size(); ++j) {
        const Index other = groups.find(j);
        contrast(j, 0) = std::sqrt(side_.centre[j]) * (other < component    ? 0.0
                                                       : other == component ? inside
                                                                            : outside);
      }
      basis_.import_block(contrast, {end(), end() + 1});
      values_.push_back(1.0);
    }
  }

  /// Locks the vectors that a search has found, and keeps those with the largest values.
  void add(const std::vector<double>& fresh) {
    values_.insert(values_.end(), fresh.begin(), fresh.end());
    if (!std::is_sorted(values_.rbegin(), values_.rend())) sort();
    values_.resize(static_cast<std::size_t>(std::min(most_, found())));
  }

 private:
  void sort() {
    std::vector<std::size_t> ranking(values_.size());
    std::iota(ranking.begin(), ranking.end(), std::size_t{0});
    std::stable_sort(ranking.begin(), ranking.end(),
                     [&](std::size_t a, std::size_t b) { return values_[a] > values_[b]; });
    Matrix permutation(found(), found(), 0.0);
    Index k = 0;
    for (const std::size_t from : ranking) permutation(static_cast<Index>(from), k++) = 1.0;
    basis_.combine(vectors(), permutation);
    std::sort(values_.rbegin(), values_.rend());
  }

  Basis& basis_;
  const Side& side_;
  Index most_;
  std::vector<double> values_;
};

/// By more than rounding.
bool exceeds(double value, double other) { return value > other * (1.0 + 1e-12); }

/// Whether an eigenvalue above the last is repeated as often as the block size, so that its
/// multiplicity may be higher.
bool may_hide_multiplicity(const Problem& problem, const std::vector<double>& values) {
  const auto run = static_cast<std::size_t>(problem.block - 1);
  const double close = std::max(tuning::coincidence, problem.tolerance / 4);
  for (std::size_t k = 0; k + run < values.size(); ++k) {
    // Eigenvalues are resolved relative to the largest, not each to itself.
    const bool coincide =
        values[k] - values[k + run] <= close * std::sqrt(values[k] * values.front());
    if (coincide && exceeds(values[k], values.back())) return true;
  }
  return false;
}

/// Fills in S V from V, and returns S'S V.
Matrix apply_gram(Context& context, const Operator& matrix, Decomposition& result) {
  const Index width = wide_block, axes = result.right.columns;
  const Index m = matrix.rows(), n = matrix.columns();
  Matrix x(n, width, 0.0), y(m, width), z(n, width), image(n, axes);
  result.scaled_left = Matrix(m, axes);
  for (Index first = 0; first < axes; first += width) {
    const Index count = std::min(width, axes - first);
    copy_columns(result.right.data() + first, axes, x.data(), width, n, count);
    matrix.pass(context, width, x.data(), y.data(), z.data());
    copy_columns(y.data(), width, result.scaled_left.data() + first, axes, m, count);
    copy_columns(z.data(), width, image.data() + first, axes, n, count);
  }
  return image;
}

/// |S'S v - sigma^2 v| of each axis.
Array residuals(const Decomposition& result, const Matrix& image) {
  Array sizes(result.values.size(), 0.0);
  for (Index j = 0; j < image.rows; ++j) {
    for (Index k = 0; k < sizes.size(); ++k) {
      const double error = image(j, k) - result.values[k] * result.values[k] * result.right(j, k);
      sizes[k] += error * error;
    }
  }
  for (double& size : sizes) size = std::sqrt(size);
  return sizes;
}

/// The largest of them over sigma_1^2. Throws if it is above the documented bound.
double checked_residual(const Problem& problem, const Array& values, const Array& sizes) {
  if (values.size() == 0) return 0.0;
  const double residual = *std::max_element(sizes.begin(), sizes.end()) / (values[0] * values[0]);
  const double bound = std::max(tuning::promised_residual, problem.tolerance);
  if (residual <= std::max(bound, problem.rank.floor(values[0]) / values[0])) return residual;
  char text[128];
  std::snprintf(text, sizeof text,
                "the Lanczos axes have a residual of %.2g, above %.2g; use solver=\"svd\"",
                residual, bound);
  throw ConvergenceError(text);
}

/// A pass in single precision takes twice the vectors in the same time. Its axes are kept only if a
/// pass in double precision shows that each is within the tolerance.
std::optional<Decomposition> solve_in_single(Context& context, Problem problem,
                                             Index& passes_left) {
  const double tolerance = problem.tolerance;
  problem.block = single_block;
  problem.tolerance *= tuning::single_aim;
  const Index room = problem.matrix.weights().columns.occupied;
  if (tolerance < tuning::least_single_tolerance || !problem.matrix.has_single_pass() ||
      krylov_capacity(problem, problem.axes) + problem.axes >= room) {
    return std::nullopt;
  }
  Index own_passes = passes_left / 2;
  passes_left -= own_passes;
  auto found = find_axes(context, problem, own_passes);
  passes_left += own_passes;
  if (!found) return std::nullopt;
  Decomposition& result = found->result;
  const Array sizes = residuals(result, apply_gram(context, problem.matrix, result));
  for (Index k = 0; k < sizes.size(); ++k) {
    if (!(sizes[k] <= tolerance * result.values[0] * result.values[k])) return std::nullopt;
  }
  result.diagnostics.residual =
      *std::max_element(sizes.begin(), sizes.end()) / (result.values[0] * result.values[0]);
  return std::move(result);
}

std::optional<Decomposition> solve_in_double(Context& context, const Problem& problem,
                                             Index& passes_left) {
  auto found = find_axes(context, problem, passes_left);
  if (!found) return std::nullopt;
  auto& [result, searches, residual] = *found;
  // The recurrence gives the residuals of one search's large singular values. Others are computed.
  const Index axes = result.values.size();
  const double largest = axes > 0 ? result.values[0] : 0.0;
  const double least_large = tuning::small_value_ratio * problem.rank.uncentred_norm(largest);
  if (searches > 1 && problem.tolerance > tuning::lanczos_tolerance) {
    // The errors of the locked axes add up in the later ones, and the rank would be in doubt.
    Problem strict = problem;
    strict.tolerance = tuning::lanczos_tolerance;
    return solve_in_double(context, strict, passes_left);
  }
  if (axes > 0 && (searches > 1 || result.values[axes - 1] < least_large)) {
    Matrix image = apply_gram(context, problem.matrix, result);
    image = product(context, image, refine(context, result));
    result.keep_axes(problem.rank.count(result.values, problem.axes));
    result.diagnostics.residual =
        checked_residual(problem, result.values, residuals(result, image));
  } else {
    result.scaled_left = problem.matrix.times(context, result.right.data(), axes, false);
    if (axes > 0) result.diagnostics.residual = residual / (largest * largest);
  }
  return std::move(result);
}

}  // namespace

std::optional<FoundAxes> find_axes(Context& context, const Problem& problem, Index& passes_left) {
  const Operator& matrix = problem.matrix;
  const Side& side = matrix.weights().columns;
  FoundAxes axes;
  auto& [result, searches, residual] = axes;
  // Rows of the basis that no search reaches are never touched, and cost no memory.
  Basis basis(context, side,
              1 + problem.axes + krylov_capacity(problem, std::max(problem.axes, problem.block)));
  Locked locked(basis, side, problem.axes);
  if (problem.averaging) {
    Groups groups(side.size(), side.occupied);
    matrix.join_columns(context, groups);
    locked.add_groups(groups);
    result.groups = groups.count();
  }
  for (bool suspect = false; locked.end() < side.occupied;) {
    const Index missing = problem.axes - locked.found();
    if (missing == 0 && !suspect) break;
    if (searches > 0 && problem.block == single_block) return std::nullopt;
    const double largest = locked.found() > 0 ? std::sqrt(locked.values().front()) : 0.0;
    const KrylovSearch search{locked.end(), missing > 0 ? missing : problem.block, largest};
    const auto found = krylov_search(context, problem, basis, search, passes_left);
    if (!found) return std::nullopt;
    const std::vector<double>& fresh = found->values;
    if (fresh.empty() || (missing == 0 && !exceeds(fresh.front(), locked.values().back()))) break;
    // A search that ended early may have found only part of a repeated eigenvalue.
    suspect |= may_hide_multiplicity(problem, fresh) || static_cast<Index>(fresh.size()) < missing;
    locked.add(fresh);
    residual = found->residual;
    ++searches;
  }
  result.values = Array(locked.found());
  std::transform(locked.values().begin(), locked.values().end(), result.values.begin(),
                 [](double value) { return std::sqrt(value); });
  result.right = Matrix(side.size(), locked.found());
  basis.export_block(locked.vectors(), result.right);
  return axes;
}

std::optional<Decomposition> solve_by_lanczos(Context& context, const Problem& problem,
                                              Index most_passes) {
  Index passes_left = most_passes;
  auto result = solve_in_single(context, problem, passes_left);
  if (!result) result = solve_in_double(context, problem, passes_left);
  if (!result) return std::nullopt;
  result->diagnostics.solver = Solver::lanczos;
  result->diagnostics.iterations =
      most_passes - passes_left + (result->values.size() + wide_block - 1) / wide_block;
  result->inertias = problem.matrix.inertias(context);
  return result;
}

}  // namespace chimap
