// Python as the core's host: the GIL, Ctrl-C and SciPy's LAPACK.
#pragma once

#include <pybind11/pybind11.h>

#include <optional>

#include "core/errors.hpp"
#include "core/execution.hpp"
#include "gil.hpp"

namespace chimap::python {

namespace py = pybind11;

/// Makes Python's exit wait for the LAPACK routines that daemon threads are in.
void prepare_for_exit();

class Host final : public LapackSource {
 public:
  const Lapack* acquire(int threads) override;
  void release(int threads) noexcept override;

  /// Runs Python's signal handlers, and keeps what they raise.
  bool interrupted();

  /// Calls progress(done, total), and keeps what it raises.
  void report(py::handle progress, Index done, Index total);

  /// Raises what interrupted() kept, if anything.
  void raise_pending() const {
    if (raised_) throw *raised_;
  }

 private:
  bool borrow(int threads);
  void run_signal_handlers();

  std::optional<py::error_already_set> raised_;
  Lapack routines_;  ///< Filled once, under the GIL.
};

/// Returns work(execution), computed without the GIL. 0 threads leaves the number to the core.
/// `progress` is a function or None.
template <class Work>
auto compute(int threads, py::handle progress, const Work& work) {
  Host host;
  Execution execution = Execution::from_environment();  // Under the GIL, which guards os.environ.
  if (threads > 0) execution.threads = threads;
  execution.should_stop = [&host] { return host.interrupted(); };
  execution.lapack = &host;
  if (!progress.is_none()) {
    execution.on_progress = [&](Index done, Index total) { host.report(progress, done, total); };
  }
  try {
    auto result = [&] {
      const WithoutGil released;
      return work(execution);
    }();
    host.raise_pending();
    return result;
  } catch (...) {
    host.raise_pending();
    throw;
  }
}

template <class Work>
auto compute(int threads, const Work& work) {
  return compute(threads, Py_None, work);
}

/// For work of microseconds, which keeps the GIL: another thread could hold that for milliseconds.
template <class Work>
auto compute_briefly(int threads, const Work& work) {
  Execution execution = Execution::from_environment();
  if (threads > 0) execution.threads = threads;
  return work(execution);
}

}  // namespace chimap::python
