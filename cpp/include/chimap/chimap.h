/* chimap: correspondence analysis, as a C99 library. docs/embedding.md is the manual.
 *
 * Structs. Set `size` to the struct's sizeof, and leave what you do not need at zero, which is
 * always the default:  chimap_options options = {.size = sizeof options, .n_axes = 2};
 * A null pointer to options or to an execution means all the defaults. Later releases only add
 * members at the end, so a program keeps working without being compiled again.
 *
 * Memory. Input is borrowed for the length of a call, and never written to. A result owns its
 * numbers until chimap_free().
 *
 * Threads. Any function may run on many threads at once, also on the same input or result, except
 * that a result must not be freed while it is in use. */
#ifndef CHIMAP_CHIMAP_H
#define CHIMAP_CHIMAP_H

#include <stddef.h>
#include <stdint.h>

#define CHIMAP_VERSION_MAJOR 0
#define CHIMAP_VERSION_MINOR 1
#define CHIMAP_VERSION_PATCH 0

#ifndef CHIMAP_API
#if defined(CHIMAP_BUILDS_DLL)
#define CHIMAP_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define CHIMAP_API __attribute__((visibility("default")))
#else
#define CHIMAP_API
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The release of the library that was loaded, such as "0.1.0". */
CHIMAP_API const char* chimap_version(void);

/* ---- Errors ---- */

typedef int32_t chimap_status;
enum {
  CHIMAP_OK = 0,
  CHIMAP_BAD_ARGUMENT = 1,  /* A null pointer, an impossible size or an unknown constant. */
  CHIMAP_BAD_INPUT = 2,     /* The data cannot be analysed in this way. */
  CHIMAP_NO_MEMORY = 3,     /* It ran out, or would have. */
  CHIMAP_NOT_CONVERGED = 4, /* A solver did not reach its accuracy. */
  CHIMAP_CANCELLED = 5,     /* should_stop asked for it. */
  CHIMAP_NO_SUCH_FIELD = 6, /* This kind of result does not have the field. */
  CHIMAP_INTERNAL_ERROR = 7
};

/* The place, cause and remedy of this thread's last failure. Valid until its next one. */
CHIMAP_API const char* chimap_last_error(void);
/* That place, counted from 0, with -1 for what does not apply. Any pointer may be null. */
CHIMAP_API void chimap_last_error_place(int64_t* row, int64_t* column, int64_t* table);

/* ---- Tables ---- */

enum {
  CHIMAP_ROW_MAJOR = 0,
  CHIMAP_COLUMN_MAJOR = 1,
  CHIMAP_STRIDED = 2,
  CHIMAP_CSR = 3,
  CHIMAP_CSC = 4
};
enum {
  CHIMAP_FLOAT64 = 0,
  CHIMAP_FLOAT32 = 1,
  CHIMAP_INT64 = 2,
  CHIMAP_INT32 = 3,
  CHIMAP_INT16 = 4,
  CHIMAP_INT8 = 5,
  CHIMAP_UINT64 = 6,
  CHIMAP_UINT32 = 7,
  CHIMAP_UINT16 = 8,
  CHIMAP_UINT8 = 9
};

typedef struct chimap_table {
  uint64_t size;
  int64_t rows;
  int64_t columns;
  const void* values;
  int64_t type;   /* Of the values: CHIMAP_FLOAT64... */
  int64_t layout; /* CHIMAP_ROW_MAJOR... */
  /* CHIMAP_STRIDED: cell (i, j) is values[i * row_stride + j * column_stride]. */
  int64_t row_stride;
  int64_t column_stride;
  /* Row k of CHIMAP_CSR, or column k of CHIMAP_CSC, has the entries from offsets[k] up to
   * offsets[k + 1]. They may be unsorted, repeated or zero, and repeated ones add up. */
  const void* offsets;
  const void* indices;
  int64_t entries;    /* The length of `values` and of `indices`. */
  int64_t index_type; /* Of both: CHIMAP_INT32 or CHIMAP_INT64. It has no default. */
} chimap_table;

/* ---- How a call runs ---- */

