#include "operators/weights.hpp"

#include <cmath>
#include <string>

namespace chimap {

double Side::centre_norm_squared() const {
  double total = 0.0;
  for (Index i = 0; i < size(); ++i) total += centre[i] * scale[i] * centre[i] * scale[i];
  return total;
}

Side Side::subset(const std::vector<Index>& positions) const {
  Side part;
  part.centre = Array(static_cast<Index>(positions.size()));
  part.scale = Array(part.size());
  Index k = 0;
  for (const Index position : positions) {
    part.centre[k] = centre[position];
    part.scale[k++] = scale[position];
    part.occupied += centre[position] > 0.0;
  }
  part.closed = closed && part.occupied == occupied;
  part.predicted = predicted;
  return part;
}

std::vector<Index> Side::empty_points() const {
  std::vector<Index> positions;
  for (Index i = 0; occupied < size() && i < size(); ++i) {
    if (centre[i] == 0.0) positions.push_back(i);
  }
  return positions;
}

Side blended_side(Array totals, double total, double gamma, Index count, bool predicted,
                  Place (*place)(Index)) {
  Side side;
  side.predicted = predicted;
  side.centre = std::move(totals);
  side.scale = Array(side.size());
  double *centre = side.centre.data(), *scale = side.scale.data();
  const double even = (1.0 - gamma) / static_cast<double>(count), per_total = gamma / total;
  const Index size = side.size();
  for (Index i = 0; i < size; ++i) {
    const bool empty = centre[i] == 0.0 && gamma == 1.0;
    centre[i] = centre[i] * per_total + even;
    side.occupied += !empty;
    // Products of two masses must not underflow.
    if (!empty && centre[i] < 1e-150) {
      throw InputError(place(i), "its mass is below 1e-150, too small to compute with; drop it");
    }
  }
  for (Index i = 0; i < size; ++i) {
    const double inverse_root = 1.0 / std::sqrt(centre[i] > 0.0 ? centre[i] : HUGE_VAL);
    scale[i] = predicted && centre[i] > 0.0 ? 1.0 : inverse_root;
  }
  return side;
}

Side repeated_rows(Array totals, double total, double gamma, const double* multiplicities) {
  const double even = (1.0 - gamma) / static_cast<double>(totals.size());
  for (Index i = 0; i < totals.size(); ++i) {
    totals[i] = gamma * totals[i] / total + even * multiplicities[i];
  }
  Side side = blended_side(std::move(totals), 1.0, 1.0, 1, false, Place::of_row);
  side.closed = true;
  return side;
}

Weights weigh(CheckedTable& table, double gamma, Predictor predictor) {
  if (table.total == 0.0) {
    throw InputError("every cell is zero, so there is nothing to analyse; check what was loaded");
  }
  const TableView& view = table.source.view;
  Weights weights;
  weights.total = table.total;
  weights.rows = blended_side(std::move(table.row_totals), table.total, gamma, view.rows,
                              predictor == Predictor::columns, Place::of_row);
  weights.columns = blended_side(std::move(table.column_totals), table.total, 1.0, view.columns,
                                 predictor == Predictor::rows, Place::of_column);
  // Each column of N / n - w c' adds up to zero, and each row too if w is the row margin.
  weights.rows.closed = true;
  weights.columns.closed = gamma == 1.0;
  return weights;
}

Weights neutral_weights(Index rows, Index columns) {
  const auto side = [](Index size) { return Side{Array(size, 0.0), Array(size, 1.0), size}; };
  return {side(rows), side(columns), 1.0};
}

void check_gamma(double gamma) {
  if (gamma >= 0.0 && gamma <= 1.0) return;
  throw InputError("gamma must be from 0 (raw data) to 1 (profiles), got " + std::to_string(gamma));
}

}  // namespace chimap
