// Simple correspondence analysis and its variants.
#pragma once

#include <optional>
#include <vector>

#include "core/array.hpp"
#include "core/execution.hpp"
#include "core/table.hpp"

namespace chimap {

enum class Solver { automatic, svd, gram, lanczos };

const char* name(Solver solver);

/// Non-symmetric CA measures the predicted side in the plain Euclidean metric.
enum class Predictor { none, rows, columns };

/// Positions in a table, in the order wanted; no value means all of them.
using Selection = std::optional<std::vector<Index>>;

inline constexpr Index all_axes = -1;
/// Every axis of a table of up to 5 million cells, else the first 10.
inline constexpr Index automatic_axes = -2;

struct Options {
  Index n_axes = automatic_axes;
  /// Rows weigh gamma * mass + (1 - gamma) / I: 1 is CA and 0 is CA of raw data.
  double gamma = 1.0;
  Predictor predictor = Predictor::none;
  Selection subset_rows;
  Selection subset_columns;
  bool allow_negative = false;
  bool allow_empty = true;
  Solver solver = Solver::automatic;
};

/// The rows or the columns of an analysis.
struct Points {
  Array masses;      ///< Weights in the analysis; 0 for an empty point.
  Array margins;     ///< w or c on a predicted side; elsewhere empty, as they are the masses.
  Array inertias;    ///< Mass times squared distance to the centroid, in the full space.
  Matrix principal;  ///< Points by axes; NaN for an empty point.
};

struct Diagnostics {
  Solver solver = Solver::automatic;  ///< The solver whose answer was kept.
  Index iterations = 0;               ///< Lanczos passes over the table.
  /// Lanczos: the largest |S'S v - sigma^2 v| / sigma_1^2 of the returned axes.
  double residual = 0.0;
  InstructionSet instruction_set = InstructionSet::baseline;
  int threads = 1;  ///< The most that were used at once.
};

struct Ordination {
  Array singular_values;
  double total_inertia = 0.0;
  double grand_total = 0.0;
  Points rows;
  Points columns;
  bool complete = true;  ///< No axis with inertia was left out.
  Index groups = 1;      ///< Disconnected groups; counted in plain CA only.
  /// Positions in the whole table, whether or not a subset holds them.
  std::vector<Index> empty_rows;
  std::vector<Index> empty_columns;
  Diagnostics diagnostics;
};

CHIMAP_TO_PYTHON Ordination ca(const TableView& table, const Options& options = {},
                               const Execution& execution = {});

/// The analyses of a stack. Row t of each matrix belongs to table t.
struct Batch {
  struct Side {
    Matrix masses;
    Matrix inertias;
    Matrix principal;  ///< Each row is points by axes, with zeros beyond the table's rank.
  };
  /// The columns of `facts`.
  enum Fact { rank, complete, groups, solver, iterations, n_facts };

  void set_facts(Index table, Index n_axes, bool is_complete, Index n_groups,
                 const Diagnostics& run);

  Matrix singular_values;
  Array total_inertia;
  Array grand_total;
  Array residual;
  Side rows;
  Side columns;
  Buffer<Index> facts;
  InstructionSet instruction_set = InstructionSet::baseline;
  int threads = 1;
};

/// Takes the options of ca(), except for subsets and a predictor.
CHIMAP_TO_PYTHON Batch ca_batch(const StackView& tables, const Options& options = {},
                                const Execution& execution = {});

/// What supplementary rows need of a fit. For supplementary columns, set `of_columns`, swap "row"
/// and "column" below, and leave gamma at 1.
struct Frame {
  /// The fit's non-empty columns: where each is in the new table, and its figures.
  std::vector<Index> positions;
  const double* masses = nullptr;
  const double* margins = nullptr;
  const double* standard = nullptr;  ///< Row-major, by `n_axes`.
  Index n_axes = 0;

  double grand_total = 0.0;
  double gamma = 1.0;
  Index fitted_rows = 0;   ///< I, of the whole table.
  bool predicted = false;  ///< The new points are on the predicted side of a non-symmetric CA.
  bool allow_negative = false;
  bool of_columns = false;
  /// The fit's empty columns, in the new table. It gave them no place, so they count for nothing.
  std::vector<Index> ignored;
};

struct Projection {
  Matrix principal;
  Array distances;
};

CHIMAP_TO_PYTHON Projection project(const TableView& table, const Frame& frame,
                                    const Execution& execution = {});

}  // namespace chimap