enum { CHIMAP_FASTEST = 0, CHIMAP_BASELINE = 1, CHIMAP_AVX2 = 2, CHIMAP_AVX512 = 3 };

/* Cast a LAPACK routine to this. It must take 32-bit integers, by the Fortran convention. */
typedef void (*chimap_routine)(void);

typedef struct chimap_execution {
  uint64_t size;
  /* The most to use. 0 is CHIMAP_NUM_THREADS, else OMP_NUM_THREADS, else the usable cores. */
  int64_t threads;
  /* Both run on the calling thread: at the start, and then about ten times a second. Progress
   * counts draws or the tables of a batch, and is also reported once at their end. */
  int (*should_stop)(void* user_data); /* Anything but 0 cancels. */
  void (*on_progress)(void* user_data, int64_t done, int64_t total);
  void* user_data;
  chimap_routine dsyevd;   /* Allowed beside dgesdd, but not called. */
  chimap_routine dgesdd;   /* Large SVDs use it, perhaps on several threads at once. */
  int64_t instruction_set; /* The widest to use, if the processor has it: CHIMAP_FASTEST... */
} chimap_execution;

/* ---- Results ---- */

typedef struct chimap_result chimap_result;

/* Element (l, i, j) is at [(l * rows + i) * columns + j] of `values`, or else of `integers`. A
 * number is 1 x 1 x 1, and a vector has one column. There is a layer for each table of a batch. */
typedef struct chimap_array {
  const double* values;
  const int64_t* integers;
  int64_t layers;
  int64_t rows;
  int64_t columns;
} chimap_array;

/* Those marked # are integers. */
typedef int32_t chimap_field;
enum {
  /* Of every ordination. In a batch, a table has zeros beyond its own number of axes. */
  CHIMAP_N_AXES = 1, /* # Only axes with inertia count, so it may be less than was asked. */
  CHIMAP_SINGULAR_VALUES = 2,
  CHIMAP_INERTIAS = 3,
  CHIMAP_TOTAL_INERTIA = 4,
  CHIMAP_GRAND_TOTAL = 5,
  CHIMAP_COMPLETE = 6,              /* # 1 if no axis with inertia was left out. */
  CHIMAP_GROUPS = 7,                /* # Above 1, the table is disconnected. */
  CHIMAP_SOLVER_USED = 8,           /* # CHIMAP_SVD... */
  CHIMAP_ITERATIONS = 9,            /* # Of the Lanczos solver. */
  CHIMAP_SOLVER_RESIDUAL = 10,      /* Likewise. */
  CHIMAP_INSTRUCTION_SET_USED = 11, /* # CHIMAP_BASELINE... */
  CHIMAP_THREADS_USED = 12,         /* # */
  CHIMAP_TAU = 13,                  /* Goodman and Kruskal's, for non-symmetric CA. */

  /* Of the rows, as vectors or as points by axes. An empty point has mass 0 and NaN coordinates. */
  CHIMAP_ROW_MASSES = 100,
  CHIMAP_ROW_INERTIAS = 101,
  CHIMAP_ROW_DISTANCES = 102, /* To the centroid. */
  CHIMAP_ROW_PRINCIPAL = 103,
  CHIMAP_ROW_STANDARD = 104,
  CHIMAP_ROW_CONTRIBUTION_COORDINATES = 105,
  CHIMAP_ROW_CONTRIBUTIONS = 106,
  CHIMAP_ROW_COS2 = 107,
  CHIMAP_ROW_REPLICATES = 108,  /* Of a bootstrap: draws by points by axes. */
  CHIMAP_ROW_COVARIANCES = 109, /* Of a bootstrap: points by axes by axes. */
  CHIMAP_EMPTY_ROWS = 110,      /* # Their positions; not for a batch or a projection. */

