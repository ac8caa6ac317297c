#include "host.hpp"

#include <cstdint>

namespace chimap::python {

const Lapack* Host::acquire(int threads) {
  const py::gil_scoped_acquire held;
  const py::object addresses = py::module_::import("chimap._lapack").attr("acquire")(threads);
  if (addresses.is_none()) return nullptr;
  if (routines_.dsyevd == nullptr) {
    const auto address = [&](const char* name) { return addresses[name].cast<std::uintptr_t>(); };
    routines_ = {reinterpret_cast<decltype(Lapack::dsyevd)>(address("dsyevd")),
                 reinterpret_cast<decltype(Lapack::dgesdd)>(address("dgesdd"))};
  }
  return &routines_;
}

void Host::release(int threads) noexcept {
  const py::gil_scoped_acquire held;
  // A Ctrl-C that came during the LAPACK call would be raised by the first line of Python that
  // runs, and leave the limit in place. So it is taken first, and kept for the next checkpoint.
  interrupted();
  try {
    py::module_::import("chimap._lapack").attr("release")(threads);
  } catch (py::error_already_set& error) {
    if (!raised_) raised_ = std::move(error);
  }
}

void Host::report(py::handle progress, Index done, Index total) {
  const py::gil_scoped_acquire held;
  try {
    if (!raised_) progress(done, total);
  } catch (py::error_already_set& error) {
    raised_ = std::move(error);
  }
}

bool Host::interrupted() {
  const py::gil_scoped_acquire held;
  if (!raised_ && PyErr_CheckSignals() != 0) raised_.emplace();
  return raised_.has_value();
}

}  // namespace chimap::python
