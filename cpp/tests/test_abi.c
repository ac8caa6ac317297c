/* The C ABI refuses what it cannot use with a code and a message, and leaves no result. */
#include <math.h>
#include <string.h>

#include "abi_calls.h"

static void expect(const Arguments* a, chimap_status status, const char* words, int line) {
  chimap_result* result = (chimap_result*)&function;
  check(call(function, a, &result) == status, "the status", line);
  check((result != NULL) == (status == CHIMAP_OK), "a result only on success", line);
  check(strstr(chimap_last_error(), words) != NULL, words, line);
  chimap_free(result);
}

/* Makes a change to the valid arguments of the functions from `first` to `last`. */
#define TRY(first, last, sparse, change, status, words)                    \
  for (function = first; function <= last; ++function) {                   \
    Arguments a = valid(sparse && function != BATCH);                      \
    change;                                                                \
    if (!sparse || function != BATCH) expect(&a, status, words, __LINE__); \
  }
#define REFUSED(first, last, change, words) TRY(first, last, 0, change, CHIMAP_BAD_ARGUMENT, words)

static void null_pointers(void) {
  chimap_result* result;
  chimap_array array;
  const Arguments good = valid(0);
  for (function = 0; function < N_FUNCTIONS; ++function) {
    CHECK(call(function, &good, NULL) == CHIMAP_BAD_ARGUMENT);
  }
  CHECK(chimap_ca(NULL, NULL, NULL, &result) == CHIMAP_BAD_ARGUMENT);
  CHECK(chimap_cca(&good.table, NULL, NULL, NULL, &result) == CHIMAP_BAD_ARGUMENT);
  CHECK(chimap_mca(NULL, NULL, NULL, &result) == CHIMAP_BAD_ARGUMENT);
  CHECK(chimap_get(NULL, CHIMAP_INERTIAS, &array) == CHIMAP_BAD_ARGUMENT && array.rows == 0);
  CHECK(chimap_get(good.fit, CHIMAP_INERTIAS, NULL) == CHIMAP_BAD_ARGUMENT);
  CHECK(isnan(chimap_number(NULL, CHIMAP_TOTAL_INERTIA)));
  chimap_last_error_place(NULL, NULL, NULL);
  chimap_free(NULL);

  REFUSED(CA, ANOVA, a.table.values = NULL, "table.values is a null pointer");
  REFUSED(ROWS, COLUMNS, a.fit = NULL, "the fit is a null pointer");
  REFUSED(CA, CA, a.options.n_subset_rows = 2, "subset_rows is a null pointer");
  REFUSED(CCA, ANOVA, a.design.values = NULL, "design.values");
  REFUSED(CCA, ANOVA, a.design.n_terms = 1, "design.term_sizes");
  REFUSED(MCA, ANSWERS, a.survey.codes = NULL, "survey.codes");
  REFUSED(MCA, JCA, a.survey.levels = NULL, "survey.levels");
  REFUSED(MCA, JCA, a.survey.n_excluded = 1, "survey.excluded");
  TRY(CA, ANOVA, 1, a.table.offsets = NULL, CHIMAP_BAD_ARGUMENT, "table.offsets");
  TRY(CA, ANOVA, 1, a.table.indices = NULL, CHIMAP_BAD_ARGUMENT, "table.indices");
}