  /* Likewise of the columns. */
  CHIMAP_COLUMN_MASSES = 200,
  CHIMAP_COLUMN_INERTIAS = 201,
  CHIMAP_COLUMN_DISTANCES = 202,
  CHIMAP_COLUMN_PRINCIPAL = 203,
  CHIMAP_COLUMN_STANDARD = 204,
  CHIMAP_COLUMN_CONTRIBUTION_COORDINATES = 205,
  CHIMAP_COLUMN_CONTRIBUTIONS = 206,
  CHIMAP_COLUMN_COS2 = 207,
  CHIMAP_COLUMN_REPLICATES = 208,
  CHIMAP_COLUMN_COVARIANCES = 209,
  CHIMAP_EMPTY_COLUMNS = 210,

  /* Of chimap_cca(), whose axes are the constrained ones, and whose total is the table's. */
  CHIMAP_CONDITIONAL_INERTIA = 300,
  CHIMAP_CONSTRAINED_INERTIA = 301,
  CHIMAP_RESIDUAL_INERTIA = 302, /* Also of chimap_anova(). */
  CHIMAP_CONDITIONAL_DF = 303,   /* # */
  CHIMAP_CONSTRAINED_DF = 304,   /* # */
  CHIMAP_RESIDUAL_DF = 305,      /* # Also of chimap_anova(). */
  CHIMAP_SITE_SCORES = 306,      /* Weighted averages; CHIMAP_ROW_STANDARD has the fitted ones. */
  CHIMAP_BIPLOT = 307,           /* Variables by axes. */
  CHIMAP_VIF = 308,              /* Of each variable; NaN if it is aliased. */
  CHIMAP_MEANS = 309,            /* Of each variable. */
  /* Variables by axes. A new site's variables less their means, times the first, are its fitted
   * scores; times the second, what to take off its projected standard coordinates. */
  CHIMAP_SCORE_SLOPES = 310,
  CHIMAP_COVARIATE_SLOPES = 311,

  /* Of chimap_mca() and chimap_jca(), whose columns are the categories that somebody chose. */
  CHIMAP_CATEGORY_QUESTIONS = 400, /* # */
  CHIMAP_CATEGORY_LEVELS = 401,    /* # -1 is "no answer". */
  CHIMAP_ETA2 = 402,               /* Questions by axes. */
  /* Of chimap_jca() only: the share of the inertia between different questions that all the axes
   * explain. A row of its CHIMAP_COLUMN_COS2 adds up to the same share for that category. */
  CHIMAP_EXPLAINED_TOGETHER = 403,

  CHIMAP_DISTANCES = 500,

  /* An element for each test. */
  CHIMAP_STATISTICS = 600, /* n times an inertia; F for anova; R^2 for fitted variables. */
  CHIMAP_PVALUES = 601,
  CHIMAP_NULL_DISTRIBUTION = 602, /* Draws by tests: the statistic, or anova's inertia. */
  CHIMAP_TEST_INERTIAS = 603,     /* Of chimap_anova(), like the next two. */
  CHIMAP_TEST_DF = 604,           /* # */
  CHIMAP_EXACT = 605,             /* # 1 if the draws were all the other orderings. */
  CHIMAP_ADJUSTED_PVALUES = 606,  /* Of chimap_fit_variables(), for the number of variables. */

  /* Of chimap_dca(), which also has the masses, the empty points, the totals and the groups. Each
   * has four axes, of which those beyond CHIMAP_N_AXES are 0. */
  CHIMAP_ROW_SCORES = 700,
  CHIMAP_COLUMN_SCORES = 701,
  CHIMAP_ORIGIN = 702, /* The weighted mean of the scores. */
  CHIMAP_LENGTHS = 703,
  CHIMAP_EIGENVALUES = 704,
  CHIMAP_ADDITIVE_INERTIAS = 705,
  CHIMAP_DECORANA_VALUES = 706,
  CHIMAP_COLUMN_WEIGHTS = 707, /* Of each column, by downweighting; 0 for an empty one. */

  /* Of chimap_fit_variables(). */
  CHIMAP_ARROWS = 800,    /* Variables by axes, of length 1; NaN for a factor. */
  CHIMAP_CENTROIDS = 801, /* Each level of each factor in turn, by axes. */

