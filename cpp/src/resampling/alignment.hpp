// Rotates the replicates of a bootstrap onto the map of the data, and sums them up.
#pragma once

#include "core/resampling.hpp"
#include "runtime/context.hpp"

namespace chimap {

class Alignment {
 public:
  /// `result` has its fit, and gets the rest: for the columns, and perhaps for the rows.
  Alignment(Bootstrap& result, bool with_rows, Index spare_axes, Index draws);

  /// The most that a replicate may have.
  Index own_axes() const { return axes_ + spare_axes_; }

  /// Threads may add different draws at once.
  void add(Context& context, Index draw, Ordination replicate);
  void finish(Context& context);

 private:
  struct Aligned {
    Points Ordination::* points;
    Bootstrap::Side* out;
    Matrix target;  ///< The masses times the principal coordinates.
  };

  Bootstrap& result_;
  Index axes_, spare_axes_;
  std::vector<Aligned> sides_;
  Matrix rotations_;  ///< A row for each draw.
};

}  // namespace chimap
