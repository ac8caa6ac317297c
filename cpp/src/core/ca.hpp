// The methods that analyse one table.
#pragma once

#include "core/fitted.hpp"

namespace chimap {

inline constexpr Index all_axes = -1;
/// Every axis of a table of up to 5 million cells, else the first 10.
inline constexpr Index automatic_axes = -2;

/// A method, plain CA unless it is changed, and how to fit it.
struct Options : Method {
  explicit Options(const Method& method) : Method(method) {}
  Options() : Method{&find_method("ca")} {}

  Index n_axes = automatic_axes;
  Selection subset_rows;
  Selection subset_columns;
  bool allow_empty = true;
  Solver solver = Solver::automatic;
  /// Lanczos stops when each axis has |S'S v - sigma^2 v| <= tolerance sigma_1 sigma.
  std::optional<double> tolerance;
  /// How often each row counts, with a mean of 1, if it has been multiplied by that. With gamma = 1
  /// its total says the same.
  const double* multiplicities = nullptr;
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

  /// A copy of one column of `facts`.
  Buffer<Index> fact(Fact which) const {
    Buffer<Index> column(total_inertia.size());
    for (Index t = 0; t < column.size(); ++t) column[t] = facts[t * n_facts + which];
    return column;
  }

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

}  // namespace chimap
