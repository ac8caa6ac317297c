/* One valid call of each function of the C ABI, for tests to spoil in one way at a time. */
#ifndef CHIMAP_TESTS_ABI_CALLS_H
#define CHIMAP_TESTS_ABI_CALLS_H

#include <chimap/chimap.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check((condition) != 0, #condition, __LINE__)

enum Function {
  CA,
  BATCH,
  ROWS,
  COLUMNS,
  DISTANCES,
  DCA,
  TEST,
  BOOTSTRAP,
  CCA,
  RESIDUAL,
  ANOVA,
  MCA,
  JCA,
  ANSWERS,
  VARIABLES,
  CLUSTER,
  CLASS_MCA,
  FAMD,
  MFA,
  MIXED_ROWS,
  N_FUNCTIONS
};

static int function; /* The one under test. */

static void check(int holds, const char* text, int line) {
  if (holds) return;
  printf("line %d, function %d: %s; the last error was: %s\n", line, function, text,
         chimap_last_error());
  exit(1);
}

/* Two tables for a batch; the first is also given sparse. */
static const double cells[] = {8, 2, 1, 3, 7, 0, 1, 3, 9, 4, 4, 4,
                               1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 1, 5};
static const double entries[] = {8, 2, 1, 3, 7, 1, 3, 9, 4, 4, 4};
static const int32_t indices[] = {0, 1, 2, 0, 1, 0, 1, 2, 0, 1, 2}, offsets[] = {0, 3, 5, 8, 11};
static const double depths[] = {1, 2, 3, 5};
static const int32_t codes[] = {0, 0, 1, 1, 2, 2, 0, 1, 0, 0, 1, 1,
                                2, 2, 1, 2, 0, 0, 0, 1, 1, 1, 1, 0};
static const int64_t levels[] = {3, 3, 2}, members[] = {0, 2, 3, 5, 6};

typedef struct {
  chimap_table table;
  chimap_options options;
  chimap_design design;
  chimap_survey survey;
  chimap_mca_options mca;
  chimap_distance_options distances;
  chimap_dca_options dca;
  chimap_map map;
  chimap_variables variables;
  chimap_resampling draws;
  chimap_execution execution;
  chimap_cluster_options cluster;
  chimap_group group;
  int64_t count;
  const chimap_result *fit, *survey_fit, *mixed_fit;
} Arguments;

static chimap_status call(int which, const Arguments* a, chimap_result** result) {
  const chimap_execution* how = &a->execution;
  const chimap_group counts = {.size = sizeof counts, .counts = &a->table};
  const chimap_group* groups[] = {&a->group, &counts};
  const chimap_mixed mixed = {sizeof mixed, 4, groups, which == FAMD ? 1 : 2, NULL, 0};
  switch (which) {
    case CLUSTER:
      return chimap_cluster(&a->map, &a->cluster, how, result);
    case CLASS_MCA:
      return chimap_class_mca(&a->survey, members, a->count + 3, &a->mca, how, result);
    case FAMD:
      return chimap_famd(&mixed, &a->mca, how, result);
    case MFA:
      return chimap_mfa(&mixed, &a->mca, how, result);
    case MIXED_ROWS:
      return chimap_project_mixed(a->mixed_fit, &mixed, 0, how, result);
    case CA:
      return chimap_ca(&a->table, &a->options, how, result);
    case BATCH:
      return chimap_ca_batch(&a->table, a->count, 0, &a->options, how, result);
    case ROWS:
      return chimap_project_rows(a->fit, &a->table, how, result);
    case COLUMNS:
      return chimap_project_columns(a->fit, &a->table, how, result);
    case DISTANCES:
      return chimap_distances(&a->table, &a->distances, how, result);
    case DCA:
      return chimap_dca(&a->table, &a->dca, how, result);
    case VARIABLES:
      return chimap_fit_variables(&a->map, &a->variables, &a->draws, how, result);
    case TEST:
      return chimap_permutation_test(&a->table, &a->draws, how, result);
    case BOOTSTRAP:
      return chimap_bootstrap(&a->table, &a->options, &a->draws, how, result);
    case CCA:
      return chimap_cca(&a->table, &a->design, &a->options, how, result);
    case RESIDUAL:
      return chimap_cca_residual(&a->table, &a->design, &a->options, how, result);
    case ANOVA:
      return chimap_anova(&a->table, &a->design, &a->draws, how, result);
    case MCA:
      return chimap_mca(&a->survey, &a->mca, how, result);
    case JCA:
      return chimap_jca(&a->survey, &a->mca, how, result);
    default:
      return chimap_project_answers(a->survey_fit, &a->survey, 0, how, result);
  }
}

static Arguments valid(int sparse) {
  static chimap_result *fit, *survey_fit, *mixed_fit;
  Arguments a = {.table = {.size = sizeof a.table, .rows = 4, .columns = 3, .values = cells},
                 .options = {.size = sizeof a.options},
                 .design = {.size = sizeof a.design, .rows = 4, .values = depths, .predictors = 1},
                 .survey = {.size = sizeof a.survey,
                            .respondents = 8,
                            .questions = 3,
                            .codes = codes,
                            .levels = levels},
                 .mca = {.size = sizeof a.mca, .n_axes = 1},
                 .distances = {.size = sizeof a.distances},
                 .dca = {.size = sizeof a.dca, .downweight = 1},
                 .map = {.size = sizeof a.map, .rows = 4, .n_axes = 2, .scores = cells},
                 .variables = {.size = sizeof a.variables, .rows = 4, .count = 1, .values = depths},
                 .draws = {.size = sizeof a.draws, .draws = 5},
                 .execution = {.size = sizeof a.execution},
                 .cluster = {.size = sizeof a.cluster},
                 .group = {sizeof a.group, 1, depths, 1, codes, levels, NULL},
                 .count = 2};
  if (fit == NULL)
    CHECK(call(CA, &a, &fit) == CHIMAP_OK && call(MCA, &a, &survey_fit) == CHIMAP_OK);
  if (mixed_fit == NULL) CHECK(call(MFA, &a, &mixed_fit) == CHIMAP_OK);
  a.mixed_fit = mixed_fit;
  a.fit = fit;
  a.survey_fit = survey_fit;
  if (sparse) {
    const chimap_table table = {.size = sizeof table,
                                .rows = 4,
                                .columns = 3,
                                .values = entries,
                                .layout = CHIMAP_CSR,
                                .offsets = offsets,
                                .indices = indices,
                                .entries = 11,
                                .index_type = CHIMAP_INT32};
    a.table = table;
  }
  return a;
}

#endif
