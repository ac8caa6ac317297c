#include "methods/prepared_table.hpp"

#include "core/algebra.hpp"
#include "methods/description.hpp"
#include "methods/fit.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {

void check_canonical_options(const Options& options) {
  if (options.description != &methods::ca || options.gamma != 1.0 || options.subset_rows ||
      options.subset_columns) {
    throw InputError("canonical CA takes no gamma, subsets or other method than plain CA");
  }
}

PreparedTable::PreparedTable(Context& context, const TableView& view, const Options& options) {
  check_canonical_options(options);
  allows_negative_ = options.allow_negative;
  CheckedTable table = check_table(context, view, cells_of(options), {true, true});
  Weights table_weights = weigh(table, 1.0, Predictor::none);
  if (!options.allow_empty) {
    refuse_empty(table_weights.rows, {}, Place::of_row);
    refuse_empty(table_weights.columns, {}, Place::of_column);
  }
  grand_total_ = table.total / table.source.factor;
  mostly_full_ =
      !view.sparse() || static_cast<double>(view.rows) * static_cast<double>(view.columns) <=
                            tuning::dense_cells_per_entry * static_cast<double>(view.entries);
  matrix_ = make_operator(context, table, std::move(table_weights));
  root_masses_ = to_array(as_eigen(sites().centre).cwiseSqrt());
  rank_rule_ = Problem(*matrix_, 0, false).rank;
}

Matrix PreparedTable::to_sites(Context& context, const Matrix& x) const {
  return matrix_->times(context, x.data(), x.columns, matrix_->transposed());
}

Matrix PreparedTable::to_species(Context& context, const Matrix& x) const {
  return matrix_->times(context, x.data(), x.columns, !matrix_->transposed());
}

double PreparedTable::total_inertia(Context& context) const {
  const std::lock_guard lock(total_inertia_mutex_);
  if (!total_inertia_) total_inertia_ = above_noise(pairwise_sum(matrix_->inertias(context).rows));
  return *total_inertia_;
}

}  // namespace chimap
