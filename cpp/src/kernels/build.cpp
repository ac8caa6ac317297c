// One build of the kernels. CMake compiles this file once per instruction set, naming the table
// in CHIMAP_KERNELS and the set's position in InstructionSet in CHIMAP_INSTRUCTION_SET.
#include "kernels/cells.hpp"
#include "kernels/differences.hpp"
#include "kernels/kernels.hpp"
#include "kernels/lane_ca.hpp"
#include "kernels/multinomial.hpp"
#include "kernels/neighbours.hpp"
#include "kernels/overlaps.hpp"
#include "kernels/product.hpp"
#include "kernels/sparse.hpp"
#include "kernels/sparse_gram.hpp"
#include "kernels/tridiagonal.hpp"
#include "kernels/urn.hpp"

namespace chimap {

extern const Kernels CHIMAP_KERNELS;
const Kernels CHIMAP_KERNELS = {
    static_cast<InstructionSet>(CHIMAP_INSTRUCTION_SET),
    lanes,
    convert,
    narrow,
    narrow_to_shorts,
    add_margins,
    classify,
    widen_indices,
    standardize,
    chi_square,
    column_extremes,
    scale,
    gather_rows,
    add_differences,
    add_minima,
    find_neighbour,
    deal,
    draw_multinomials,
    fit_lane_tables,
    multiply,
    multiply_sparse,
    add_gram_strip,
    add_overlaps,
    add_combinations,
    tridiagonalize,
    update_rows,
    multiply_rows,
    reflect,
    sweep,
    rotate,
};

}  // namespace chimap
