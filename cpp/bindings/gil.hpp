// Releasing the GIL and taking it again, in a way that lets Python exit at any moment.
//
// Once Python is exiting, a daemon thread that asks for the GIL is ended with pthread_exit. That
// would run destructors that need the GIL, abort at the first noexcept frame, and free a stack that
// worker threads still use. Such a thread is parked instead, as Python itself does from 3.14.
// Windows has no handler for that and unwinds nothing, so there only host.cpp guards the stack.
#pragma once

#include <pybind11/pybind11.h>
#ifndef _WIN32
#include <pthread.h>
#endif

#include <utility>

namespace chimap::python {

namespace py = pybind11;

/// Sleeps until the process ends.
[[noreturn]] void park(void*);

/// Returns step(), a call into Python's C API that may wait for the GIL. It must not throw, or own
/// a Python object while it waits.
template <class Step>
auto or_park(const Step& step) {
#ifdef _WIN32
  return step();
#else
  decltype(step()) result{};
  pthread_cleanup_push(park, nullptr);
  result = step();
  pthread_cleanup_pop(0);
  return result;
#endif
}

/// Owns the new reference that `step` gives, or throws Python's error if that is null.
template <class Step>
py::object object_or_park(const Step& step) {
  PyObject* result = or_park(step);
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

/// function(arguments...). Python code can lose the GIL at any line.
template <class... Arguments>
py::object call(py::handle function, Arguments&&... arguments) {
  const py::tuple packed = py::make_tuple(std::forward<Arguments>(arguments)...);
  return object_or_park([&] { return PyObject_CallObject(function.ptr(), packed.ptr()); });
}

inline py::object import_module(const char* name) {
  return object_or_park([&] { return PyImport_ImportModule(name); });
}

/// Releases the GIL for its scope.
class WithoutGil {
 public:
  WithoutGil();
  WithoutGil(const WithoutGil&) = delete;
  ~WithoutGil();
};

/// Holds the GIL for its scope, inside that of a WithoutGil. A worker thread must also keep Python
/// from exiting, as a loan of LAPACK does.
class WithGil {
 public:
  WithGil();
  WithGil(const WithGil&) = delete;
  ~WithGil();

 private:
  bool on_worker_;
  PyGILState_STATE worker_state_{};
};

}  // namespace chimap::python
