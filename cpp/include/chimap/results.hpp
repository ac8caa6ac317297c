// Results. They never change, copies share their numbers, and any thread may read them.
#pragma once

#include "chimap/options.hpp"

namespace chimap {
inline namespace v1 {

/// A row-major array of a result, which it keeps alive. Positions are not checked.
template <class T>
class View {
 public:
  View(wrapping::Handle owner, chimap_field field) : owner_(std::move(owner)) {
    chimap_array array;
    wrapping::check(chimap_get(owner_.get(), field, &array));
    if constexpr (std::is_integral_v<T>) {
      data_ = array.integers;
    } else {
      data_ = array.values;
    }
    layers_ = array.layers, rows_ = array.rows, columns_ = array.columns;
  }

  /// The tables of a batch, or the draws of a bootstrap; else 1.
  Index layers() const { return layers_; }
  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index size() const { return layers_ * rows_ * columns_; }
  const T* data() const { return data_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size(); }
  const T& operator[](Index k) const { return data_[k]; }
  const T& operator()(Index i, Index j) const { return data_[i * columns_ + j]; }

  View layer(Index k) const {
    View part = *this;
    part.data_ += k * rows_ * columns_;
    part.layers_ = 1;
    return part;
  }

 private:
  wrapping::Handle owner_;
  const T* data_;
  Index layers_, rows_, columns_;
};

using Values = View<double>;
using Integers = View<Index>;

/// chimap.h describes each field under the same name.
class Result {
 public:
  explicit Result(wrapping::Handle handle) : handle_(std::move(handle)) {}
  const chimap_result* c() const { return handle_.get(); }

 protected:
  Values values(chimap_field field) const { return {handle_, field}; }
  Integers integers(chimap_field field) const { return {handle_, field}; }

  wrapping::Handle handle_;
};

/// The rows or the columns, as vectors or as points by axes. An empty one has NaN coordinates.
class Points : public Result {
 public:
  Points(wrapping::Handle handle, bool of_columns)
      : Result(std::move(handle)),
        side_(of_columns ? CHIMAP_COLUMN_MASSES - CHIMAP_ROW_MASSES : 0) {}

  Values masses() const { return values(side_ + CHIMAP_ROW_MASSES); }
  Values inertias() const { return values(side_ + CHIMAP_ROW_INERTIAS); }
  Values distances() const { return values(side_ + CHIMAP_ROW_DISTANCES); }
  Values principal() const { return values(side_ + CHIMAP_ROW_PRINCIPAL); }
  Values standard() const { return values(side_ + CHIMAP_ROW_STANDARD); }
  Values contribution_coordinates() const {
    return values(side_ + CHIMAP_ROW_CONTRIBUTION_COORDINATES);
  }
  Values contributions() const { return values(side_ + CHIMAP_ROW_CONTRIBUTIONS); }
  Values cos2() const { return values(side_ + CHIMAP_ROW_COS2); }
  /// These two are of a bootstrap only.
  Values replicates() const { return values(side_ + CHIMAP_ROW_REPLICATES); }
  Values covariances() const { return values(side_ + CHIMAP_ROW_COVARIANCES); }

 private:
  chimap_field side_;
};

/// What one ordination and a batch of them share. A batch has a layer for each table.
class Axes : public Result {
 public:
  using Result::Result;

  Values singular_values() const { return values(CHIMAP_SINGULAR_VALUES); }
  Values inertias() const { return values(CHIMAP_INERTIAS); }
  Points rows() const { return {handle_, false}; }
  Points columns() const { return {handle_, true}; }
  Index threads_used() const { return integers(CHIMAP_THREADS_USED)[0]; }
  InstructionSet instruction_set_used() const {
    return static_cast<InstructionSet>(integers(CHIMAP_INSTRUCTION_SET_USED)[0]);
  }
};

class Batch : public Axes {
 public:
  using Axes::Axes;

  Integers n_axes() const { return integers(CHIMAP_N_AXES); }
  Values total_inertia() const { return values(CHIMAP_TOTAL_INERTIA); }
  Integers groups() const { return integers(CHIMAP_GROUPS); }
};

class Ordination : public Axes {
 public:
  using Axes::Axes;

  Index n_axes() const { return integers(CHIMAP_N_AXES)[0]; }
  double total_inertia() const { return values(CHIMAP_TOTAL_INERTIA)[0]; }
  double grand_total() const { return values(CHIMAP_GRAND_TOTAL)[0]; }
  double tau() const { return values(CHIMAP_TAU)[0]; }
  bool complete() const { return integers(CHIMAP_COMPLETE)[0] != 0; }
  Index groups() const { return integers(CHIMAP_GROUPS)[0]; }
  Integers empty_rows() const { return integers(CHIMAP_EMPTY_ROWS); }
  Integers empty_columns() const { return integers(CHIMAP_EMPTY_COLUMNS); }
  Solver solver_used() const { return static_cast<Solver>(integers(CHIMAP_SOLVER_USED)[0]); }
  Index iterations() const { return integers(CHIMAP_ITERATIONS)[0]; }
  double solver_residual() const { return values(CHIMAP_SOLVER_RESIDUAL)[0]; }

  /// Supplementary points, from a table with all the fitted columns, or all the fitted rows.
  Points project_rows(const Table& table, const Execution& execution = {}) const {
    return {wrapping::call(execution, chimap_project_rows, c(), table.c()), false};
  }
  Points project_columns(const Table& table, const Execution& execution = {}) const {
    return {wrapping::call(execution, chimap_project_columns, c(), table.c()), true};
  }
};

/// Its axes are the constrained ones, and its total inertia is the table's.
class Constrained : public Ordination {
 public:
  using Ordination::Ordination;

  double conditional_inertia() const { return values(CHIMAP_CONDITIONAL_INERTIA)[0]; }
  double constrained_inertia() const { return values(CHIMAP_CONSTRAINED_INERTIA)[0]; }
  double residual_inertia() const { return values(CHIMAP_RESIDUAL_INERTIA)[0]; }
  Index conditional_df() const { return integers(CHIMAP_CONDITIONAL_DF)[0]; }
  Index constrained_df() const { return integers(CHIMAP_CONSTRAINED_DF)[0]; }
  Index residual_df() const { return integers(CHIMAP_RESIDUAL_DF)[0]; }
  Values site_scores() const { return values(CHIMAP_SITE_SCORES); }
  Values biplot() const { return values(CHIMAP_BIPLOT); }
  Values vif() const { return values(CHIMAP_VIF); }
  Values means() const { return values(CHIMAP_MEANS); }
  Values score_slopes() const { return values(CHIMAP_SCORE_SLOPES); }
  Values covariate_slopes() const { return values(CHIMAP_COVARIATE_SLOPES); }
};

/// Each figure has four axes, of which those beyond n_axes() are 0.
class Detrended : public Result {
 public:
  using Result::Result;

  Index n_axes() const { return integers(CHIMAP_N_AXES)[0]; }
  double total_inertia() const { return values(CHIMAP_TOTAL_INERTIA)[0]; }
  Index groups() const { return integers(CHIMAP_GROUPS)[0]; }
  Values row_scores() const { return values(CHIMAP_ROW_SCORES); }
  Values column_scores() const { return values(CHIMAP_COLUMN_SCORES); }
  Values row_masses() const { return values(CHIMAP_ROW_MASSES); }
  Values column_masses() const { return values(CHIMAP_COLUMN_MASSES); }
  Values column_weights() const { return values(CHIMAP_COLUMN_WEIGHTS); }
  Values origin() const { return values(CHIMAP_ORIGIN); }
  Values lengths() const { return values(CHIMAP_LENGTHS); }
  Values eigenvalues() const { return values(CHIMAP_EIGENVALUES); }
  Values additive_inertias() const { return values(CHIMAP_ADDITIVE_INERTIAS); }
  Values decorana_values() const { return values(CHIMAP_DECORANA_VALUES); }

  /// The scores of new rows, from a table with all the fitted columns.
  Values project_rows(const Table& table, const Execution& execution = {}) const {
    return {wrapping::call(execution, chimap_project_rows, c(), table.c()), CHIMAP_ROW_SCORES};
  }
};

/// An element or a row for each variable.
class FittedVariables : public Result {
 public:
  using Result::Result;

  Values r2() const { return values(CHIMAP_STATISTICS); }
  Values pvalues() const { return values(CHIMAP_PVALUES); }
  Values adjusted_pvalues() const { return values(CHIMAP_ADJUSTED_PVALUES); }
  Values arrows() const { return values(CHIMAP_ARROWS); }
  /// Each level of each factor in turn.
  Values centroids() const { return values(CHIMAP_CENTROIDS); }
  bool exact() const { return integers(CHIMAP_EXACT)[0] != 0; }
};

/// Its rows are the respondents, and its columns the categories that somebody chose.
class Multiple : public Ordination {
 public:
  using Ordination::Ordination;

  Integers category_questions() const { return integers(CHIMAP_CATEGORY_QUESTIONS); }
  Integers category_levels() const { return integers(CHIMAP_CATEGORY_LEVELS); }
  Values eta2() const { return values(CHIMAP_ETA2); }
  double explained_together() const { return values(CHIMAP_EXPLAINED_TOGETHER)[0]; }

  /// An answer that nobody in the fit gave is an error, or counts as an average one.
  Points project_answers(const Survey& survey, bool ignore_unknown = false,
                         const Execution& execution = {}) const {
    std::vector<Index> pairs;
    const chimap_survey own = wrapping::to_c(survey, pairs);
    return {wrapping::call(execution, chimap_project_answers, c(), &own, ignore_unknown), false};
  }
};

/// Of FAMD and MFA. Its columns are the numbers, the categories and the columns of counts.
class Mixed : public Ordination {
 public:
  using Ordination::Ordination;

  Integers column_groups() const { return integers(CHIMAP_COLUMN_GROUPS); }
  Integers column_variables() const { return integers(CHIMAP_COLUMN_VARIABLES); }
  Integers category_levels() const { return integers(CHIMAP_CATEGORY_LEVELS); }
  Values group_weights() const { return values(CHIMAP_GROUP_WEIGHTS); }
  /// Of MFA, with a layer for each group.
  Values partial_rows() const { return values(CHIMAP_PARTIAL_ROWS); }

  /// An answer that nobody in the fit gave is an error, or counts as an average one.
  Points project_mixed(const MixedData& data, bool ignore_unknown = false,
                       const Execution& execution = {}) const {
    const wrapping::MixedInC own(data);
    return {wrapping::call(execution, chimap_project_mixed, c(), own.c(), ignore_unknown), false};
  }
};

class Clusters : public Result {
 public:
  using Result::Result;

  Integers assignments() const { return integers(CHIMAP_ASSIGNMENTS); }
  Values centers() const { return values(CHIMAP_CENTERS); }
  Values masses() const { return values(CHIMAP_CLUSTER_MASSES); }
  Values inertias() const { return values(CHIMAP_CLUSTER_INERTIAS); }
  Values losses() const { return values(CHIMAP_LOSSES); }
  Values linkage() const { return values(CHIMAP_LINKAGE); }
  Integers paragons() const { return integers(CHIMAP_PARAGONS); }
  Integers specific() const { return integers(CHIMAP_SPECIFIC); }
  Index proposed() const { return integers(CHIMAP_PROPOSED_CLUSTERS)[0]; }
  bool converged() const { return integers(CHIMAP_CONVERGED)[0] != 0; }
};

/// An element for each test.
class Tests : public Result {
 public:
  using Result::Result;

  Values statistics() const { return values(CHIMAP_STATISTICS); }
  Values pvalues() const { return values(CHIMAP_PVALUES); }
  Values null_distribution() const { return values(CHIMAP_NULL_DISTRIBUTION); }
};

class Anova : public Tests {
 public:
  using Tests::Tests;

  Values inertias() const { return values(CHIMAP_TEST_INERTIAS); }
  Integers df() const { return integers(CHIMAP_TEST_DF); }
  double residual_inertia() const { return values(CHIMAP_RESIDUAL_INERTIA)[0]; }
  Index residual_df() const { return integers(CHIMAP_RESIDUAL_DF)[0]; }
  bool exact() const { return integers(CHIMAP_EXACT)[0] != 0; }
};

}  // namespace v1
}  // namespace chimap
