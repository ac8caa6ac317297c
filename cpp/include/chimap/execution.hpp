// How a call runs, and how it fails.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>

#include "chimap/table.hpp"

namespace chimap {
inline namespace v1 {

/// what() has the place, the cause and a remedy.
class Error : public std::runtime_error {
 public:
  Error(chimap_status code, const char* message) : std::runtime_error(message), status(code) {}

  chimap_status status;  ///< CHIMAP_BAD_INPUT, CHIMAP_CANCELLED...
  /// Counted from 0, or -1.
  Index row = -1, column = -1, table = -1;
};

enum class InstructionSet { fastest, baseline, avx2, avx512 };

struct Execution {
  /// The most to use. 0 is CHIMAP_NUM_THREADS, else OMP_NUM_THREADS, else the usable cores.
  Index threads = 0;
  /// Both run on the calling thread, about ten times a second. What they throw ends the call, and
  /// is thrown again from it.
  std::function<bool()> should_stop{};
  std::function<void(Index done, Index total)> on_progress{};
  /// The host's LAPACK, with 32-bit integers. Only dgesdd is called.
  chimap_routine dsyevd = nullptr;
  chimap_routine dgesdd = nullptr;
  InstructionSet instruction_set = InstructionSet::fastest;  ///< The widest to use.
};

namespace wrapping {

using Handle = std::shared_ptr<const chimap_result>;

inline void check(chimap_status status) {
  if (status == CHIMAP_OK) return;
  Error error(status, chimap_last_error());
  chimap_last_error_place(&error.row, &error.column, &error.table);
  throw error;
}

struct Callbacks {
  const Execution& execution;
  std::exception_ptr thrown;

  static int should_stop(void* data) {
    auto& self = *static_cast<Callbacks*>(data);
    try {
      return self.thrown || (self.execution.should_stop && self.execution.should_stop());
    } catch (...) {
      self.thrown = std::current_exception();
      return 1;
    }
  }

  static void on_progress(void* data, Index done, Index total) {
    auto& self = *static_cast<Callbacks*>(data);
    try {
      if (!self.thrown) self.execution.on_progress(done, total);
    } catch (...) {
      self.thrown = std::current_exception();
    }
  }
};

/// function(arguments..., execution, result), with exceptions.
template <class Function, class... Arguments>
Handle call(const Execution& execution, Function function, const Arguments&... arguments) {
  Callbacks callbacks{execution, nullptr};
  auto own = blank<chimap_execution>();
  own.threads = execution.threads;
  if (execution.should_stop || execution.on_progress) own.should_stop = Callbacks::should_stop;
  if (execution.on_progress) own.on_progress = Callbacks::on_progress;
  own.user_data = &callbacks;
  own.dsyevd = execution.dsyevd;
  own.dgesdd = execution.dgesdd;
  own.instruction_set = static_cast<Index>(execution.instruction_set);

  chimap_result* made = nullptr;
  const chimap_status status = function(arguments..., &own, &made);
  Handle result(made, chimap_free);
  if (callbacks.thrown) std::rethrow_exception(callbacks.thrown);
  check(status);
  return result;
}

}  // namespace wrapping
}  // namespace v1
}  // namespace chimap
