// Borrowing the host's LAPACK for one call.
#pragma once

#include <limits>
#include <string>

#include "core/errors.hpp"
#include "runtime/context.hpp"

namespace chimap {

class LapackLease {
 public:
  /// Empty if the host has no LAPACK, or if `largest_size` overflows its integers.
  LapackLease(Context& context, double largest_size)
      : source_(context.lapack()), threads_(context.thread_limit()) {
    if (source_ != nullptr && largest_size < std::numeric_limits<int>::max()) {
      routines_ = source_->acquire(threads_);
    }
  }
  LapackLease(const LapackLease&) = delete;
  LapackLease& operator=(const LapackLease&) = delete;
  ~LapackLease() {
    if (routines_ != nullptr) source_->release(threads_);
  }

  explicit operator bool() const { return routines_ != nullptr; }
  const Lapack* operator->() const { return routines_; }

  static void check(const char* routine, int info) {
    if (info == 0) return;
    throw ConvergenceError(std::string("LAPACK's ") + routine +
                           " failed with info = " + std::to_string(info) + "; try another solver");
  }

 private:
  LapackSource* source_;
  int threads_;
  const Lapack* routines_ = nullptr;
};

}  // namespace chimap
