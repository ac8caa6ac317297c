/* Each allocation of each call fails in turn. The call must then say so, and leak nothing. */
#include "abi_calls.h"

/* From failing_allocator.cpp: lets this many more succeed, or all if it is negative. Gives what was
 * left of the last allowance. */
long allow_allocations(long count);

static long survive(const Arguments* a) {
  for (long allowed = 0;; ++allowed) {
    chimap_result* result;
    chimap_array array;
    allow_allocations(allowed);
    chimap_status status = call(function, a, &result);
    CHECK((status == CHIMAP_OK) == (result != NULL));
    if (status == CHIMAP_OK && function <= ROWS)
      status = chimap_get(result, CHIMAP_ROW_COS2, &array);
    const long left = allow_allocations(-1);
    chimap_free(result);
    CHECK(status == CHIMAP_OK || status == CHIMAP_NO_MEMORY);
    if (left > 0) return CHECK(status == CHIMAP_OK), allowed;
  }
}

int main(void) {
  enum { ROWS_OF_LARGE = 6000, COLUMNS_OF_LARGE = 40 };
  static uint8_t counts[ROWS_OF_LARGE * COLUMNS_OF_LARGE];
  Arguments a;
  for (function = 0; function < N_FUNCTIONS; ++function) {
    for (int sparse = 0; sparse <= (function != BATCH); ++sparse) {
      a = valid(sparse);
      CHECK(survive(&a) > 3);
    }
  }
  function = CA;
  for (a.options.solver = CHIMAP_SVD; a.options.solver <= CHIMAP_LANCZOS; ++a.options.solver) {
    CHECK(survive(&a) > 3);
  }

  /* Large enough for allocations on other threads, and for those that start them. */
  a = valid(0);
  for (size_t k = 0; k < sizeof counts; ++k) counts[k] = (uint8_t)(1 + (unsigned)rand() % 9);
  a.table.rows = ROWS_OF_LARGE;
  a.table.columns = COLUMNS_OF_LARGE;
  a.table.values = counts;
  a.table.type = CHIMAP_UINT8;
  a.options.n_axes = 2;
  a.execution.threads = 3;
  chimap_result* result;
  CHECK(call(CA, &a, &result) == CHIMAP_OK && chimap_number(result, CHIMAP_THREADS_USED) > 1);
  chimap_free(result);
  CHECK(survive(&a) > 3);

  /* Large enough for Eigen to divide and conquer. */
  a.table.rows = 70;
  a.table.columns = 66;
  a.options.solver = CHIMAP_SVD;
  CHECK(survive(&a) > 30);
  return 0;
}
