/* Prints the kernels that a fit used, for comparing with what the processor is known to have. */
#include <chimap/chimap.h>
#include <stdio.h>

int main(void) {
  const double counts[] = {8, 2, 1, 3, 7, 2, 1, 3, 9};
  const chimap_table table = {.size = sizeof table, .rows = 3, .columns = 3, .values = counts};
  const chimap_execution execution = {.size = sizeof execution, .instruction_set = CHIMAP_AVX2};
  chimap_result* fit = NULL;
  if (chimap_ca(&table, NULL, &execution, &fit) != CHIMAP_OK) return 1;
  puts(chimap_number(fit, CHIMAP_INSTRUCTION_SET_USED) == CHIMAP_AVX2 ? "avx2" : "baseline");
  chimap_free(fit);
  return 0;
}