  /* Of chimap_famd() and chimap_mfa(), which have a column for each number, each category that
   * somebody chose, and each column of counts. CHIMAP_CATEGORY_LEVELS says which it is. */
  CHIMAP_COLUMN_GROUPS = 900,    /* # */
  CHIMAP_COLUMN_VARIABLES = 901, /* # */
  CHIMAP_GROUP_WEIGHTS = 902,    /* 1 over each group's own first inertia; 1 in FAMD. */
  CHIMAP_PARTIAL_ROWS = 903,     /* Of MFA: groups by rows by axes. */

  /* Of chimap_cluster(), which also has the CHIMAP_ITERATIONS of k-means. */
  CHIMAP_ASSIGNMENTS = 1000, /* # From 0, along the first axis; -1 for a row without weight. */
  CHIMAP_CENTERS = 1001,     /* Clusters by axes. */
  CHIMAP_CLUSTER_MASSES = 1002,
  CHIMAP_CLUSTER_INERTIAS = 1003, /* Within each. */
  CHIMAP_LOSSES = 1004,           /* Of inertia, by each merge; the largest first. */
  /* Merges by 4, as in SciPy: two nodes, the height, and the leaves below. The n rows with a weight
   * are the leaves, and merge k makes node n + k. */
  CHIMAP_LINKAGE = 1005,
  CHIMAP_PARAGONS = 1006, /* # Clusters by 5: the rows nearest the centre, padded with -1. */
  CHIMAP_SPECIFIC = 1007, /* # Likewise those farthest from the nearest other centre. */
  CHIMAP_PROPOSED_CLUSTERS = 1008, /* # */
  CHIMAP_CONVERGED = 1009          /* # 0 if k-means reached its limit. */
};

/* Lends out a field, which lives as long as the result. On failure, `array` is all zeros. */
CHIMAP_API chimap_status chimap_get(const chimap_result* result, chimap_field field,
                                    chimap_array* array);
/* A field that is a single number or integer; NaN, with an error message, for any other. */
CHIMAP_API double chimap_number(const chimap_result* result, chimap_field field);
/* Takes null too. */
CHIMAP_API void chimap_free(chimap_result* result);

/* Every function below sets *result to a new result, or to null if it fails. */

/* ---- Simple CA ---- */

enum {
  CHIMAP_CA = 0,
  CHIMAP_CA_RAW = 1,
  CHIMAP_CA_BLEND = 2,  /* Row i weighs gamma * mass + (1 - gamma) / rows. */
  CHIMAP_NSCA_ROWS = 3, /* Non-symmetric: the rows predict the columns. */
  CHIMAP_NSCA_COLUMNS = 4,
  CHIMAP_LRA = 5, /* Log-ratio analysis, of positive cells. */
  CHIMAP_LRA_UNWEIGHTED = 6,
  CHIMAP_FREEMAN_TUKEY = 7 /* Of Freeman-Tukey residuals. They depend on the unit: pass counts. */
};
enum { CHIMAP_AUTO = 0, CHIMAP_SVD = 1, CHIMAP_GRAM = 2, CHIMAP_LANCZOS = 3 };
enum { CHIMAP_ALL_AXES = -1 };

typedef struct chimap_options {
  uint64_t size;
  int64_t n_axes; /* The most, or CHIMAP_ALL_AXES. 0 is all up to 5 million cells, else 10. */
  int64_t method; /* CHIMAP_CA... */
  double gamma;   /* For CHIMAP_CA_BLEND: from 0 (raw data) to 1 (CA). */
  int64_t solver; /* CHIMAP_AUTO... */
  int64_t allow_negative;
  int64_t refuse_empty; /* Fail on a row or column of zeros. */
  /* Analyse only these positions, with the margins of the whole table. */
  const int64_t* subset_rows;
  int64_t n_subset_rows;
  const int64_t* subset_columns;
  int64_t n_subset_columns;
  double power; /* Of each cell, for the first three methods; 0 is 1. */
  /* Lets the Lanczos solver stop at this residual, from 1e-12 to 0.1; 0 is full accuracy. */
  double tolerance;
} chimap_options;

