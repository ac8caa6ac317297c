// The hot loops, as a table of functions with one build per instruction set.
//
// The linker merges inline functions and templates across translation units whatever flags built
// them, which would let AVX code into the baseline path. So the builds use no library template,
// keep everything but their table in an unnamed namespace, and take only pointers, sizes and the
// plain structs below.
#pragma once

#include "core/types.hpp"

namespace chimap {

enum class InstructionSet;

/// The doubles in the widest vector of any build. Padded rows are a multiple of it long.
inline constexpr Index widest_vector = 8;

/// Vectors per pass over a table. A pass spends its time on reading the table, so a narrow block
/// costs little more than one vector; a wide one serves where all the vectors are known at once.
inline constexpr Index narrow_block = 4;
inline constexpr Index wide_block = 12;
/// As many floats as fill a narrow block.
inline constexpr Index single_block = 8;

/// Points whose distances are found together: three of the widest vectors.
inline constexpr Index panel_points = 24;

/// Element (i, j) is data[i * row_stride + j * column_stride].
struct Strided {
  const double* data;
  Index row_stride;
  Index column_stride;
};

enum class Update {
  assign,
  add,
  subtract,
  add_lower,  ///< Add on and below the diagonal; what lies above it is unspecified.
};

/// C (rows by columns) from A (rows by depth) times B (depth by columns).
struct Product {
  Index rows, columns, depth;
  Strided a;
  const double* b;
  Index b_stride;
  double* c;
  Index c_stride;
  Update update;
};

/// Two sets of vectors of one length, each stored as rows, and a matrix that relates them.
struct BlockProduct {
  const void* many;
  Index n_many, many_stride;
  double* block;
  Index n_block, block_stride;
  Index length;
  double* weights;                  ///< n_many by n_block, row-major.
  Number number = Number::float64;  ///< Of `many`: float64, float32 or int16.
  /// As many vectors follow `many` and are wanted next. Each kernel fetches half of them.
  bool fetch_next = false;
};

/// One side of S_ij = scale_i (N_ij / n - centre_i centre_j) scale_j.
struct SideWeights {
  const double* centre;
  const double* scale;
};

struct Standardization {
  Index rows, columns;
  const double* counts;
  Index counts_stride;
  double total;
  SideWeights row, column;
  double* out;  ///< May be `counts` itself, or null.
  Index out_stride;
  double* row_squares;     ///< Assigned.
  double* column_squares;  ///< Added to.
};

/// Lines of 16-bit counts. A cell's expected count is its line's total times its column's share.
struct ShortLines {
  const std::int16_t* counts;
  Index stride, lines;
  Index width;  ///< A multiple of widest_vector; the padding has zeros for counts and scales.
  SideWeights line, column;  ///< Totals and shares, and their inverse roots.
};

/// What the cells seen so far have in common; each flag is cleared by a cell that lacks it.
struct CellKinds {
  bool non_negative;
  bool whole;
  bool fit_uint8;
  bool fit_float32;
  double largest = 255.0;  ///< No cell is above it.
};

/// The entries that one row has in a tile of a sparse table.
struct Segment {
  std::uint16_t row;
  std::uint16_t length;
};

/// by_row += N by_column, or by_column += N' by_row, for row-major blocks and a tile N.
struct TileProduct {
  const Segment* segments;
  Index n_segments;
  const std::uint16_t* offsets;  ///< Of each entry: its column times narrow_block.
  const void* values;            ///< Null if all are 1.
  Number number;                 ///< uint8, uint16, float32 or float64.
  bool transposed;
  Index width;  ///< narrow_block or wide_block for doubles, single_block for floats.
  void* by_row;
  void* by_column;
  const void* levels = nullptr;  ///< What uint16 values stand for, in the blocks' precision.
};

/// Columns of a sparse table that are made dense together, for its Gram matrix.
inline constexpr Index gram_strip = 32;

struct __attribute__((packed)) GramEntry {
  double value;
  std::uint16_t offset;  ///< Its row times gram_strip.
};

/// sums += C' strip, where C is some sparse columns, and the others have rows of gram_strip.
struct GramStrip {
  const double* strip;
  Index n_columns;
  const Index* starts;  ///< Of each column's entries, and the end of the last.
  const GramEntry* entries;
  double* sums;
};

/// The plane rotations of one QL sweep, on rows (last - 1, last) down to (first, first + 1).
struct Sweep {
  Index first, last;
};

/// A symmetric tridiagonal matrix on its way to diagonal form.
struct Tridiagonal {
  Index order;
  double* diagonal;
  double* off_diagonal;  ///< Element i joins i and i + 1.
  Index converged;       ///< Leading diagonal elements that are eigenvalues.
};

/// On rows first to last - 1 of a lower triangle, A -= u q' + q u', and then their part of p = A v.
/// `first` is a multiple of widest_vector, and p before it is added to.
struct RowUpdate {
  double* matrix;
  Index stride, first, last;
  const double *u, *q, *v;
  double* p;
};

/// Does a whole RowUpdate in the kernel's place, unless `run` is null.
struct Delegate {
  void (*run)(void* self, const RowUpdate& update);
  void* self;
};

/// A matrix, stored as rows of `width`, a multiple of widest_vector.
struct Strip {
  double* data;
  Index rows;
  Index width;
};

/// The longest short side of tables that are analysed one to a lane, in the first-level cache.
inline constexpr Index most_lane_order = 24;

/// Each element is an aligned vector, with a table in each lane. Points are rows, then columns.
struct LaneTables {
  Index rows, columns, axes;
  double gamma;
  double* cells;  ///< Row-major; overwritten.
  double* work;   ///< One for each point, and twice the square of the short side.
  double *masses, *inertias, *principal;
  /// The singular values, the total inertia, the grand total, and 1 if all these can be used.
  double* values;
};

struct WideSeed {
  std::uint64_t words[16];
};

/// An urn of up to this many labels fits in registers.
inline constexpr Index few_labels = 16;
inline constexpr Index spare_places = 48;

/// Samples without replacement: shares all the individuals of an urn, fewer than 2^15, among lines
/// with given totals.
struct Deal {
  WideSeed seed;
  std::int16_t urn[few_labels];  ///< Cumulative counts over the labels.
  Index individuals, lines;
  const Index* line_totals;
  std::uint32_t* places;  ///< Scratch for each individual, and spare_places more.
  std::int16_t* dealt;    ///< For each line, few_labels cumulative counts.
};

inline constexpr Index byte_lanes = 32;
inline constexpr Index most_multinomial_labels = 64;

/// Draws an equal-probability multinomial for each of some lines. Each line is a sum of samples of
/// at most 120 trials, which are drawn byte_lanes at a time.
struct Multinomials {
  WideSeed seed;
  Index labels, samples;
  const std::int8_t* sizes;   ///< Of the samples, padded with zeros to a multiple of byte_lanes.
  const std::uint8_t* lines;  ///< That each belongs to.
  std::int16_t* counts;       ///< Of the labels in each line; added to.
  Index stride;               ///< Of `counts`: `labels`, rounded up to a multiple of few_labels.
};

/// Clusters in a leaf of a k-d tree.
inline constexpr Index leaf_size = 16;

/// The root is node 1, the children of n are 2n and 2n + 1, and leaf l is node n_leaves + l.
struct NeighbourSearch {
  Index n_axes;
  Index n_leaves;
  /// For each node: the lowest coordinates, the highest, and the largest inverse mass.
  const double* boxes;
  /// For each leaf: leaf_size values on each axis, and then the inverse masses. A free slot is
  /// infinitely far away.
  const double* leaves;
  Index slot;  ///< Among those of all the leaves: that of the cluster whose neighbour is wanted.
  const double* point;
  double inverse_mass;
};

struct Neighbour {
  Index cluster;
  double loss;
};

struct Kernels {
  InstructionSet instruction_set;
  Index lanes;

