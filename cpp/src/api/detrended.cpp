// The C ABI of detrended CA.
#include "api/result.hpp"
#include "core/dca.hpp"

using namespace chimap;
using namespace chimap::api;

chimap_status chimap_dca(const chimap_table* table, const chimap_dca_options* options,
                         const chimap_execution* execution, chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    const chimap_dca_options given = read_struct(options, "options");
    DetrendedOptions own;
    if (given.segments != 0) own.segments = in_range(given.segments, 10, 46, "options.segments");
    if (in_range(given.rescalings, CHIMAP_NO_RESCALING, 1000, "options.rescalings") != 0) {
      own.rescalings = std::max<Index>(given.rescalings, 0);
    }
    own.shortest = given.shortest;
    own.downweight = given.downweight != 0;
    own.allow_empty = given.refuse_empty == 0;
    Detrended fit = dca(view, own, host.execution);
    Fields& fields = made.fields;
    fields.add_integer(CHIMAP_N_AXES, fit.n_axes);
    fields.add_number(CHIMAP_TOTAL_INERTIA, fit.total_inertia);
    fields.add_number(CHIMAP_GRAND_TOTAL, fit.grand_total);
    fields.add_integer(CHIMAP_GROUPS, fit.groups);
    fields.add(CHIMAP_ROW_MASSES, std::move(fit.row_masses));
    fields.add(CHIMAP_COLUMN_MASSES, std::move(fit.column_masses));
    fields.add(CHIMAP_EMPTY_ROWS, fit.empty_rows);
    fields.add(CHIMAP_EMPTY_COLUMNS, fit.empty_columns);
    fields.add(CHIMAP_ROW_SCORES, std::move(fit.row_scores));
    fields.add(CHIMAP_COLUMN_SCORES, std::move(fit.column_scores));
    fields.add(CHIMAP_ORIGIN, std::move(fit.origin));
    fields.add(CHIMAP_LENGTHS, std::move(fit.lengths));
    fields.add(CHIMAP_EIGENVALUES, std::move(fit.eigenvalues));
    fields.add(CHIMAP_ADDITIVE_INERTIAS, std::move(fit.additive_inertias));
    fields.add(CHIMAP_DECORANA_VALUES, std::move(fit.decorana_values));
    fields.add(CHIMAP_COLUMN_WEIGHTS, std::move(fit.column_weights));
  });
}
