// Tests and confidence regions from tables drawn at random. The cells must be counts.
#pragma once

#include <array>
#include <cstdint>

#include "core/mca.hpp"

namespace chimap {

using Seed = std::array<std::uint64_t, 4>;

/// Draw k depends on the seed and k alone, so the number of threads never changes a result.
struct Resampling {
  Index draws = 999;
  Seed seed{};
};

/// Which orderings of the sites a test may use. By default, any.
struct Restrictions {
  /// A number for each site. Only sites with the same one change places.
  const Index* strata = nullptr;
  /// Instead of random ones: in draw k, site i gets the variables of permutations[k * rows + i].
  const Index* permutations = nullptr;
};

enum class Null {
  independence,  ///< Both margins are fixed.
  uniform,       ///< Each column's total falls on the rows with equal chances.
};

/// Element 0 is n times the total inertia, and element k is n times that of axis k.
struct PermutationTest {
  Array statistics;
  Array pvalues;
  Matrix draws;  ///< A row of statistics for each.
  double grand_total = 0.0;
  /// Those that the null leaves empty.
  std::vector<Index> empty_rows;
  std::vector<Index> empty_columns;
};

/// Tests no more axes than a table with these margins can have; `n_axes` may be all_axes.
CHIMAP_TO_PYTHON PermutationTest permutation_test(const TableView& table, Null null, Index n_axes,
                                                  const Resampling& resampling,
                                                  const Execution& execution = {});

struct Bootstrap {
  struct Side {
    /// A row for each draw: points by axes, with NaN for a point that the draw left empty.
    Matrix replicates;
    Matrix covariances;  ///< A row for each point: axes by axes.
  };
  Ordination fit;
  Side rows;
  Side columns;
  /// Element (m, k) is the mean square of the weight of a replicate's own axis m in its aligned
  /// axis k. It has rows for the spare axes too.
  Matrix mixing;
};

/// Principal coordinates of multinomial replicates, each rotated to agree best with the table's
/// own.
CHIMAP_TO_PYTHON Bootstrap bootstrap(const TableView& table, Index n_axes, double gamma,
                                     const Resampling& resampling, const Execution& execution = {});

struct SurveyBootstrap {
  Bootstrap bootstrap;  ///< Without rows: a respondent is no estimate.
  Matrix eta2;
  Array respondents;  ///< How many chose each column, whatever their weights.
};

/// The categories' principal coordinates in the MCAs of respondents drawn with replacement.
CHIMAP_TO_PYTHON SurveyBootstrap bootstrap(const Survey& survey, MultipleInertia inertia,
                                           Index n_axes, const Resampling& resampling,
                                           const Execution& execution = {});

}  // namespace chimap
