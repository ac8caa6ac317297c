// The exceptions that the core throws.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "core/types.hpp"

namespace chimap {

/// Where in the input a fault lies. Positions count from 0; -1 means "does not apply".
struct Place {
  Index row = -1;
  Index column = -1;
  Index table = -1;  ///< Within a batch.

  static Place of_row(Index i) { return {i, -1, -1}; }
  static Place of_column(Index j) { return {-1, j, -1}; }
};

/// A number in a message, with six significant digits.
std::string short_decimal(double value);

/// The input cannot be analysed. what() is the place followed by the complaint; the two are also
/// kept apart, so that a host can name the place by its labels.
class CHIMAP_TO_PYTHON InputError : public std::invalid_argument {
 public:
  explicit InputError(const std::string& complaint) : InputError(Place{}, complaint) {}
  InputError(Place place, std::string complaint);

  const Place& place() const { return place_; }
  const std::string& complaint() const { return complaint_; }

 private:
  Place place_;
  std::string complaint_;
};

/// A request that cannot fit in memory, refused before it was tried.
class CHIMAP_TO_PYTHON MemoryShortage : public InputError {
 public:
  using InputError::InputError;
};

/// An iteration did not reach its accuracy. No partial result is returned.
class CHIMAP_TO_PYTHON ConvergenceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Execution::should_stop returned true.
class CHIMAP_TO_PYTHON Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the computation was cancelled") {}
};

}  // namespace chimap
