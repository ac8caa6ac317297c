// A table that is never in one place: the work on each chunk, and the fit that draws on them.
//
// A chunk is some whole lines of the table's long side, which this file calls its rows. If
// `transposed`, they are the columns of the table.
#pragma once

#include <memory>

#include "core/mca.hpp"

namespace chimap {

struct Chunk {
  TableView view;  ///< As it lies in the table. A sparse one is compressed along the long side.
  bool transposed = false;
  bool allow_negative = false;
  /// Row i has the centre gamma * its total / total + (1 - gamma) / count. Its scale is 1 if it is
  /// `predicted`, else centre^-1/2; and 0 if it is not `included`.
  double gamma = 1.0;
  double total = 1.0;
  Index count = 1;
  bool predicted = false;
  const bool* included = nullptr;
  ResidualKind residuals = ResidualKind::pearson;
  /// The whole table's, for a reduction of Freeman-Tukey residuals.
  const double* column_masses = nullptr;
};

struct ChunkMargins {
  Array row_totals;
  Array column_totals;
  Array column_sizes;  ///< The sums of the absolute values.
  /// For each column, the id of its component: the first of those that the chunk's rows connect it
  /// with.
  Buffer<Index> components;
  bool non_negative = true;
};

/// What stands for A = diag(scale) (N - centre mean'). The mean makes A orthogonal to
/// u = scale * centre, so the spreads of chunks combine like variances do. For Freeman-Tukey
/// residuals, A is the chunk's rows of S, and the weight and the mean are 0.
struct ChunkSpread {
  double weight = 0.0;  ///< u'u
  Array mean;
  Matrix matrix;           ///< A'A, or A.
  bool uncentred = false;  ///< A'A is a difference, with the rounding errors of N'N.
};

enum class Reduction { none, gram, cells };

/// Checks every cell.
CHIMAP_TO_PYTHON std::pair<ChunkMargins, ChunkSpread> scan_chunk(const Chunk& chunk,
                                                                 Reduction reduction,
                                                                 const Execution& execution);

/// A checksum of the cells and their places, whatever their storage and number type.
CHIMAP_TO_PYTHON std::uint64_t fingerprint(const TableView& view, const Execution& execution);

/// Row-major blocks. With x, y = S x; with `back`, z = S'y.
struct Products {
  Matrix y;
  Matrix z;
  Array row_inertias;
  Array column_inertias;
};

struct Request {
  const double* x = nullptr;
  const double* y = nullptr;  ///< Instead of x.
  Index width = 0;
  bool keep_y = false;
  bool back = false;
  bool inertias = false;
};

/// A sparse chunk's rows of S, laid out for many products. It borrows nothing.
struct TiledChunk {
  std::shared_ptr<const class Operator> matrix;
};

/// The chunk's part in products with S, whose columns have these centres and scales. With `tiled`,
/// a sparse chunk is tiled into that, or else was by an earlier call with the same weights.
CHIMAP_TO_PYTHON Products apply_chunk(const Chunk& chunk, const double* centre, const double* scale,
                                      const Request& request, TiledChunk* tiled,
                                      const Execution& execution);

/// The host's side of a fit. All its blocks are those of the subset, if there is one.
class Chunks {
 public:
  virtual ~Chunks() = default;
  /// Called first, with the weights of all the columns.
  virtual void weigh(const Array& centre, const Array& scale) = 0;
  /// S'S, and whether it is `uncentred`.
  virtual std::pair<Matrix, bool> gram() = 0;
  /// An R with R'R = S'S, from S itself.
  virtual Matrix factor() = 0;
  /// One pass over the table.
  virtual Products apply(const Request& request) = 0;
};

/// The whole table's, the right way round.
struct ChunkedTable {
  Array row_totals;
  Array column_totals;
  bool transposed = false;
  bool non_negative = true;
  std::vector<Index> components;  ///< As in ChunkMargins.
  /// The rows that the table has, if those given only stand for them; else 0.
  Index true_rows = 0;
  /// Of an indicator matrix: those with no category left out. Each costs a dimension.
  Index whole_questions = 0;
};

/// The solver must be named. Gram hands over to SVD, by the factor, if a singular value is too
/// small.
CHIMAP_TO_PYTHON Ordination ca_of_chunks(ChunkedTable table, Chunks& chunks, const Options& options,
                                         const Execution& execution);

/// The table is an indicator matrix, and `questions` has the question of each column of the subset.
/// The result has only `fit`.
CHIMAP_TO_PYTHON Multiple mca_of_chunks(ChunkedTable table, Chunks& chunks,
                                        const std::vector<Index>& questions, Index n_questions,
                                        MultipleInertia kind, const Options& options,
                                        const Execution& execution);

}  // namespace chimap
