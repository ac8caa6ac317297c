/* CA of a small table from C, with a supplementary row and a permutation test. */
#include <chimap/chimap.h>
#include <stdio.h>

static void print(const char* name, const chimap_result* result, chimap_field field) {
  chimap_array array;
  chimap_get(result, field, &array); /* On failure the array is empty. */
  printf("%s:", name);
  for (int64_t k = 0; k < array.rows * array.columns; ++k) printf(" %.10f", array.values[k]);
  printf("\n");
}

int main(void) {
  const int32_t counts[4][3] = {{8, 2, 1}, {3, 7, 2}, {1, 3, 9}, {4, 4, 4}};
  const double new_site[3] = {5, 1, 2};
  const chimap_table table = {
      .size = sizeof table, .rows = 4, .columns = 3, .values = counts, .type = CHIMAP_INT32};
  const chimap_table extra = {.size = sizeof extra, .rows = 1, .columns = 3, .values = new_site};
  const chimap_options options = {.size = sizeof options, .n_axes = 2};
  const chimap_resampling draws = {.size = sizeof draws, .draws = 999, .seed = 1};

  chimap_result *fit = NULL, *placed = NULL, *test = NULL;
  chimap_status status = chimap_ca(&table, &options, NULL, &fit);
  if (status == CHIMAP_OK) status = chimap_project_rows(fit, &extra, NULL, &placed);
  if (status == CHIMAP_OK) status = chimap_permutation_test(&table, &draws, NULL, &test);

  if (status == CHIMAP_OK) {
    printf("total inertia: %.10f\n", chimap_number(fit, CHIMAP_TOTAL_INERTIA));
    print("inertias", fit, CHIMAP_INERTIAS);
    print("sites", fit, CHIMAP_ROW_PRINCIPAL); /* Site by site, two axes each. */
    print("new site", placed, CHIMAP_ROW_PRINCIPAL);
    print("chi-square", test, CHIMAP_STATISTICS);
    print("p", test, CHIMAP_PVALUES);
  } else {
    fprintf(stderr, "chimap %s: %s\n", chimap_version(), chimap_last_error());
  }
  chimap_free(test);
  chimap_free(placed);
  chimap_free(fit);
  return status;
}