static void bad_sizes_and_constants(void) {
  const int64_t huge = INT64_C(1) << 40, beyond[] = {3, 0};
  REFUSED(CA, ANOVA, a.table.size = 0, "table.size");
  REFUSED(CA, ANOVA, a.table.rows = 0, "table.rows");
  REFUSED(CA, ANOVA, a.table.columns = INT64_MIN, "table.columns");
  REFUSED(CA, ANOVA, a.table.rows = INT64_MAX, "table.rows");
  REFUSED(CA, ANOVA, a.table.rows = a.table.columns = huge, "larger than any memory");
  REFUSED(CA, ANOVA, (a.table.layout = CHIMAP_STRIDED, a.table.row_stride = INT64_MIN), "larger");
  REFUSED(CA, ANOVA, a.table.row_stride = 3, "CHIMAP_STRIDED");
  REFUSED(CA, ANOVA, a.table.indices = indices, "CHIMAP_CSR");
  REFUSED(CA, ANOVA, a.table.type = 10, "table.type");
  REFUSED(CA, ANOVA, a.table.layout = -1, "table.layout");
  REFUSED(CA, ANOVA, a.table.values = (const char*)cells + 1, "not aligned");
  REFUSED(CA, ANSWERS, a.execution.threads = -1, "execution.threads");
  REFUSED(CA, ANSWERS, a.execution.instruction_set = 4, "instruction_set");
  REFUSED(CA, ANSWERS, a.execution.dsyevd = abort, "both");
  REFUSED(CA, BATCH, a.options.n_axes = -2, "n_axes");
  REFUSED(CA, BATCH, a.options.solver = 4, "solver");
  REFUSED(CA, BATCH, a.options.gamma = 0.5, "CHIMAP_CA_BLEND");
  REFUSED(CA, BATCH, (a.options.method = CHIMAP_CA_BLEND, a.options.gamma = NAN), "gamma");
  REFUSED(BATCH, BATCH, a.count = -1, "count");
  REFUSED(BATCH, BATCH, a = valid(1), "dense");
  REFUSED(ROWS, COLUMNS, a.fit = a.survey_fit, "chimap_ca");
  REFUSED(ANSWERS, ANSWERS, a.survey_fit = a.fit, "chimap_mca");
  REFUSED(DISTANCES, DISTANCES, a.distances.metric = 2, "metric");
  REFUSED(TEST, BOOTSTRAP, a.draws.draws = -1, "draws");
  REFUSED(DCA, DCA, a.dca.segments = 9, "options.segments");
  REFUSED(DCA, DCA, a.dca.rescalings = -2, "options.rescalings");
  REFUSED(VARIABLES, VARIABLES, a.map.scores = NULL, "map.scores");
  REFUSED(VARIABLES, VARIABLES, a.map.n_axes = 0, "map.n_axes");
  REFUSED(VARIABLES, VARIABLES, a.variables.values = NULL, "variables.values");
  REFUSED(VARIABLES, VARIABLES, a.variables.rows = 3, "variables.rows");
  TRY(VARIABLES, VARIABLES, 0, a.variables.levels = levels, CHIMAP_BAD_INPUT, "row 2: variable 0");
  REFUSED(CLUSTER, CLUSTER, a.map.scores = NULL, "map.scores");
  REFUSED(CLUSTER, CLUSTER, a.cluster.n_clusters = -1, "options.n_clusters");
  REFUSED(CLASS_MCA, CLASS_MCA, a.count = 9, "n_members");
  REFUSED(CLASS_MCA, CLASS_MCA, a.mca.inertia = CHIMAP_BURT, "options.inertia");
  REFUSED(FAMD, MIXED_ROWS, a.group.numbers = NULL, "group.numbers");
  REFUSED(FAMD, MIXED_ROWS, a.group.n_questions = -1, "group.n_questions");
  REFUSED(FAMD, MFA, a.group.levels = NULL, "group.levels");
  REFUSED(MIXED_ROWS, MIXED_ROWS, a.mixed_fit = a.fit, "chimap_famd");
  /* Rows 1 and 3 of the map are both at (1, 3). */
  TRY(CLUSTER, CLUSTER, 0, a.cluster.n_clusters = 5, CHIMAP_BAD_INPUT, "number 3");
  TRY(CLASS_MCA, CLASS_MCA, 0, a.count = -2, CHIMAP_BAD_INPUT, "row 0: it is alone");
  TRY(FAMD, MFA, 0, a.group.codes = codes + 19, CHIMAP_BAD_INPUT, "column 1: it is constant");
  TRY(MFA, MIXED_ROWS, 0, a.table.rows = 3, CHIMAP_BAD_INPUT, "group 1 has 3 rows");
  TRY(MFA, MIXED_ROWS, 1, (void)0, CHIMAP_OK, "");
  TRY(MIXED_ROWS, MIXED_ROWS, 0, a.group.codes = codes + 4, CHIMAP_BAD_INPUT,
      "row 0, column 1: nobody");
  REFUSED(CCA, ANOVA, a.design.rows = 3, "design.rows");
  REFUSED(CCA, ANOVA, a.design.predictors = 0, "predictors");
  REFUSED(MCA, ANSWERS, a.survey.respondents = -8, "respondents");
  REFUSED(MCA, JCA, (a.survey.excluded = beyond, a.survey.n_excluded = 1), "excluded question");
  TRY(CA, ANOVA, 1, a.table.index_type = 0, CHIMAP_BAD_ARGUMENT, "index_type");

  TRY(CA, BATCH, 0, (a.options.n_axes = a.execution.threads = INT64_MAX), CHIMAP_OK, "");
  TRY(BATCH, BATCH, 0, a.count = 0, CHIMAP_OK, "");
  TRY(BATCH, BATCH, 0, a.count = huge, CHIMAP_NO_MEMORY, "needs");
  TRY(TEST, BOOTSTRAP, 0, a.draws.draws = huge, CHIMAP_NO_MEMORY, "needs");
  TRY(CA, CA, 1, a.table.columns = huge, CHIMAP_NO_MEMORY, "needs");
  TRY(DISTANCES, ANOVA, 1, a.table.columns = huge, CHIMAP_NO_MEMORY, "");
  TRY(ROWS, ROWS, 0, a.table.columns = 2, CHIMAP_BAD_INPUT, "needs the fitted table's 3");
}

