#include "gil.hpp"

#include <chrono>
#include <thread>

namespace chimap::python {
namespace {

/// This thread's, while it is without the GIL. Looking it up is not safe once Python is exiting.
thread_local PyThreadState* saved_state = nullptr;

void take_gil_back() {
  PyThreadState* state = std::exchange(saved_state, nullptr);
  or_park([&] { return PyEval_RestoreThread(state), true; });
}

}  // namespace

void park(void*) {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

WithoutGil::WithoutGil() { saved_state = PyEval_SaveThread(); }

WithoutGil::~WithoutGil() { take_gil_back(); }

WithGil::WithGil() : on_worker_(saved_state == nullptr) {
  if (on_worker_) {
    worker_state_ = or_park(PyGILState_Ensure);
  } else {
    take_gil_back();
  }
}

WithGil::~WithGil() {
  if (on_worker_) {
    PyGILState_Release(worker_state_);
  } else {
    saved_state = PyEval_SaveThread();
  }
}

}  // namespace chimap::python