CHIMAP_API chimap_status chimap_ca(const chimap_table* table, const chimap_options* options,
                                   const chimap_execution* execution, chimap_result** result);

/* `count` dense tables like `first`, `stride` cells apart; 0 is rows * columns. The options may
 * have no subsets or non-symmetric method. */
CHIMAP_API chimap_status chimap_ca_batch(const chimap_table* first, int64_t count, int64_t stride,
                                         const chimap_options* options,
                                         const chimap_execution* execution, chimap_result** result);

/* Places supplementary points on the axes of chimap_ca(), chimap_cca() or chimap_bootstrap(). The
 * new table has all the columns of the fitted one, or for new columns all its rows. Counts where
 * the fitted table had none are left out. The result has the fields of that side, with masses of 0.
 */
CHIMAP_API chimap_status chimap_project_rows(const chimap_result* fit, const chimap_table* table,
                                             const chimap_execution* execution,
                                             chimap_result** result);
CHIMAP_API chimap_status chimap_project_columns(const chimap_result* fit, const chimap_table* table,
                                                const chimap_execution* execution,
                                                chimap_result** result);

/* ---- Detrended CA ---- */

enum { CHIMAP_NO_RESCALING = -1 };

typedef struct chimap_dca_options {
  uint64_t size;
  int64_t segments;   /* From 10 to 46; 0 is 26. */
  int64_t rescalings; /* 0 is 4; or CHIMAP_NO_RESCALING. */
  double shortest;    /* A shorter axis is not rescaled. */
  int64_t downweight; /* Rare columns. */
  int64_t refuse_empty;
} chimap_dca_options;

/* chimap_project_rows() gives the CHIMAP_ROW_SCORES of new rows. */
CHIMAP_API chimap_status chimap_dca(const chimap_table* table, const chimap_dca_options* options,
                                    const chimap_execution* execution, chimap_result** result);

/* ---- Canonical CA ---- */

/* The variables of the table's rows, covariates first, and without an intercept. Give a categorical
 * one as columns of 0 and 1, for every level but one. */
typedef struct chimap_design {
  uint64_t size;
  int64_t rows;
  const double* values; /* Variable v of row i is values[v * rows + i]. */
  int64_t predictors;
  int64_t covariates;
  /* For tests by term: how many predictors each has. Without it, each is a term. */
  const int64_t* term_sizes;
  int64_t n_terms;
} chimap_design;

/* The axes of what the predictors explain, and of what no variable does. The options may have no
 * subsets, and no method but CHIMAP_CA. */
CHIMAP_API chimap_status chimap_cca(const chimap_table* table, const chimap_design* design,
                                    const chimap_options* options,
                                    const chimap_execution* execution, chimap_result** result);
CHIMAP_API chimap_status chimap_cca_residual(const chimap_table* table, const chimap_design* design,
                                             const chimap_options* options,
                                             const chimap_execution* execution,
                                             chimap_result** result);

/* ---- Multiple and joint CA ---- */

typedef struct chimap_survey {
  uint64_t size;
  int64_t respondents;
  int64_t questions;
  /* Respondent i's answer to question q is codes[q * respondents + i]: from 0 to levels[q] - 1, or
   * -1 for no answer, which is a category like the others. */
  const int32_t* codes;
  const int64_t* levels;
  const double* weights; /* Of the respondents; null for equal ones. */
  /* Categories to leave out while the margins stay: pairs of a question and a code. */
  const int64_t* excluded;
  int64_t n_excluded; /* Pairs. */
} chimap_survey;

enum { CHIMAP_INDICATOR = 0, CHIMAP_BURT = 1, CHIMAP_BENZECRI = 2, CHIMAP_GREENACRE = 3 };

typedef struct chimap_mca_options {
  uint64_t size;
  int64_t n_axes;         /* As in chimap_options; but for joint CA, 0 is 2. */
  int64_t inertia;        /* For MCA: CHIMAP_INDICATOR... */
  int64_t solver;         /* For MCA. */
  double tolerance;       /* For joint CA; 0 is 1e-12. */
  int64_t max_iterations; /* For joint CA; 0 is 10,000. */
} chimap_mca_options;

