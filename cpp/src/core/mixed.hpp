// Numbers, categories and counts in one analysis: FAMD, and multiple factor analysis of groups.
#pragma once

#include <cstdint>

#include "core/ca.hpp"

namespace chimap {

/// Variables are numbered through the groups: each one's numbers, questions, and columns of counts.
struct GroupView {
  Index n_numbers = 0;
  const double* numbers = nullptr;  ///< Number v of row i is numbers[v * rows + i].
  Index n_questions = 0;
  const std::int32_t* codes = nullptr;  ///< Likewise: a level, or -1 for no answer.
  const Index* levels = nullptr;        ///< How many each question has.
  std::optional<TableView> counts{};

  Index n_variables() const { return n_numbers + n_questions + (counts ? counts->columns : 0); }
};

struct MixedView {
  Index rows = 0;
  std::vector<GroupView> groups;
  const double* weights = nullptr;  ///< Of the rows; null for equal ones. Not with counts.
  bool impute = false;              ///< A number that is NaN gets the mean, and is not refused.
};

/// How each column of the analysis comes from a variable.
struct Coding {
  /// As the level of a column that is no category.
  static constexpr Index number = -2, count = -3;

  std::vector<Index> groups;
  std::vector<Index> variables;
  std::vector<Index> levels;
  /// A number's mean, a category's share, or a column's share of all the counts.
  std::vector<double> centres;
  std::vector<double> spreads;  ///< A number's standard deviation, and else 1.
  /// One for each group: 1 over its first inertia, or 1 in FAMD.
  std::vector<double> group_weights;
};

/// Before its group's weight, a number has a mass of 1, and any other column its centre. So the
/// principal coordinate of a number is its correlation with the axis, and that of a category is the
/// mean of its members' standard ones.
struct Mixed {
  Ordination fit;
  Coding coding;
  Matrix partial_rows;  ///< Of MFA: a row for each group, with the points by axes.
};

/// Both take n_axes and solver from the options. FAMD has one group, without counts.
CHIMAP_TO_PYTHON Mixed famd(const MixedView& data, const Options& options = {},
                            const Execution& execution = {});
CHIMAP_TO_PYTHON Mixed mfa(const MixedView& data, const Options& options = {},
                           const Execution& execution = {});

/// New rows with the fit's groups and variables, whose `levels` are not read. An answer that nobody
/// in the fit gave is refused, or counts as an average one.
CHIMAP_TO_PYTHON Projection project_mixed(const MixedView& data, const Coding& coding,
                                          const PointsView& columns, bool ignore_unknown,
                                          const Execution& execution = {});

}  // namespace chimap
