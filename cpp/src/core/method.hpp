// The record of which analysis a fit is, and what follows from that.
#pragma once

#include <string>
#include <string_view>

#include "core/types.hpp"

namespace chimap {

/// See methods/description.hpp.
struct Description;

/// Non-symmetric CA measures the predicted side in the plain Euclidean metric.
enum class Predictor { none, rows, columns };

/// What S holds. Pearson's residuals are linear in the cells, and their centre has rank 1.
enum class ResidualKind { pearson, freeman_tukey };

/// A method with its parameters. Those that it does not take keep their defaults.
struct Method {
  const Description* description = nullptr;
  /// Rows weigh gamma * mass + (1 - gamma) / I: 1 is CA and 0 is CA of raw data.
  double gamma = 1.0;
  Predictor predictor = Predictor::none;
  bool allow_negative = false;
  double power = 1.0;    ///< Of each cell, in power CA.
  bool weighted = true;  ///< By the margins, in log-ratio analysis.
};

/// What a method may support. Whatever its description does not list is refused.
enum class Ability {
  subsets,
  lanes,      ///< The tables of a batch go one to a vector lane; without it, they go one by one.
  chunks,     ///< Dask arrays and streams.
  bootstrap,  ///< By drawing individuals from the cells of a table.
  resample_respondents,  ///< The bootstrap of a survey.
  project_rows,
  /// Rows can be placed by their cells, though that may not be the whole of their place.
  average_rows,
  project_columns,
  reconstruct,
};

/// Throws InputError for an unknown name.
CHIMAP_TO_PYTHON const Description& find_method(std::string_view name);
CHIMAP_TO_PYTHON const char* name(const Method& method);
/// Such as "Subset correspondence analysis of raw data".
CHIMAP_TO_PYTHON std::string title(const Method& method, bool of_subset);

CHIMAP_TO_PYTHON ResidualKind residual_kind(const Method& method);

/// Throws InputError unless its parameters are valid.
CHIMAP_TO_PYTHON void check(const Method& method);
bool can(const Method& method, Ability ability);
/// Throws InputError, which names the method, unless it can.
CHIMAP_TO_PYTHON void require(const Method& method, Ability ability);

}  // namespace chimap
