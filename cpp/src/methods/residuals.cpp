#include "core/residuals.hpp"

#include "operators/operator.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {

Totals totals(const TableView& view, Cells cells, Weighed weighed, const Execution& execution) {
  Context context(execution);
  check_structure(view);
  CheckedTable table = check_table(context, view, cells, weighed);
  for (Array* side : {&table.row_totals, &table.column_totals}) {
    for (double& total : *side) total /= table.source.factor;
  }
  return {std::move(table.row_totals), std::move(table.column_totals)};
}

void check_indices(const TableView& view, const Execution& execution) {
  if (!view.sparse() || view.rows == 0 || view.columns == 0) return;
  Context context(execution);
  check_structure(view);
  for_each_line(context, {view}, 0, 1, [](Index, const LineReader::Line&) {});
}

struct Residuals::State {
  std::unique_ptr<Operator> matrix;
  double grand_total;
};

Residuals::Residuals(const TableView& view, double gamma, Cells cells, const Execution& execution) {
  Context context(execution);
  check_structure(view);
  check_gamma(gamma);
  CheckedTable table = check_table(context, view, cells, {gamma > 0.0, true});
  Weights weights = weigh(table, gamma, Predictor::none);
  state_ = std::make_unique<State>(
      State{make_operator(context, table, std::move(weights)), table.total / table.source.factor});
}

Residuals::Residuals(Residuals&&) noexcept = default;
Residuals::~Residuals() = default;

double Residuals::grand_total() const { return state_->grand_total; }

const Array& Residuals::row_weights() const {
  const Weights& weights = state_->matrix->weights();
  return (state_->matrix->transposed() ? weights.columns : weights.rows).centre;
}

const Array& Residuals::column_masses() const {
  const Weights& weights = state_->matrix->weights();
  return (state_->matrix->transposed() ? weights.rows : weights.columns).centre;
}

double Residuals::total_inertia(const Execution& execution) const {
  Context context(execution);
  return pairwise_sum(state_->matrix->inertias(context).rows);
}

Matrix Residuals::dense(const Execution& execution) const {
  Context context(execution);
  const Operator& matrix = *state_->matrix;
  const double cells = static_cast<double>(matrix.rows()) * static_cast<double>(matrix.columns());
  require_memory((matrix.transposed() ? 16.0 : 8.0) * cells, "the dense matrix of residuals",
                 "use residual_operator instead");
  Inertias unused;
  Matrix tall = matrix.dense(context, unused);
  if (!matrix.transposed()) return tall;
  return tall.transposed();
}

Matrix Residuals::times(const double* x, Index width, bool transposed,
                        const Execution& execution) const {
  Context context(execution);
  const Operator& matrix = *state_->matrix;
  const bool backward = transposed != matrix.transposed();
  const auto length = static_cast<double>(backward ? matrix.columns() : matrix.rows());
  require_memory(8.0 * length * static_cast<double>(width), "the product",
                 "multiply fewer vectors at a time");
  return matrix.times(context, x, width, backward);
}

}  // namespace chimap
