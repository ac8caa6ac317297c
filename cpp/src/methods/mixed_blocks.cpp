#include "methods/mixed_blocks.hpp"

#include <cmath>
#include <string>

#include "core/algebra.hpp"
#include "operators/indicator.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

[[noreturn]] void refuse_constant(Index variable) {
  throw InputError(Place::of_column(variable), "it is constant; leave it out");
}

void add_column(Coding& coding, Index variable, Index level, double centre, double spread = 1.0) {
  coding.variables.push_back(variable);
  coding.levels.push_back(level);
  coding.centres.push_back(centre);
  coding.spreads.push_back(spread);
}

struct Moments {
  double mean;
  double deviation;
};

/// Writes sqrt(r) (x - mean) / deviation. A missing value is at the mean.
Moments standardize(const double* x, const Side& rows, bool impute, Index variable, double* out) {
  const Array& r = rows.centre;
  const auto counts = [&](Index i) { return r[i] > 0.0 && !std::isnan(x[i]); };
  double largest = 0.0, present = 0.0;
  for (Index i = 0; i < r.size(); ++i) {
    if (r[i] > 0.0) check_number(x[i], impute, {i, variable});
    if (counts(i)) largest = std::max(largest, std::abs(x[i])), present += r[i];
  }
  if (largest == 0.0) refuse_constant(variable);
  // In this unit no square overflows. The second round removes the first mean's rounding error.
  const double unit = std::ldexp(1.0, std::max(-1000, std::ilogb(largest)));
  for (Index i = 0; i < r.size(); ++i) out[i] = counts(i) ? x[i] / unit : 0.0;
  VectorMap z(out, r.size());
  double mean = 0.0;
  for (int round = 0; round < 2; ++round) {
    const double step = as_eigen(r).dot(z) / present;
    for (Index i = 0; i < r.size(); ++i) out[i] -= counts(i) ? step : 0.0;
    mean += step;
  }
  z.array() *= as_eigen(r).array().sqrt();
  const double deviation = z.norm();
  if (deviation <= tuning::constancy * std::abs(mean) || deviation == 0.0) {
    refuse_constant(variable);
  }
  z /= deviation;
  return {mean * unit, deviation * unit};
}

}  // namespace

std::vector<Index> check_groups(const MixedView& data) {
  if (data.rows < 1 || data.groups.empty()) {
    throw InputError("the analysis needs at least one row and one variable");
  }
  std::vector<Index> firsts;
  Index next = 0;
  for (const GroupView& group : data.groups) {
    const auto name = [&] { return "group " + std::to_string(firsts.size()); };
    if (group.counts) check_structure(*group.counts);
    if (group.n_variables() < 1) throw InputError(name() + " has no variable");
    if (group.counts && group.counts->rows != data.rows) {
      throw InputError(name() + " has " + std::to_string(group.counts->rows) +
                       " rows of counts, but there are " + std::to_string(data.rows) + " rows");
    }
    firsts.push_back(std::exchange(next, next + group.n_variables()));
  }
  require_memory(64.0 * static_cast<double>(data.rows), "this many rows", "check their number");
  return firsts;
}

void check_number(double value, bool impute, Place place) {
  if (std::isinf(value)) throw InputError(place, "the value is infinite; correct it");
  if (std::isnan(value) && !impute) {
    throw InputError(place, "the value is missing; fill it in, or pass missing=\"mean\"");
  }
}

std::optional<CheckedTable> check_counts(Context& context, const GroupView& group, Index first) {
  if (!group.counts) return std::nullopt;
  return from_variable(first + group.n_numbers + group.n_questions, [&] {
    return check_table(context, *group.counts, Cells::never_negative, {true, true});
  });
}

Array unscaled(const Array& totals, const CheckedTable& table) {
  return to_array(as_eigen(totals) / table.source.factor);
}

MixedBlock block_of_numbers(Context& context, const GroupView& group, const Side& rows, bool impute,
                            Index first, Coding& coding) {
  const Index n = rows.size(), count = group.n_numbers;
  const double cells = static_cast<double>(n) * static_cast<double>(count);
  require_memory(8.0 * cells, "a standardized copy of the numbers", "analyse a part of them");
  MixedBlock block;
  block.values = Matrix(count, n);
  Buffer<Moments> moments(count);
  context.for_each(count, 4 * cells * tuning::flops_per_streamed_cell, [&](Index v) {
    moments[v] = standardize(group.numbers + v * n, rows, impute, first + v, block.values.row(v));
  });
  for (Index v = 0; v < count; ++v) {
    add_column(coding, first + v, Coding::number, moments[v].mean, moments[v].deviation);
  }
  CheckedTable table;
  table.source.view = {Storage::dense, n, count, Number::float64, block.values.data(), 1, n};
  table.kinds = {false, false, false, false};
  block.matrix = make_upright_operator(context, table, neutral_weights(n, count));
  block.entries = n * count;
  return block;
}

/// The operator of MCA is this block over the root of the number of questions.
MixedBlock block_of_categories(Context& context, const GroupView& group, const Side& rows,
                               Index first, Coding& coding) {
  Survey survey{rows.size(), {}, rows.centre.data(), {}};
  for (Index q = 0; q < group.n_questions; ++q) {
    survey.questions.push_back({group.codes + q * rows.size(), Number::int32, group.levels[q]});
  }
  MixedBlock block;
  block.answers = from_variable(first, [&] { return std::make_unique<Answers>(context, survey); });
  const Answers& answers = *block.answers;
  block.matrix = std::make_unique<IndicatorOperator>(answers, std::vector<Index>{});
  const Array& masses = block.matrix->weights().columns.centre;
  const auto questions = static_cast<double>(group.n_questions);
  for (Index q = 0, start = 0; q < group.n_questions; start += group.levels[q++] + 1) {
    Index chosen = 0;
    for (auto [j, end] = answers.categories_of(q); j < end; ++j) {
      const Index level = answers.numbers()[static_cast<std::size_t>(j)] - start;
      add_column(coding, first + q, level < group.levels[q] ? level : -1, questions * masses[j]);
      chosen += masses[j] > 0.0;
    }
    if (chosen < 2) refuse_constant(first + q);
  }
  block.factor = std::sqrt(questions);
  block.removed = group.n_questions;
  block.entries = rows.size() * answers.bundles();
  block.sparse = true;
  return block;
}

MixedBlock block_of_counts(Context& context, const CheckedTable& table, const Side& rows,
                           double grand_total, Index first, Coding& coding) {
  const TableView& view = table.source.view;
  if (table.total == 0.0) {
    throw InputError(Place::of_column(first), "its whole group is zeros; leave the group out");
  }
  Weights weights{rows.copy(),
                  from_variable(first,
                                [&] {
                                  return blended_side(unscaled(table.column_totals, table),
                                                      grand_total, 1.0, view.columns, false,
                                                      Place::of_column);
                                }),
                  grand_total * table.source.factor};
  if (!std::isfinite(weights.total)) {
    throw InputError(Place::of_column(first), "its group's counts vanish beside the others'");
  }
  as_eigen(weights.rows.centre) = as_eigen(table.row_totals) / table.total;
  for (Index j = 0; j < view.columns; ++j) {
    add_column(coding, first + j, Coding::count, weights.columns.centre[j]);
  }
  MixedBlock block;
  block.matrix = make_upright_operator(context, table, std::move(weights));
  block.removed = 1;
  block.sparse = view.sparse();
  block.entries = block.sparse ? view.entries : view.rows * view.columns;
  return block;
}

}  // namespace chimap