  // cells.hpp
  void (*convert)(Number number, const void* cells, Index row_stride, Index column_stride,
                  Index rows, Index columns, double factor, double* out, Index out_stride);
  /// Both return whether every cell came through unchanged.
  bool (*narrow)(const double* cells, Index stride, Index rows, Index columns, float* out,
                 Index out_stride);
  bool (*narrow_to_shorts)(const double* cells, Index stride, Index rows, Index columns,
                           std::int16_t* out, Index out_stride);
  /// Adds to both margins; returns the smallest cell, or 0 if that is smaller.
  double (*add_margins)(const double* cells, Index stride, Index rows, Index columns,
                        double* row_totals, double* column_totals);
  /// Returns the sum of the cells.
  double (*classify)(const double* cells, Index count, CellKinds* kinds);
  /// Returns whether the indices are strictly increasing and in [0, limit).
  bool (*widen_indices)(const void* indices, bool wide, Index count, Index limit, Index* out);
  void (*standardize)(const Standardization& job);
  /// Pearson's statistic.
  double (*chi_square)(const ShortLines& job);
  void (*column_extremes)(const double* matrix, Index rows, Index columns, double* lowest,
                          double* highest);
  void (*scale)(double* matrix, Index rows, Index columns, const double* row_factors,
                const double* column_factors);
  /// Row i of `out` is factors[i] times row order[i] of `matrix`. Each row is read and written up
  /// to the end of its last vector.
  void (*gather_rows)(const double* matrix, Index columns, const std::uint32_t* order,
                      const double* factors, Index rows, double* out, Index out_stride);

