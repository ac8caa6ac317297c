// FAMD is the SVD of the blocks of methods/mixed_blocks.hpp side by side. MFA first divides each
// group by its largest singular value, so that no group can make the first axis alone.
#include <cmath>
#include <limits>

#include "core/algebra.hpp"
#include "methods/description.hpp"
#include "methods/fit.hpp"
#include "methods/mixed_blocks.hpp"
#include "operators/blocks.hpp"
#include "runtime/costs.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap {
namespace {

/// The rows' masses, and what they are shares of.
struct RowMasses {
  Side side;
  double total;
};

RowMasses weigh_rows(const MixedView& data,
                     const std::vector<std::optional<CheckedTable>>& counts) {
  Array totals(data.rows, 0.0);
  bool counted = false;
  for (const auto& table : counts) {
    if (table) as_eigen(totals) += as_eigen(unscaled(table->row_totals, *table));
    counted |= table.has_value();
  }
  if (counted && data.weights != nullptr) {
    throw InputError("the counts give the rows their masses, so there can be no weights");
  }
  for (Index i = 0; !counted && i < data.rows; ++i) {
    totals[i] = data.weights != nullptr ? data.weights[i] : 1.0;
    if (totals[i] >= 0.0 && std::isfinite(totals[i])) continue;
    throw InputError(Place::of_row(i), "its weight is negative, missing or infinite; correct it");
  }
  const double total = pairwise_sum(totals);
  if (total == 0.0) throw InputError("every row has a mass of 0, so there is nothing to analyse");
  if (!(total > 1e-290 && total < 1e290)) {
    throw InputError("the weights or the counts add up to less than 1e-290 or more than 1e290");
  }
  RowMasses rows{blended_side(std::move(totals), total, 1.0, 1, false, Place::of_row), total};
  rows.side.closed = true;
  return rows;
}

class Analysis {
 public:
  Analysis(Context& context, const MixedView& data)
      : context_(context), firsts_(check_groups(data)) {
    std::vector<std::optional<CheckedTable>> counts;
    for (std::size_t g = 0; g < data.groups.size(); ++g) {
      counts.push_back(check_counts(context, data.groups[g], firsts_[g]));
    }
    rows_ = weigh_rows(data, counts);
    for (std::size_t g = 0; g < data.groups.size(); ++g) {
      const GroupView& group = data.groups[g];
      const Index questions = firsts_[g] + group.n_numbers;
      std::vector<MixedBlock>& own = blocks_.emplace_back();
      if (group.n_numbers > 0) {
        own.push_back(
            block_of_numbers(context, group, rows_.side, data.impute, firsts_[g], coding_));
      }
      if (group.n_questions > 0) {
        own.push_back(block_of_categories(context, group, rows_.side, questions, coding_));
      }
      if (counts[g]) {
        own.push_back(block_of_counts(context, *counts[g], rows_.side, rows_.total,
                                      questions + group.n_questions, coding_));
      }
      coding_.groups.resize(coding_.variables.size(), static_cast<Index>(g));
      coding_.group_weights.push_back(1.0);
      edges_.push_back(static_cast<Index>(coding_.groups.size()));
    }
  }

  void balance_groups() {
    for (std::size_t g = 0; g < blocks_.size(); ++g) {
      BlockOperator matrix = joined(g, g + 1);
      const Plan plan = plan_for(g, g + 1, 1, Solver::automatic);
      const Array first = solve(context_, Problem(matrix, 1, false), plan).values;
      if (first.size() == 0) {
        throw InputError(Place::of_column(firsts_[g]),
                         "its group has no inertia, as all the rows have one profile there; leave "
                         "the group out");
      }
      coding_.group_weights[g] = 1.0 / (first[0] * first[0]);
    }
  }

  Mixed finish(const Description& method, const Options& options) {
    BlockOperator matrix = joined(0, blocks_.size());
    const Plan plan = plan_for(0, blocks_.size(), options.n_axes, options.solver);
    if (plan.solver == Solver::lanczos) matrix.expect_many_passes(context_);
    std::vector<Index> empty_columns = matrix.weights().columns.empty_points();
    const Problem problem(matrix, plan.shape.axes, false);
    Mixed result{ordinate(context_, matrix, problem, solve(context_, problem, plan)), {}, {}};
    result.fit.method = {&method};
    result.fit.grand_total = rows_.total;
    result.fit.empty_rows = rows_.side.empty_points();
    result.fit.empty_columns = std::move(empty_columns);
    if (&method == &methods::mfa) result.partial_rows = partial_rows(result.fit.columns);
    result.coding = std::move(coding_);
    return result;
  }