CHIMAP_API chimap_status chimap_mca(const chimap_survey* survey, const chimap_mca_options* options,
                                    const chimap_execution* execution, chimap_result** result);
CHIMAP_API chimap_status chimap_jca(const chimap_survey* survey, const chimap_mca_options* options,
                                    const chimap_execution* execution, chimap_result** result);

/* The axes of the respondents at some positions, in the metric of the whole survey. They are the
 * rows of the result. The inertia is CHIMAP_INDICATOR. */
CHIMAP_API chimap_status chimap_class_mca(const chimap_survey* survey, const int64_t* members,
                                          int64_t n_members, const chimap_mca_options* options,
                                          const chimap_execution* execution,
                                          chimap_result** result);

/* Places new respondents on the axes of any of these; only their codes are read. An answer that
 * nobody in the fit gave is an error, or with `ignore_unknown` counts as an average one. */
CHIMAP_API chimap_status chimap_project_answers(const chimap_result* fit,
                                                const chimap_survey* survey, int32_t ignore_unknown,
                                                const chimap_execution* execution,
                                                chimap_result** result);

/* ---- Mixed data and groups of variables ---- */

/* Variables are counted through the groups: each one's numbers, questions and columns of counts. */
typedef struct chimap_group {
  uint64_t size;
  int64_t n_numbers;
  const double* numbers; /* Number v of row i is numbers[v * rows + i]. */
  int64_t n_questions;
  const int32_t* codes; /* These two are as in chimap_survey. */
  const int64_t* levels;
  const chimap_table* counts; /* Or null. */
} chimap_group;

typedef struct chimap_mixed {
  uint64_t size;
  int64_t rows;
  const chimap_group* const* groups;
  int64_t n_groups;
  const double* weights; /* Of the rows. Null is equal ones, or the totals of any counts. */
  int64_t impute;        /* A number that is NaN gets the mean, and is not refused. */
} chimap_mixed;

/* In CHIMAP_CATEGORY_LEVELS, for a column that is no category. */
enum { CHIMAP_IS_NUMBER = -2, CHIMAP_IS_COUNT = -3 };

/* Factor analysis of mixed data, of one group without counts; and multiple factor analysis. Of the
 * options they read `n_axes` and `solver`. A constant variable is refused, as the error's column.
 */
CHIMAP_API chimap_status chimap_famd(const chimap_mixed* data, const chimap_mca_options* options,
                                     const chimap_execution* execution, chimap_result** result);
CHIMAP_API chimap_status chimap_mfa(const chimap_mixed* data, const chimap_mca_options* options,
                                    const chimap_execution* execution, chimap_result** result);

/* Places new rows on the axes of either, like chimap_project_answers(). */
CHIMAP_API chimap_status chimap_project_mixed(const chimap_result* fit, const chimap_mixed* data,
                                              int32_t ignore_unknown,
                                              const chimap_execution* execution,
                                              chimap_result** result);

/* ---- Distances ---- */

enum { CHIMAP_CHI_SQUARE = 0, CHIMAP_BRAY_CURTIS = 1 };
enum { CHIMAP_PRESENCE = -1 };

typedef struct chimap_distance_options {
  uint64_t size;
  int64_t metric; /* CHIMAP_CHI_SQUARE... */
  int64_t of_columns;
  double power;   /* Of each cell; 0 is 1, and CHIMAP_PRESENCE makes every count 1. */
  int64_t square; /* The whole matrix, and not its upper triangle row by row. */
  /* For the chi-square distance: as in chimap_options, without the non-symmetric methods. */
  int64_t method;
  double gamma;
  int64_t allow_negative;
} chimap_distance_options;

/* Gives CHIMAP_DISTANCES, and CHIMAP_EMPTY_ROWS or CHIMAP_EMPTY_COLUMNS. */
CHIMAP_API chimap_status chimap_distances(const chimap_table* table,
                                          const chimap_distance_options* options,
                                          const chimap_execution* execution,
                                          chimap_result** result);

/* ---- Tests and the bootstrap ---- */

