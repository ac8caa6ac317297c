// Power CA: the CA of the table with each cell raised to alpha > 0. Zeros stay zeros, so a sparse
// table stays sparse. As alpha goes to 0, it tends to the unweighted log-ratio analysis.
#include <cmath>

#include "methods/description.hpp"

namespace chimap {
namespace {

constexpr double flops_per_power = 100.0;

Transformed raised(Context& context, const CheckedTable& table, const Method& method) {
  OwnedTable cells(context, table.source.view);
  cells.change_each(context, flops_per_power, [&](Index i, Index j, double& cell) {
    if (cell == 0.0) return;
    const double value = std::exchange(cell, std::pow(cell, method.power));
    if (value < 0.0) {
      throw InputError({i, j}, "the cell is negative (" + short_decimal(value) +
                                   "), and so has no power; correct it");
    }
    if (!std::isnormal(cell)) {
      throw InputError({i, j},
                       "the cell (" + short_decimal(value) +
                           ") leaves the range of float64 at this power; rescale the table");
    }
  });
  return {std::move(cells)};
}

/// A few axes can give a negative cell, which keeps its sign.
void take_roots(Matrix& cells, const FitView& fit) {
  for (double& cell : cells.values) {
    cell = std::copysign(std::pow(std::abs(cell), 1.0 / fit.method.power), cell);
  }
}

constexpr Transform power{
    raised,
    [](Context& context, const CheckedTable& rows, const FitView& fit, const std::vector<Index>&) {
      return raised(context, rows, fit.method);
    },
    take_roots};

void check_parameters(const Method& method) {
  methods::ca.check(method);
  if (!(method.power > 0.0 && std::isfinite(method.power))) {
    throw InputError("the power must be positive; got " + short_decimal(method.power));
  }
  if (method.allow_negative) throw InputError("negative cells have no power; do not allow them");
}

}  // namespace

const Description methods::power_ca{
    "power_ca",
    [](const Method& method) {
      return methods::ca.title(method) + ", on cells to the power " + short_decimal(method.power);
    },
    {Ability::subsets, Ability::project_rows, Ability::project_columns, Ability::reconstruct},
    [](Ability ability) {
      return ability == Ability::chunks ? "pass table ** power, and leave power= out" : nullptr;
    },
    check_parameters,
    [](CheckedTable& table, const Method& method) { return methods::ca.weigh(table, method); },
    &power};

}  // namespace chimap