  // differences.hpp
  /// Both panels are `depth` coordinates by panel_points, and `sums` is a's points by b's.
  void (*add_differences)(const double* a, const double* b, Index depth, bool squared,
                          double* sums);
  /// The same for the sums of the smaller of two counts. No sum may reach 2^31.
  void (*add_minima)(const std::int32_t* a, const std::int32_t* b, Index depth, std::int32_t* sums);

  // neighbours.hpp
  /// Gives a slot, not a cluster.
  Neighbour (*find_neighbour)(const NeighbourSearch& job);

  // urn.hpp
  /// Returns false, rarely, if the seed cannot give an exactly uniform deal.
  bool (*deal)(const Deal& job);

  // multinomial.hpp
  void (*draw_multinomials)(const Multinomials& job);

  // lane_ca.hpp
  void (*fit_lane_tables)(const LaneTables& job);

  // product.hpp
  void (*multiply)(const Product& product);

  // sparse.hpp
  void (*multiply_sparse)(const TileProduct& product);

  // sparse_gram.hpp
  void (*add_gram_strip)(const GramStrip& product);

  // overlaps.hpp
  /// weights += many * block'.
  void (*add_overlaps)(const BlockProduct& product);
  /// block += weights' * many.
  void (*add_combinations)(const BlockProduct& product);

  // tridiagonal.hpp
  /// Reduces rows last - 1 down to first of a padded square matrix, given by its lower triangle.
  /// Row i of `reflectors` gets v with H_i = I - v v'. `work` (3 rows) carries over between calls.
  void (*tridiagonalize)(double* matrix, Index stride, Index first, Index last, double* reflectors,
                         double* work, const Tridiagonal& out, Delegate delegate);
  void (*update_rows)(const RowUpdate& update);
  /// The same without u and q, and with all of p added to.
  void (*multiply_rows)(const RowUpdate& update);
  /// strip = H_1 ... H_(rows - 1) strip.
  void (*reflect)(const double* reflectors, Index stride, const Strip& strip);
  /// Runs QL sweeps until all has converged or `capacity` rotations might not hold another. Records
  /// (cosine, sine) pairs, and returns the number of sweeps.
  Index (*sweep)(Tridiagonal* matrix, Index capacity, Sweep* sweeps, double* rotations);
  void (*rotate)(const Sweep* sweeps, Index n_sweeps, const double* rotations, const Strip& strip);
};

/// The widest build that the processor and the system support, up to `widest`.
const Kernels& select_kernels(InstructionSet widest);

}  // namespace chimap
