// New rows in FAMD and MFA. Each is coded by the fit's means, deviations and shares, and its
// coordinates and its squared distance are sums over the blocks.
#include <cmath>
#include <limits>
#include <map>
#include <string>

#include "core/algebra.hpp"
#include "methods/mixed_blocks.hpp"
#include "runtime/machine.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

class Placement {
 public:
  Placement(Context& context, const MixedView& data, const Coding& coding,
            const PointsView& columns)
      : context_(context),
        data_(data),
        coding_(coding),
        masses_(columns.masses),
        standard_(derive(Figure::standard, columns)),
        points_{Matrix(data.rows, columns.n_axes, 0.0), Array(data.rows, 0.0)} {
    for (Index j = 0; j < columns.size; ++j) {
      if (masses_[j] == 0.0) as_eigen(standard_).row(j).setZero();
    }
  }

  /// The columns that a run of variables have in the fit, which must be of the right kind.
  Range columns_of(Index first, Index count, Index kind) const {
    const auto place = [&](Index variable) {
      const std::vector<Index>& all = coding_.variables;
      return std::lower_bound(all.begin(), all.end(), variable) - all.begin();
    };
    const Range own{place(first), place(first + count)};
    bool fits = kind < -1 ? own.size() == count : own.size() >= count;
    for (Index j = own.begin; j < own.end; ++j) fits &= std::min(level(j), Index{-1}) == kind;
    if (fits) return own;
    throw InputError(Place::of_column(first), "the fit has another kind of variable here");
  }

  /// With z = (x - mean) / deviation, a number adds mass z y, and mass z^2.
  void add_numbers(const GroupView& group, Index first) {
    const Range own = columns_of(first, group.n_numbers, Coding::number);
    for (Index v = 0, j = own.begin; j < own.end; ++v, ++j) {
      context_.checkpoint();
      const double spread = coding_.spreads[static_cast<std::size_t>(j)];
      for (Index i = 0; i < data_.rows; ++i) {
        const double x = group.numbers[v * data_.rows + i];
        check_number(x, data_.impute, {i, first + v});
        const double z = std::isnan(x) ? 0.0 : (x / 2 - centre(j) / 2) / spread * 2;
        as_eigen(points_.principal).row(i) += masses_[j] * z * as_eigen(standard_).row(j);
        points_.distances[i] += masses_[j] * z * z;
      }
    }
  }

  /// An answer adds weight y, and weight (1 / share - 1). The average answer adds nothing.
  void add_question(const std::int32_t* codes, Index variable, bool ignore_unknown) {
    context_.checkpoint();
    std::map<Index, Index> known;
    for (auto [j, end] = columns_of(variable, 1, -1); j < end; ++j) {
      if (masses_[j] > 0.0) known.emplace(level(j), j);
    }
    for (Index i = 0; i < data_.rows; ++i) {
      const auto found = known.find(codes[i]);
      if (found == known.end() && ignore_unknown) continue;
      if (found == known.end()) {
        throw InputError({i, variable}, "nobody in the fit gave this answer; correct it");
      }
      const Index j = found->second;
      const double weight = masses_[j] / centre(j);
      as_eigen(points_.principal).row(i) += weight * as_eigen(standard_).row(j);
      points_.distances[i] += weight * std::max(0.0, 1.0 / centre(j) - 1.0);
    }
  }

  /// The rows' totals, without the columns that the fit found empty.
  Array totals_of(const CheckedTable& table, Range own) {
    Array totals = unscaled(table.row_totals, table);
    const std::size_t before = points_.ignored.size();
    for (Index j = own.begin; j < own.end; ++j) {
      if (masses_[j] == 0.0 && table.column_totals[j - own.begin] > 0.0)
        points_.ignored.push_back(j);
    }
    if (points_.ignored.size() == before) return totals;
    std::fill(totals.begin(), totals.end(), 0.0);
    for_each_cell(context_, {table.source.view}, [&](Index i, Index j, double value) {
      if (masses_[own.begin + j] > 0.0) totals[i] += value;
    });
    return totals;
  }

