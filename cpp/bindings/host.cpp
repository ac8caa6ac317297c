#include "host.hpp"

#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>

namespace chimap::python {
namespace {

// A BLAS frees its buffers and stops its threads when the process exits, under any routine that is
// still running. So Python's exit waits for the loans of LAPACK, and no more are made.
std::atomic<int> lapack_loans{0};
std::atomic<bool> exiting{false};

void await_lapack_loans() {
  exiting = true;
  while (lapack_loans > 0) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    const WithoutGil released;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

}  // namespace

void prepare_for_exit() {
  call(import_module("atexit").attr("register"), py::cpp_function(await_lapack_loans));
  pthread_atfork(nullptr, nullptr, [] { lapack_loans = 0; });  // A child has no other thread.
}

const Lapack* Host::acquire(int threads) {
  ++lapack_loans;
  try {
    if (!exiting && borrow(threads)) return &routines_;
  } catch (...) {
    --lapack_loans;
    throw;
  }
  --lapack_loans;
  return nullptr;
}

bool Host::borrow(int threads) {
  const WithGil held;
  const py::object addresses = call(import_module("chimap._base.lapack").attr("acquire"), threads);
  if (addresses.is_none()) return false;
  if (routines_.dgesdd == nullptr) {
    const auto address = addresses["dgesdd"].cast<std::uintptr_t>();
    routines_ = {reinterpret_cast<decltype(Lapack::dgesdd)>(address)};
  }
  return true;
}

void Host::release(int threads) noexcept {
  {
    const WithGil held;
    // A Ctrl-C that came during the LAPACK call would be raised by the first line of Python that
    // runs, and leave the limit in place. So it is taken first, and kept for the next checkpoint.
    run_signal_handlers();
    try {
      call(import_module("chimap._base.lapack").attr("release"), threads);
    } catch (py::error_already_set& error) {
      if (!raised_) raised_ = std::move(error);
    }
  }
  --lapack_loans;
}

void Host::report(py::handle progress, Index done, Index total) {
  const WithGil held;
  try {
    if (!raised_) call(progress, done, total);
  } catch (py::error_already_set& error) {
    raised_ = std::move(error);
  }
}

void Host::run_signal_handlers() {
  if (!raised_ && or_park(PyErr_CheckSignals) != 0) raised_.emplace();
}

bool Host::interrupted() {
  const WithGil held;
  run_signal_handlers();
  return raised_.has_value();
}

}  // namespace chimap::python
