// The fitted state of every method, and all that is derived from it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/array.hpp"
#include "core/execution.hpp"
#include "core/method.hpp"
#include "core/table.hpp"

namespace chimap {

enum class Solver { automatic, svd, gram, lanczos };

const char* name(Solver solver);

/// Positions in a table, in the order wanted; no value means all of them.
using Selection = std::optional<std::vector<Index>>;

/// The rows or the columns of an analysis.
struct Points {
  Array masses;      ///< Weights in the analysis; 0 for an empty point.
  Array margins;     ///< The centre, w or c, where it is not the masses; else empty.
  Array inertias;    ///< Mass times squared distance to the centroid, in the full space.
  Matrix principal;  ///< Points by axes; NaN for an empty point.
  Index count = 0;   ///< In the whole table, of which these may be a subset.
  Selection subset{};
  /// The principal coordinates over the standard ones, where these are not the axes' own.
  Array singular_values{};
  Matrix cos2{};    ///< Where they do not follow from the distances.
  Array offsets{};  ///< What the method's transform took from each point, if anything.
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
  Method method;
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

/// Points, borrowed from an Ordination or from a host that keeps the arrays itself.
struct PointsView {
  Index size = 0;
  Index n_axes = 0;
  const double* principal = nullptr;  ///< Row-major.
  const double* masses = nullptr;
  const double* inertias = nullptr;
  const double* singular_values = nullptr;  ///< A batch pads them with zeros.
  const double* distances = nullptr;        ///< Of supplementary points, which have no inertia.

  // The rest are for a FitView.
  const double* margins = nullptr;
  const double* offsets = nullptr;
  Index count = 0;
  const Index* subset = nullptr;
  const Index* empty = nullptr;
  Index n_empty = 0;
};

struct FitView {
  Method method;
  double total_inertia = 0.0;
  double grand_total = 0.0;
  PointsView rows;
  PointsView columns;
};

/// Valid while `fit` lives and stays as it is.
FitView view_of(const Ordination& fit);

enum class Figure { distances, standard, contribution_coordinates, contributions, cos2 };

/// Points by axes; the distances have one column.
CHIMAP_TO_PYTHON Matrix derive(Figure figure, const PointsView& points);

/// Goodman and Kruskal's, for a method in which one side predicts the other.
CHIMAP_TO_PYTHON std::optional<double> tau(const FitView& fit);

/// The analysed cells of the table, from the first `n_axes` axes.
CHIMAP_TO_PYTHON Matrix reconstruct(const FitView& fit, Index n_axes,
                                    const Execution& execution = {});

struct Projection {
  Matrix principal;
  Array distances;
  /// The fit's empty points where the new table has counts, which were left out.
  std::vector<Index> ignored{};
};

/// Places supplementary rows, or columns, on a fit's axes. It holds what does not depend on them,
/// and never changes, so threads may share one.
class Projector {
 public:
  /// The arrays of `fit` must outlive it.
  CHIMAP_TO_PYTHON Projector(const FitView& fit, bool of_columns);
  CHIMAP_TO_PYTHON ~Projector();

  /// Whether a new table is as long as the fitted one on the side that they share.
  bool fits(const TableView& table) const {
    return (of_columns_ ? table.rows : table.columns) == shared_count_;
  }

  /// The new table has all of the fitted one's other side: in the same order, or else `order` says
  /// where each is.
  CHIMAP_TO_PYTHON Projection place(const TableView& table, const Selection& order = {},
                                    const Execution& execution = {}) const;

 private:
  class Basis;

  bool of_columns_;
  Index shared_count_;
  std::unique_ptr<const Basis> basis_;
};

}  // namespace chimap
