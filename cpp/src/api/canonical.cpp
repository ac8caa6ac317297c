// The C ABI of canonical CA.
#include "api/result.hpp"

using namespace chimap;
using namespace chimap::api;

chimap_status chimap_cca(const chimap_table* table, const chimap_design* design,
                         const chimap_options* options, const chimap_execution* execution,
                         chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    const Options own = read_options(options);
    Constrained fit = cca(view, read_design(design, view).design, own, host.execution);
    Fields& fields = made.fields;
    fields.add_number(CHIMAP_CONDITIONAL_INERTIA, fit.conditional_inertia);
    fields.add_number(CHIMAP_CONSTRAINED_INERTIA,
                      std::exchange(fit.constrained.total_inertia, fit.total_inertia));
    fields.add_number(CHIMAP_RESIDUAL_INERTIA, fit.residual_inertia);
    fields.add_integer(CHIMAP_CONDITIONAL_DF, fit.conditional_df);
    fields.add_integer(CHIMAP_CONSTRAINED_DF, fit.constrained_df);
    fields.add_integer(CHIMAP_RESIDUAL_DF, fit.residual_df);
    fields.add(CHIMAP_SITE_SCORES, std::move(fit.site_scores));
    fields.add(CHIMAP_BIPLOT, std::move(fit.biplot));
    fields.add(CHIMAP_VIF, std::move(fit.vif));
    fields.add(CHIMAP_MEANS, std::move(fit.means));
    fields.add(CHIMAP_SCORE_SLOPES, std::move(fit.score_slopes));
    fields.add(CHIMAP_COVARIATE_SLOPES, std::move(fit.covariate_slopes));
    add_ordination(made, std::move(fit.constrained));
    made.takes_tables = true;
  });
}

chimap_status chimap_cca_residual(const chimap_table* table, const chimap_design* design,
                                  const chimap_options* options, const chimap_execution* execution,
                                  chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const TableView view = read_table(table);
    const Design variables = read_design(design, view).design;
    add_ordination(made, cca_residual(view, variables, read_options(options), host.execution));
  });
}