enum { CHIMAP_INDEPENDENCE = 0, CHIMAP_UNIFORM = 1 };
enum { CHIMAP_BY_MODEL = 0, CHIMAP_BY_TERMS = 1, CHIMAP_BY_MARGIN = 2, CHIMAP_BY_AXIS = 3 };

typedef struct chimap_resampling {
  uint64_t size;
  int64_t draws; /* 0 is 9,999 for chimap_permutation_test(), and else 999. */
  uint64_t seed; /* The same seed gives the same draws, on any number of threads. 0 is a seed. */
  /* The axes to test, or CHIMAP_ALL_AXES. 0 is none for chimap_permutation_test(), and all for
   * CHIMAP_BY_AXIS. */
  int64_t n_axes;
  int64_t null_model; /* For chimap_permutation_test(): CHIMAP_INDEPENDENCE... */
  /* The rest are for chimap_anova(); `strata` and `permutations` also for fitted variables. */
  int64_t by;            /* CHIMAP_BY_MODEL... */
  const int64_t* strata; /* A number for each row. Only rows with the same one change places. */
  /* Instead of random ones: in draw k, row i gets the predictors of permutations[k * rows + i]. */
  const int64_t* permutations;
  int64_t allow_negative;
} chimap_resampling;

/* Tests a table of counts against random ones. Test 0 is of the total inertia, and k of axis k. */
CHIMAP_API chimap_status chimap_permutation_test(const chimap_table* table,
                                                 const chimap_resampling* resampling,
                                                 const chimap_execution* execution,
                                                 chimap_result** result);

/* Tests a canonical CA by permuting its predictors among the rows. */
CHIMAP_API chimap_status chimap_anova(const chimap_table* table, const chimap_design* design,
                                      const chimap_resampling* resampling,
                                      const chimap_execution* execution, chimap_result** result);

/* Some axes of any ordination, such as its first two standard coordinates, with its masses. */
typedef struct chimap_map {
  uint64_t size;
  int64_t rows;
  int64_t n_axes;
  const double* scores;  /* Row i on axis k is scores[i * n_axes + k]. */
  const double* weights; /* Null for equal ones. A row with 0 is left out. */
} chimap_map;

typedef struct chimap_variables {
  uint64_t size;
  int64_t rows;
  int64_t count;
  const double* values; /* Variable v of row i is values[v * rows + i], or NaN if it is missing. */
  /* Of each: 0 for a number, or the levels of a factor, whose values count from 0. Null is all 0.
   */
  const int64_t* levels;
} chimap_variables;

enum { CHIMAP_NO_DRAWS = -1 };

/* Fits arrows and centroids to a map, and tests them unless `draws` is CHIMAP_NO_DRAWS. A variable
 * that does not vary gets NaN. */
CHIMAP_API chimap_status chimap_fit_variables(const chimap_map* map,
                                              const chimap_variables* variables,
                                              const chimap_resampling* resampling,
                                              const chimap_execution* execution,
                                              chimap_result** result);

/* The analysis of a table of counts, with replicates of its points. Of the options, only `n_axes`
 * (0 is 2), `gamma` and one of the first three methods may be set. */
CHIMAP_API chimap_status chimap_bootstrap(const chimap_table* table, const chimap_options* options,
                                          const chimap_resampling* resampling,
                                          const chimap_execution* execution,
                                          chimap_result** result);

/* ---- Clusters ---- */

enum { CHIMAP_NO_CONSOLIDATION = -1 };

typedef struct chimap_cluster_options {
  uint64_t size;
  int64_t n_clusters;     /* 0 takes the proposed number. */
  int64_t max_iterations; /* Of k-means after the cut. 0 is 1,000; or CHIMAP_NO_CONSOLIDATION. */
} chimap_cluster_options;

/* Ward's method with masses. Give it principal coordinates. Null weights add up to 1. */
CHIMAP_API chimap_status chimap_cluster(const chimap_map* map,
                                        const chimap_cluster_options* options,
                                        const chimap_execution* execution, chimap_result** result);

#ifdef __cplusplus
}
#endif
#endif
