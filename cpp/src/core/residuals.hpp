// A table's margins and its departures from them, without axes.
#pragma once

#include <memory>

#include "core/array.hpp"
#include "core/execution.hpp"
#include "core/table.hpp"

namespace chimap {

/// What the cells of a table may be, besides finite. `non_negative` is for a caller who could have
/// allowed negative ones, and `never_negative` for one who cannot.
enum class Cells { any_sign, non_negative, counts, never_negative };

/// The sides whose totals become masses, and so must be positive or come from zeros alone.
struct Weighed {
  bool rows;
  bool columns;
};

struct Totals {
  Array rows;
  Array columns;
};

/// Checks every cell, and adds up the rows and the columns.
CHIMAP_TO_PYTHON Totals totals(const TableView& table, Cells cells, Weighed weighed,
                               const Execution& execution = {});

/// Checks a sparse table's offsets and indices, but not its values.
CHIMAP_TO_PYTHON void check_indices(const TableView& table, const Execution& execution = {});

/// S = diag(w)^-1/2 (P - w c') diag(c)^-1/2, with zeros in empty rows and columns. A dense table
/// stays borrowed for the life of the object; a sparse one does not. Safe to share among threads.
class CHIMAP_TO_PYTHON Residuals {
 public:
  Residuals(const TableView& table, double gamma, Cells cells, const Execution& execution = {});
  Residuals(Residuals&&) noexcept;
  ~Residuals();

  double grand_total() const;
  const Array& row_weights() const;    ///< w
  const Array& column_masses() const;  ///< c

  double total_inertia(const Execution& execution = {}) const;
  Matrix dense(const Execution& execution = {}) const;
  /// S x, or S' x, for a row-major x of `width` columns.
  Matrix times(const double* x, Index width, bool transposed,
               const Execution& execution = {}) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace chimap