  /// Row i of the block is (N_i - totals_i c / sum(c)) / (all_i sqrt(c)).
  void add_counts(const CheckedTable& table, Range own, const Array& totals, const Array& all,
                  double weight) {
    const ConstVectorMap c(&coding_.centres[static_cast<std::size_t>(own.begin)], own.size());
    const double largest = as_eigen(all).maxCoeff();
    if (largest == 0.0) return;
    const auto inverse = [](const auto& x) { return to_array((x > 0.0).select(x.inverse(), 0.0)); };
    Weights weights{{to_array(as_eigen(totals) / largest / c.sum()),
                     inverse(as_eigen(all).array() / largest), data_.rows},
                    {to_array(c), inverse(c.array().sqrt()), own.size()},
                    largest * table.source.factor};
    const auto block = make_upright_operator(context_, table, std::move(weights));
    const Matrix v = to_matrix(c.cwiseSqrt().asDiagonal() *
                               as_eigen(standard_).middleRows(own.begin, own.size()));
    as_eigen(points_.principal) +=
        weight * as_eigen(block->times(context_, v.data(), v.columns, false));
    as_eigen(points_.distances) += weight * as_eigen(block->inertias(context_).rows);
  }

  /// `all` has the rows' counts, if there are any. A row without one has no profile.
  Projection finish(const Array& all) {
    for (double& square : points_.distances) square = std::sqrt(square);
    for (Index i = 0; i < all.size(); ++i) {
      if (all[i] > 0.0) continue;
      points_.distances[i] = std::numeric_limits<double>::quiet_NaN();
      as_eigen(points_.principal).row(i).setConstant(points_.distances[i]);
    }
    return std::move(points_);
  }

 private:
  Index level(Index j) const { return coding_.levels[static_cast<std::size_t>(j)]; }
  double centre(Index j) const { return coding_.centres[static_cast<std::size_t>(j)]; }

  Context& context_;
  const MixedView& data_;
  const Coding& coding_;
  const double* masses_;
  Matrix standard_;
  Projection points_;  ///< With squared distances, until the end.
};

struct NewCounts {
  CheckedTable table;
  Range columns;
  Array totals;
  double weight;
};

}  // namespace

Projection project_mixed(const MixedView& data, const Coding& coding, const PointsView& columns,
                         bool ignore_unknown, const Execution& execution) {
  const std::vector<Index> firsts = check_groups(data);
  bool matching = firsts.size() == coding.group_weights.size() &&
                  firsts.back() + data.groups.back().n_variables() == coding.variables.back() + 1;
  for (std::size_t j = 0; matching && j < coding.groups.size(); ++j) {
    const auto next = std::upper_bound(firsts.begin(), firsts.end(), coding.variables[j]);
    matching = next - firsts.begin() - 1 == coding.groups[j];
  }
  if (!matching) throw InputError("the new rows need the fit's groups, with the same variables");
  require_memory(16.0 * static_cast<double>(data.rows) * static_cast<double>(columns.n_axes + 1),
                 "the projection", "project fewer points at a time");

  Context context(execution, Context::light);
  Placement placement(context, data, coding, columns);
  std::vector<NewCounts> counts;
  for (std::size_t g = 0; g < firsts.size(); ++g) {
    const GroupView& group = data.groups[g];
    const Index questions = firsts[g] + group.n_numbers;
    placement.add_numbers(group, firsts[g]);
    for (Index q = 0; q < group.n_questions; ++q) {
      placement.add_question(group.codes + q * data.rows, questions + q, ignore_unknown);
    }
    if (auto table = check_counts(context, group, firsts[g])) {
      const Range own =
          placement.columns_of(questions + group.n_questions, group.counts->columns, Coding::count);
      Array totals = placement.totals_of(*table, own);
      counts.push_back({std::move(*table), own, std::move(totals), coding.group_weights[g]});
    }
  }
  Array all(counts.empty() ? 0 : data.rows, 0.0);
  for (const NewCounts& own : counts) as_eigen(all) += as_eigen(own.totals);
  for (const NewCounts& own : counts) {
    placement.add_counts(own.table, own.columns, own.totals, all, own.weight);
  }
  return placement.finish(all);
}

}  // namespace chimap
