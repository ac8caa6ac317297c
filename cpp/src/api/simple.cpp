// The C ABI of simple CA, its batches, projection and distances.
#include <cmath>

#include "api/result.hpp"
#include "core/dca.hpp"
#include "core/distances.hpp"
#include "core/errors.hpp"

using namespace chimap;
using namespace chimap::api;

namespace {

void add_batch(Fields& fields, Batch batch) {
  const Index count = batch.total_inertia.size(), axes = batch.singular_values.columns;
  const Extents each{count, 1, 1};
  fields.add(CHIMAP_SINGULAR_VALUES, std::move(batch.singular_values.values), {count, axes, 1});
  fields.add(CHIMAP_GRAND_TOTAL, std::move(batch.grand_total), each);
  fields.add(CHIMAP_SOLVER_RESIDUAL, std::move(batch.residual), each);
  fields.add_integer(CHIMAP_INSTRUCTION_SET_USED,
                     CHIMAP_BASELINE + static_cast<Index>(batch.instruction_set));
  fields.add_integer(CHIMAP_THREADS_USED, batch.threads);
  constexpr chimap_field facts[Batch::n_facts] = {CHIMAP_N_AXES, CHIMAP_COMPLETE, CHIMAP_GROUPS,
                                                  CHIMAP_SOLVER_USED, CHIMAP_ITERATIONS};
  for (Index fact = 0; fact < Batch::n_facts; ++fact) {
    fields.add(facts[fact], batch.fact(static_cast<Batch::Fact>(fact)), each);
  }
  fields.add(CHIMAP_TOTAL_INERTIA, std::move(batch.total_inertia), each);
  for (const chimap_field side : {0, to_columns}) {
    Batch::Side& points = side == 0 ? batch.rows : batch.columns;
    const Index size = points.masses.columns;
    fields.add(side + CHIMAP_ROW_MASSES, std::move(points.masses.values), {count, size, 1});
    fields.add(side + CHIMAP_ROW_INERTIAS, std::move(points.inertias.values), {count, size, 1});
    fields.add(side + CHIMAP_ROW_PRINCIPAL, std::move(points.principal.values),
               {count, size, axes});
  }
}

chimap_status place(const chimap_result* fit, const chimap_table* table, bool of_columns,
                    const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const chimap_array weights = present(fit, "the fit")->fields.find(CHIMAP_COLUMN_WEIGHTS);
    if (weights.values != nullptr && !of_columns) {
      const SpeciesScores species{weights.rows, fit->get(CHIMAP_COLUMN_SCORES).values,
                                  weights.values};
      return made.fields.add(CHIMAP_ROW_SCORES,
                             place_sites(species, read_table(table), {}, host.execution).principal);
    }
    if (!fit->takes_tables) {
      throw Refusal(
          "a table is projected on the result of chimap_ca, chimap_cca or chimap_bootstrap, and "
          "new rows also on that of chimap_dca");
    }
    const FitView fitted = view_of(*fit->fit);
    const TableView view = read_table(table);
    add_projection(made, fitted, of_columns,
                   Projector(fitted, of_columns).place(view, {}, host.execution));
  });
}

}  // namespace

chimap_status chimap_ca(const chimap_table* table, const chimap_options* options,
                        const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    add_ordination(made, ca(view, read_options(options), host.execution));
    made.takes_tables = true;
  });
}

chimap_status chimap_ca_batch(const chimap_table* first, int64_t count, int64_t stride,
                              const chimap_options* options, const chimap_execution* execution,
                              chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    StackView stack{read_table(first), in_range(count, 0, most_things, "count"), stride};
    if (stack.first.sparse()) throw Refusal("the tables of a batch must be dense");
    if (stride == 0) stack.stride = stack.first.rows * stack.first.columns;
    check_extent(static_cast<double>(count) * std::abs(static_cast<double>(stack.stride)),
                 "the batch");
    add_batch(made.fields, ca_batch(stack, read_options(options), host.execution));
    host.finish(count);
  });
}

chimap_status chimap_project_rows(const chimap_result* fit, const chimap_table* table,
                                  const chimap_execution* execution, chimap_result** result) {
  return place(fit, table, false, execution, result);
}

chimap_status chimap_project_columns(const chimap_result* fit, const chimap_table* table,
                                     const chimap_execution* execution, chimap_result** result) {
  return place(fit, table, true, execution, result);
}

chimap_status chimap_distances(const chimap_table* table, const chimap_distance_options* options,
                               const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    const chimap_distance_options given = read_struct(options, "options");
    const DistanceOptions own{
        static_cast<Metric>(in_range(given.metric, 0, CHIMAP_BRAY_CURTIS, "options.metric")),
        given.of_columns != 0,
        given.power == 0.0                                    ? 1.0
        : given.power == static_cast<double>(CHIMAP_PRESENCE) ? 0.0
                                                              : given.power,
        read_gamma(given.method, given.gamma,
                   given.metric == CHIMAP_CHI_SQUARE ? CHIMAP_CA_BLEND : CHIMAP_CA),
        given.allow_negative != 0,
        given.square != 0};
    Distances found = distances(view, own, host.execution);
    const Index points = own.of_columns ? view.columns : view.rows;
    const Extents extents =
        own.square ? Extents{1, points, points} : Extents{1, found.values.size(), 1};
    made.fields.add(CHIMAP_DISTANCES, std::move(found.values), extents);
    made.fields.add(own.of_columns ? CHIMAP_EMPTY_COLUMNS : CHIMAP_EMPTY_ROWS, found.empty);
  });
}
