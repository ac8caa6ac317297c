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

// A thread that polls Python has workers that use its stack, so it must not be ended meanwhile.
std::atomic<int> polls{0};
std::atomic<unsigned long> exiting_thread{0};

/// Counts as one of the polls while it lives. Only the thread that ends Python may then start one.
struct Poll {
  Poll() { ++polls; }
  ~Poll() { --polls; }
  bool allowed() const { return !exiting || exiting_thread == PyThread_get_thread_ident(); }
};

void await_callers() {
  exiting_thread = PyThread_get_thread_ident();
  exiting = true;
  const auto patience = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  while (lapack_loans > 0 || (polls > 0 && std::chrono::steady_clock::now() < patience)) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    const WithoutGil released;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

}  // namespace

void prepare_for_exit() {
  call(import_module("atexit").attr("register"), py::cpp_function(await_callers));
#ifndef _WIN32
  pthread_atfork(nullptr, nullptr,
                 [] { lapack_loans = polls = 0; });  // A child has no other thread.
#endif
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
  const Poll poll;
  if (!poll.allowed()) return;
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
  const Poll poll;
  if (!poll.allowed()) return raised_.has_value();
  const WithGil held;
  run_signal_handlers();
  return raised_.has_value();
}

}  // namespace chimap::python
