// Log-ratio analysis: the SVD of diag(r)^1/2 Z diag(c)^1/2, where Z = (1 - 1 r') log N (1 - c 1').
// The weights r and c are the masses, or else equal. That matrix is the S of plain CA for the table
// r_i c_j (1 + z_ij), whose margins are r and c. So the transform gives that table.
#include <cmath>

#include "core/algebra.hpp"
#include "methods/description.hpp"

namespace chimap {
namespace {

constexpr double flops_per_log = 50.0;

/// Before a sparse table is made dense, which one with zeros may be too large for.
void require_positive(Context& context, const TableView& view) {
  Buffer<Index> positive(view.rows, 0);
  for_each_cell(context, {view}, [&](Index i, Index, double cell) { positive[i] += cell > 0.0; });
  const auto is_short = [&](Index count) { return count < view.columns; };
  const Index row = std::find_if(positive.begin(), positive.end(), is_short) - positive.begin();
  if (row == view.rows) return;
  Array cells(view.columns, 0.0);
  for_each_cell(context, {view}, [&](Index i, Index j, double cell) {
    if (i == row) cells[j] = cell;
  });
  const auto bad = std::find_if(cells.begin(), cells.end(), [](double x) { return x <= 0.0; });
  throw InputError({row, bad - cells.begin()},
                   *bad < 0.0 ? "the cell is negative, and so has no logarithm; correct it"
                              : "the cell is zero, and so has no logarithm; for a table with "
                                "zeros, use ca with a small power=");
}

/// log(N_ij / (a_i b_j)). A ratio near 1 keeps digits that a difference of logarithms would lose.
OwnedTable logarithms(Context& context, const TableView& view, const Array& a, const Array& b) {
  require_positive(context, view);
  OwnedTable table(context, view, true);
  table.change_each(context, flops_per_log, [&](Index i, Index j, double& cell) {
    const double share = cell / a[i], ratio = share / b[j];
    cell = std::isnormal(share) && std::isnormal(ratio)
               ? std::log(ratio)
               : std::log(cell) - std::log(a[i]) - std::log(b[j]);
  });
  return table;
}

MatrixMap as_matrix(OwnedTable& table) {
  return {table.values().data(), table.view().rows, table.view().columns};
}

/// The offsets make log N_ij = z_ij + row offset_i + column offset_j.
Transformed double_centred(Context& context, const CheckedTable& table, const Method& method) {
  const double factor = table.source.factor;
  const Array totals = to_array(as_eigen(table.row_totals) / factor);
  const Array shares = to_array(as_eigen(table.column_totals) / table.total);
  OwnedTable logs = logarithms(context, table.source.view, totals, shares);
  const auto weights = [&](const Array& own) {
    return method.weighted ? to_array(as_eigen(own) / as_eigen(own).sum())
                           : Array(own.size(), 1.0 / static_cast<double>(own.size()));
  };
  const Array r = weights(totals), c = weights(shares);

  MatrixMap z = as_matrix(logs);
  const Array row_means = to_array(z * as_eigen(c));
  z.colwise() -= as_eigen(row_means);
  const Array column_means = to_array(z.transpose() * as_eigen(r));
  z.rowwise() -= as_eigen(column_means).transpose();
  z = (table.total * as_eigen(r)).asDiagonal() * (1.0 + z.array()).matrix() *
      as_eigen(c).asDiagonal();
  return {std::move(logs), Cells::any_sign,
          to_array(as_eigen(totals).array().log() + as_eigen(row_means).array()),
          to_array(as_eigen(shares).array().log() + as_eigen(column_means).array()), factor};
}

void require_offsets(const FitView& fit) {
  for (const PointsView& side : {fit.rows, fit.columns}) {
    if (side.offsets != nullptr && side.size == side.count) continue;
    throw InputError("this log-ratio analysis lacks the means of its logarithms; fit it again");
  }
}

/// A new row loses the fitted columns' means, and then its own with the fit's weights.
Transformed centred_rows(Context& context, const CheckedTable& rows, const FitView& fit,
                         const std::vector<Index>& order) {
  require_offsets(fit);
  Array c(fit.columns.size), offsets(c.size());
  for (Index j = 0; j < c.size(); ++j) {
    c[order[static_cast<std::size_t>(j)]] = fit.columns.masses[j];
    offsets[order[static_cast<std::size_t>(j)]] = fit.columns.offsets[j];
  }
  OwnedTable logs =
      logarithms(context, rows.source.view,
                 to_array(as_eigen(rows.row_totals) / rows.source.factor), Array(c.size(), 1.0));
  MatrixMap z = as_matrix(logs);
  z.rowwise() -= as_eigen(offsets).transpose();
  z.colwise() -= as_eigen(to_array(z * as_eigen(c)));
  z = (1.0 + z.array()).matrix() * as_eigen(c).asDiagonal();
  return {std::move(logs), Cells::any_sign};
}

void exponentiate(Matrix& cells, const FitView& fit) {
  require_offsets(fit);
  for (Index i = 0; i < cells.rows; ++i) {
    for (Index j = 0; j < cells.columns; ++j) {
      const double z =
          cells(i, j) / fit.grand_total / fit.rows.masses[i] / fit.columns.masses[j] - 1;
      cells(i, j) = std::exp(z + fit.rows.offsets[i] + fit.columns.offsets[j]);
    }
  }
}

constexpr Transform log_ratios{double_centred, centred_rows, exponentiate};

}  // namespace

const Description methods::lra{
    "lra",
    [](const Method& method) -> std::string {
      return method.weighted ? "Log-ratio analysis" : "Unweighted log-ratio analysis";
    },
    {Ability::project_rows, Ability::project_columns, Ability::reconstruct},
    nullptr,
    nullptr,
    [](CheckedTable& table, const Method&) { return weigh(table, 1.0, Predictor::none); },
    &log_ratios};

}  // namespace chimap
