// Detrended correspondence analysis, and the downweighting of rare species.
#pragma once

#include "core/fitted.hpp"

namespace chimap {

inline constexpr Index detrended_axes = 4;
/// DECORANA's: a species with under a fifth of the largest effective frequency is rare.
inline constexpr double usual_rare_fraction = 5.0;

struct DetrendedOptions {
  Index segments = 26;
  Index rescalings = 4;
  double shortest = 0.0;  ///< A shorter axis is standardized, but not rescaled.
  bool downweight = false;
  bool allow_empty = true;
};

/// Each figure has `detrended_axes` elements or columns, of which those beyond `n_axes` are 0.
struct Detrended {
  Index n_axes = 0;
  Matrix row_scores;  ///< NaN for an empty point.
  Matrix column_scores;
  Array origin;
  Array lengths;
  Array eigenvalues;
  Array additive_inertias;
  Array decorana_values;
  double total_inertia = 0.0;
  /// The masses and the total are those of the table after downweighting.
  Array row_masses;
  Array column_masses;
  Array column_weights;  ///< 0 for an empty column.
  double grand_total = 0.0;
  Index groups = 1;
  std::vector<Index> empty_rows;
  std::vector<Index> empty_columns;
};

CHIMAP_TO_PYTHON Detrended dca(const TableView& table, const DetrendedOptions& options = {},
                               const Execution& execution = {});

/// What placing new sites needs of a Detrended, borrowed from it or from a host.
struct SpeciesScores {
  Index count = 0;
  const double* scores = nullptr;
  const double* weights = nullptr;
};

/// The weighted averages of new sites, as `principal`; they have no distances. `order` is as in
/// Projector::place().
CHIMAP_TO_PYTHON Projection place_sites(const SpeciesScores& species, const TableView& table,
                                        const Selection& order = {},
                                        const Execution& execution = {});

/// min(1, f / (max f / fraction)) for each column's effective frequency f; 0 for an empty one.
CHIMAP_TO_PYTHON Array downweights(const TableView& table, double fraction,
                                   const Execution& execution = {});

}  // namespace chimap