 private:
  Range columns_of(std::size_t first, std::size_t end) const {
    return {edges_[first], edges_[end]};
  }

  /// Of the groups from `first` up to `end`, with their weights so far.
  BlockOperator joined(std::size_t first, std::size_t end) const {
    const Range own = columns_of(first, end);
    Side columns{Array(own.size()), Array(own.size())};
    for (Index j = 0; j < own.size(); ++j) {
      const auto column = static_cast<std::size_t>(own.begin + j);
      const double mass = coding_.levels[column] == Coding::number ? 1.0 : coding_.centres[column];
      columns.centre[j] =
          mass * coding_.group_weights[static_cast<std::size_t>(coding_.groups[column])];
      columns.scale[j] = mass > 0.0 ? 1.0 / std::sqrt(columns.centre[j]) : 0.0;
      columns.occupied += mass > 0.0;
    }
    std::vector<Block> blocks;
    for (std::size_t g = first; g < end; ++g) {
      for (const MixedBlock& block : blocks_[g]) {
        blocks.push_back({block.matrix.get(), block.factor * std::sqrt(coding_.group_weights[g])});
        columns.removed += block.removed;
      }
    }
    return {{rows_.side.copy(), std::move(columns), 1.0}, std::move(blocks)};
  }

  Plan plan_for(std::size_t first, std::size_t end, Index n_axes, Solver solver) const {
    const Index m = rows_.side.size(), n = columns_of(first, end).size();
    Index entries = 0;
    bool sparse = false;
    for (std::size_t g = first; g < end; ++g) {
      for (const MixedBlock& block : blocks_[g]) entries += block.entries, sparse |= block.sparse;
    }
    Shape shape{m, n, axes_wanted(n_axes, m, n), {}};
    if (sparse) {
      shape.sparse_entries = entries;
      shape.direct_gram_flops = costs::panel_gram(static_cast<double>(m), static_cast<double>(n));
    }
    return make_plan(shape, solver);
  }

  /// For each of the G groups, G diag(r)^-1/2 S_g V_g. Their mean is the rows' own coordinates.
  Matrix partial_rows(const Points& columns) const {
    const Index n = rows_.side.size(), n_axes = columns.principal.columns;
    const auto count = static_cast<Index>(blocks_.size());
    require_memory(8.0 * static_cast<double>(count + 1) * static_cast<double>(n * n_axes),
                   "the partial points", "ask for fewer axes (n_axes)");
    Matrix v =
        to_matrix(as_eigen(columns.masses).cwiseSqrt().asDiagonal() * as_eigen(columns.principal));
    for (double& value : v.values) value = std::isnan(value) ? 0.0 : value;
    for (Index k = 0; k < n_axes; ++k) as_eigen(v).col(k).normalize();
    const Array factors =
        to_array((as_eigen(rows_.side.scale).array() > 0.0)
                     .select(static_cast<double>(count) * as_eigen(rows_.side.scale).array(),
                             std::numeric_limits<double>::quiet_NaN()));
    Matrix partial(count, n * n_axes);
    for (std::size_t g = 0; g < blocks_.size(); ++g) {
      const Matrix image = joined(g, g + 1).times(context_, v.row(edges_[g]), n_axes, false);
      MatrixMap(partial.row(static_cast<Index>(g)), n, n_axes) =
          as_eigen(factors).asDiagonal() * as_eigen(image);
    }
    return partial;
  }

  Context& context_;
  std::vector<Index> firsts_;    ///< Each group's first variable.
  std::vector<Index> edges_{0};  ///< Of the groups' columns.
  RowMasses rows_;
  std::vector<std::vector<MixedBlock>> blocks_;
  Coding coding_;
};

const char* remedy(Ability ability) {
  return ability == Ability::project_columns ? "relate variables to its axes with describe_axes"
                                             : nullptr;
}

}  // namespace

const Description methods::famd{
    "famd", [](const Method&) { return std::string("Factor analysis of mixed data"); }, {}, remedy};
const Description methods::mfa{
    "mfa", [](const Method&) { return std::string("Multiple factor analysis"); }, {}, remedy};

Mixed famd(const MixedView& data, const Options& options, const Execution& execution) {
  if (data.groups.size() > 1 || (!data.groups.empty() && data.groups.front().counts)) {
    throw InputError("FAMD takes one group of numbers and questions; for more, use MFA");
  }
  Context context(execution);
  return Analysis(context, data).finish(methods::famd, options);
}

Mixed mfa(const MixedView& data, const Options& options, const Execution& execution) {
  Context context(execution);
  Analysis analysis(context, data);
  analysis.balance_groups();
  return analysis.finish(methods::mfa, options);
}

}  // namespace chimap
