// Variables fitted to a map: arrows for numbers, centroids for factors, and their tests.
#pragma once

#include "core/resampling.hpp"

namespace chimap {

struct MapView {
  Index sites = 0;
  Index n_axes = 0;
  const double* scores = nullptr;  ///< Sites by axes, row-major. Not read where the weight is 0.
  const double* weights = nullptr;
};

struct VariablesView {
  Index count = 0;
  /// Variable v at site i is values[v * sites + i], or NaN if it is missing.
  const double* values = nullptr;
  /// Of each variable: 0 for a number, or the levels of a factor, whose values count from 0.
  const Index* levels = nullptr;
};

/// An element or a row for each variable. One that does not vary has NaN in all.
struct FittedVariables {
  Array r2;
  Array pvalue;
  Array adjusted_pvalue;          ///< Westfall and Young's, by the smallest p of each draw.
  Matrix arrows;                  ///< Of length 1; NaN for a factor.
  Matrix centroids;               ///< A row for each level of each factor; NaN if no site has it.
  Buffer<Index> sites;            ///< How many have a value and a weight.
  std::vector<Index> unpermuted;  ///< Variables whose fit is the same in every draw.
  Index draws = 0;
  bool exact = false;  ///< The draws are every ordering but the observed one.
};

/// With no draws, the p-values are NaN.
CHIMAP_TO_PYTHON FittedVariables fit_variables(const MapView& map, const VariablesView& variables,
                                               const Restrictions& restrictions,
                                               const Resampling& resampling,
                                               const Execution& execution = {});

}  // namespace chimap