static void bad_contents(void) {
  const int32_t outside[] = {0, 1, 2, 0, 3, 0, 1, 2, 0, 1, 2},
                negative[] = {-1, 1, 2, 0, 1, 0, 1, 2, 0, 1, 2};
  const int32_t falling[] = {0, 5, 3, 8, 11}, late[] = {1, 3, 5, 8, 11}, none[] = {0, 0, 0, 0, 0};
  const int64_t fewer[] = {2, 3, 2};
  double spoiled[24];
  int64_t row, column, table;
  TRY(CA, ANOVA, 1, (void)0, CHIMAP_OK, "");
  TRY(CA, ANOVA, 1, a.table.indices = outside, CHIMAP_BAD_INPUT, "row 1: the sparse index 3");
  TRY(CA, ANOVA, 1, a.table.indices = negative, CHIMAP_BAD_INPUT, "index -1");
  TRY(CA, ANOVA, 1, a.table.offsets = falling, CHIMAP_BAD_INPUT, "from 5 to 3");
  TRY(CA, ANOVA, 1, a.table.offsets = late, CHIMAP_BAD_INPUT, "starts at 1");
  TRY(CA, ANOVA, 1, a.table.entries = 10, CHIMAP_BAD_INPUT, "10 stored entries");
  TRY(CA, CA, 1, (a.table.offsets = none, a.table.entries = 0, a.table.values = NULL),
      CHIMAP_BAD_INPUT, "every cell is zero");
  TRY(MCA, JCA, 0, a.survey.levels = fewer, CHIMAP_BAD_INPUT, "row 4, column 0: the code 2");
  TRY(JCA, JCA, 0, a.mca.max_iterations = 1, CHIMAP_NOT_CONVERGED, "");

  memcpy(spoiled, cells, sizeof spoiled);
  spoiled[17] = NAN;
  TRY(BATCH, BATCH, 0, a.table.values = spoiled, CHIMAP_BAD_INPUT, "table 1, row 1, column 2");
  chimap_last_error_place(&row, &column, &table);
  CHECK(row == 1 && column == 2 && table == 1);
  TRY(ROWS, ANOVA, 0, a.table.values = spoiled + 12, CHIMAP_BAD_INPUT, "row 1, column 2");
}

static void structs_of_other_releases(void) {
  const Arguments good = valid(0);
  chimap_result* result;
  /* An older caller's struct ends sooner. It is on the heap, so that reading past it is caught. */
  const uint64_t older[2] = {sizeof older, 1};
  void* exact = memcpy(malloc(sizeof older), older, sizeof older);
  struct {
    chimap_options options;
    int64_t added;
  } newer = {.options = {.size = sizeof newer, .n_axes = 1}};
  CHECK(chimap_ca(&good.table, exact, NULL, &result) == CHIMAP_OK);
  CHECK(chimap_number(result, CHIMAP_N_AXES) == 1);
  chimap_free(result);
  free(exact);
  CHECK(chimap_ca(&good.table, &newer.options, NULL, &result) == CHIMAP_OK);
  chimap_free(result);
  newer.added = 1;
  CHECK(chimap_ca(&good.table, &newer.options, NULL, &result) == CHIMAP_BAD_ARGUMENT);
}

static void every_field_of_every_result(void) {
  const Arguments good = valid(0);
  for (function = 0; function < N_FUNCTIONS; ++function) {
    chimap_result* result;
    int found = 0;
    CHECK(call(function, &good, &result) == CHIMAP_OK);
    for (chimap_field field = -1; field < 1100; ++field) {
      chimap_array array;
      const chimap_status status = chimap_get(result, field, &array);
      CHECK(status == CHIMAP_OK || (status == CHIMAP_NO_SUCH_FIELD && array.layers == 0));
      for (int64_t k = 0; k < array.layers * array.rows * array.columns; ++k, ++found) {
        const int has_codes =
            field == CHIMAP_CATEGORY_LEVELS || field == CHIMAP_PARAGONS || field == CHIMAP_SPECIFIC;
        CHECK(array.values ? isfinite(array.values[k]) : array.integers[k] >= -3 * has_codes);
      }
    }
    CHECK(found > 0);
    chimap_free(result);
  }
  CHECK(isnan(chimap_number(good.fit, CHIMAP_ROW_MASSES)));
}

static int stop_now(void* calls) { return ++*(int*)calls; }

int main(void) {
  int calls = 0;
  null_pointers();
  bad_sizes_and_constants();
  bad_contents();
  structs_of_other_releases();
  every_field_of_every_result();
  TRY(CA, MIXED_ROWS, 0, (a.execution.should_stop = stop_now, a.execution.user_data = &calls),
      CHIMAP_CANCELLED, "cancelled");
  CHECK(calls == N_FUNCTIONS);
  return 0;
}
