// The constants of tuning.hpp that the kernels need too, and so without any library header.
#pragma once

namespace chimap::tuning {

/// Squaring S leaves errors of (sigma_1 / sigma)^2 * epsilon in the orthogonality of an axis. At
/// this ratio that is 6e-11, which leaves room for long sums below the promised 1e-8.
inline constexpr double small_value_ratio = 2e-3;

/// Coordinates this close, relatively, tie for the sign of an axis. Above any solver's error.
inline constexpr double sign_tie = 1e-6;

/// A singular vector has an absolute error, which a point's 1 / sqrt(mass) magnifies. Points of
/// less mass than this are placed by the transition formula instead.
inline constexpr double tiny_mass = 1e-9;

/// Cells whose total is above this, or below its inverse, are read times a power of two.
inline constexpr double unscaled_total = 1e60;

}  // namespace chimap::tuning
