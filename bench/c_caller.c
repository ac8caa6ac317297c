/* What a C program does for one row of the benchmarks, many times over. */
#include <chimap/chimap.h>

/* A dense table has no offsets. Gives the first inertia, or -1. */
double fit(int64_t calls, int64_t threads, int64_t n_axes, int64_t rows, int64_t columns,
           const double* values, const int32_t* offsets, const int32_t* indices) {
  chimap_table table = {.size = sizeof table, .rows = rows, .columns = columns, .values = values};
  const chimap_options options = {.size = sizeof options, .n_axes = n_axes};
  const chimap_execution execution = {.size = sizeof execution, .threads = threads};
  double first = -1;
  if (offsets != NULL) {
    table.layout = CHIMAP_CSR;
    table.offsets = offsets;
    table.indices = indices;
    table.entries = offsets[rows];
    table.index_type = CHIMAP_INT32;
  }
  while (calls-- > 0) {
    chimap_result* result;
    chimap_array inertias, row_points, column_points;
    if (chimap_ca(&table, &options, &execution, &result) != CHIMAP_OK) return -1;
    chimap_get(result, CHIMAP_INERTIAS, &inertias);
    chimap_get(result, CHIMAP_ROW_PRINCIPAL, &row_points);
    chimap_get(result, CHIMAP_COLUMN_PRINCIPAL, &column_points);
    first = inertias.values[0];
    chimap_free(result);
  }
  return first;
}
