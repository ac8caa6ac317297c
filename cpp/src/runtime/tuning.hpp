// Every constant that trades speed, memory and accuracy, with its reason.
// Work is counted in "flops": the time of one floating-point operation inside a large product.
#pragma once

#include <cmath>
#include <limits>

#include "core/thresholds.hpp"
#include "core/types.hpp"

namespace chimap::tuning {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

// ---- Which axes ----

inline constexpr double all_axes_up_to_cells = 5e6;
inline constexpr Index axes_of_a_large_table = 10;

/// An axis counts if sigma > rank_multiple * max(I, J) * epsilon * |diag(a) P diag(b)|.
inline constexpr double rank_multiple = 4.0;

/// A profile this close to the centroid, in a table whose long side is `size`, is on it.
inline double centroid_noise(Index size) {
  return 2.0 * epsilon * std::sqrt(static_cast<double>(size));
}

/// The least ratio between small singular values that are recomputed together. Their vectors are
/// orthogonal to the leading ones to epsilon over this ratio.
inline constexpr double small_value_range = 1e-5;

// ---- Lanczos ----

/// An axis has converged when |S'S v - sigma^2 v| <= tolerance * sigma_1 * sigma.
inline constexpr double lanczos_tolerance = 4e-9;
/// What a caller may ask for instead.
inline constexpr double least_tolerance = 1e-12, most_tolerance = 0.1;
/// From this tolerance on, a search may run in single precision. It aims at a share of the
/// tolerance, and leaves the rest for rounding.
inline constexpr double least_single_tolerance = 1e-5;
inline constexpr double single_aim = 0.8;
/// Products in single precision stay in range for a grand total within this factor of 1.
inline constexpr double single_total = 1e12;
/// The tolerance of the leading eigenvectors of a Gram matrix, which are as good as a direct
/// solver's.
inline constexpr double gram_tolerance = 1e-14;
/// Axes that will be deflated to reveal small singular values converge to this fraction of
/// sigma_1^2.
inline constexpr double deflation_tolerance = 1e-14;
/// The promised residual, as a fraction of sigma_1^2.
inline constexpr double promised_residual = 1e-8;
/// Eigenvalues this close, relatively, may be one repeated eigenvalue.
inline constexpr double coincidence = 1e-7;
inline constexpr Index most_lanczos_passes = 50'000;

/// The Krylov basis. Larger means fewer passes but more orthogonalisation and memory.
inline constexpr Index basis_size(Index axes, Index block = 4) { return 3 * axes + 16 * block; }

// ---- Freeman-Tukey residuals ----

/// The expected part is interpolated until Bernstein's bound has fallen by e to this power. That
/// leaves rounding error, as the Chebyshev coefficients fall faster than the bound.
inline constexpr double interpolation_digits = 32.0;
/// An inertia that is left of sums this many times larger is computed again, cell by cell.
inline constexpr double inertia_cancellation = 1e3;
/// Here and in detrended CA, a dense table of this size is analysed as a sparse copy, if few enough
/// cells are not 0.
inline constexpr double least_compressed_cells = 1e5;
inline constexpr double most_compressed_density = 0.25;

// ---- Canonical CA ----

/// A variable is aliased if this fraction of its spread, or less, lies outside the earlier ones.
inline constexpr double aliasing = 1e-7;
/// A variable is constant if its spread is this fraction of its size, or less.
inline constexpr double constancy = 1e-14;
/// Permuted variables that are multiplied with a dense table, and with a sparse one, at a time.
inline constexpr Index permuted_dense_columns = 96;
inline constexpr Index permuted_sparse_columns = 12;
/// The most columns of the candidates of a selection that share their draws.
inline constexpr Index joined_columns = 48;

// ---- Detrended CA and fitted variables ----

/// Stricter than for CA, as a site that changes its segment moves every later axis.
inline constexpr double detrended_tolerance = 1e-11;
/// Numbers that are held for a batch of fitted variables.
inline constexpr Index fitted_cells = 1 << 23;
/// The most draws that share a product, and the most sites in all their orderings.
inline constexpr Index fitted_draws = 48;
inline constexpr Index permuted_sites = 1 << 22;

// ---- Multiple CA ----

/// The most combinations of answers in a bundle of questions; the crosstab of two stays in the
/// cache.
inline constexpr double bundle_combinations = 128;
/// Up to this many categories, sums over the Burt matrix are taken from the whole of it.
inline constexpr Index dense_burt_categories = 2048;
/// S'S from the Burt matrix has errors of epsilon, so a smaller inertia is found from S instead.
inline constexpr double least_burt_inertia = 1e-4;

// ---- Clusters ----

/// Points are identical if they are this close, as a fraction of the cloud's root mean square.
inline constexpr double coincident_points = 1e-10;
/// k-means transfers a point only if that lowers its cost by the first fraction, and leaves its
/// cluster the second fraction of its mass. Then rounding cannot send it back and forth.
inline constexpr double least_gain = 1e-9, least_mass_left = 1e-4;
/// The range in which a number of clusters is proposed.
inline constexpr Index fewest_proposed_clusters = 3, most_proposed_clusters = 10;

// ---- Distances ----

/// With fewer cells than this not 0, visiting the shared ones beats vector loops over all.
inline constexpr double sparse_distance_density = 0.12;
/// The same for Bray-Curtis on counts, whose vector loops are faster.
inline constexpr double sparse_count_density = 0.06;
/// A distance that is left of sums this many times larger is computed again, term by term.
inline constexpr double distance_cancellation = 1e3;

// ---- Resampling ----
// The constants of the first paragraph decide which table a seed gives.

/// A line of a null table is drawn by cells, not by individuals, from this many a cell on.
inline constexpr Index hypergeometric_worth = 20;
inline constexpr Index hypergeometric_worth_if_few = 64;  ///< With an urn in registers.
inline constexpr Index poisson_worth = 3;
/// The largest mean that gets a table of Poisson probabilities; its slots must number less than
/// 1024.
inline constexpr Index poisson_mean = 400;
/// Lines of a uniform null with smaller totals go to the SIMD multinomial sampler, with at most so
/// many trials in a lane, if the table has enough lines.
inline constexpr Index lane_multinomial_total = 768;
inline constexpr Index trials_per_lane = 80;
inline constexpr Index least_lane_multinomial_lines = 8;
/// A variate with a smaller mean is found by adding up probabilities from 0.
inline constexpr double inversion_mean = 10.0;

/// Cells of a null table that are added up together, within the first-level cache.
inline constexpr Index tallied_cells = 1024;
/// A draw this close to the observed figure, relatively, is a tie.
inline constexpr double tie = 1e-10;
/// Axes beyond those asked for that a bootstrap replicate may swap with them.
inline constexpr Index spare_axes = 2;
/// A table is held dense if it has no more cells than this for each entry.
inline constexpr double dense_cells_per_entry = 8.0;

// ---- Work that is shared among threads ----
// These size the parts of a step. The choice of a solver has its own model, in costs.hpp.

inline constexpr double flops_per_streamed_cell = 30.0;
inline constexpr double flops_per_dense_pass_cell = 32.0;
inline constexpr double flops_per_sparse_pass_entry = 130.0;
inline constexpr double flops_per_sparse_pass_line = 800.0;
inline constexpr double flops_per_individual = 60.0;
inline constexpr double flops_per_variate = 1500.0;
inline constexpr double flops_per_neighbour_search = 2e4;

/// Starting a thread takes about as long as this, so none starts for a smaller part.
inline constexpr double flops_per_part = 3e6;
/// Handing a part to a thread that is running already takes much less.
inline constexpr double flops_per_running_part = 5e5;
inline constexpr int most_threads = 256;
/// A smaller fit spends most of its time outside the vector loops.
inline constexpr double light_flops = 1e6;

// ---- Blocking and memory ----

/// Lines of S that are formed at a time.
inline constexpr Index panel_lines = 128;
/// Rows of a sparse table that are added to its Gram matrix together.
inline constexpr Index gram_band = 256;
/// Long vectors that are read side by side; the processor follows only so many streams.
inline constexpr Index streamed_lines = 12;
/// Elements of each long vector that are worked on together; a block's worth stays in the cache.
inline constexpr Index stretch = 2048;
/// Columns in a tile of a sparse table, whose part of a narrow block fills the first-level cache.
inline constexpr Index tile_width = 1024;
/// Tiles are wider where a row has fewer entries than this for each.
inline constexpr Index entries_per_tile_row = 8;
/// The most columns and rows in a tile.
inline constexpr Index tile_side = 4096;
/// A band's entries stay in the second-level cache between the two halves of a pass, unless that
/// leaves each tile too few to repay loading its columns.
inline constexpr double band_entries = 1.6e5;
inline constexpr double entries_per_tile_column = 24.0;
/// Cells that stay in the second-level cache between two uses.
inline constexpr Index cached_cells = 32'768;
/// A dense table of such a size is worth a float32 copy for the Lanczos solver: it is beyond the
/// caches, and the copy takes no more than a gigabyte.
inline constexpr double least_narrowed_cells = 1e6;
inline constexpr double most_narrowed_cells = 2.5e8;
/// Cells in the threads' partial Gram matrices together, unless two alone need more.
inline constexpr double partial_gram_cells = 3.2e7;

/// Divide and conquer beats QL from the first order on, and halves a problem down to the second.
inline constexpr Index divide_and_conquer_order = 96;
inline constexpr Index leaf_order = 32;
/// The least square of the order that is worth a thread in each step of Householder's reduction.
inline constexpr Index least_shared_update = 30'000;
/// Above this order the matrix is beyond the caches, and its updates are applied in blocks.
inline constexpr Index deferred_update_order = 700;

/// LAPACK's SVD wins from these sizes on; below them it is not worth loading.
inline constexpr Index lapack_svd_order = 32;
inline constexpr double lapack_svd_flops = 5e7;

/// A sparse table with more cells is not made dense for a few axes, whichever solver is asked for.
inline constexpr double large_sparse_cells = 1e8;

/// Smaller requests are granted without asking the system how much memory is free.
inline constexpr double unchecked_bytes = 64e6;

}  // namespace chimap::tuning
