// Kernels eight lanes wide for any processor, in place of those that the library would select.
#define CHIMAP_EMULATE_WIDEST
#define CHIMAP_KERNELS emulated_kernels
#define CHIMAP_INSTRUCTION_SET 2
#include "kernels/build.cpp"

const chimap::Kernels& chimap::select_kernels(InstructionSet) { return emulated_kernels; }
