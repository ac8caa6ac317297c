// The state of one call into the core: its kernels, its threads and its cancellation.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <thread>

#include "core/execution.hpp"
#include "kernels/kernels.hpp"

namespace chimap {

/// A half-open run of positions.
struct Range {
  Index begin;
  Index end;
  Index size() const { return end - begin; }
};

/// Part `part` of `count` items divided into `parts`, at multiples of `unit`.
CHIMAP_TO_PYTHON Range share(Index count, int part, int parts, Index unit = 1);

/// Threads start on first use and end with the call. Nothing outlives it, so fork is safe and
/// concurrent calls share nothing.
class Context {
 public:
  /// A light load has too little dense arithmetic to repay the lower clock rate of AVX-512.
  enum Load { light, heavy };

  CHIMAP_TO_PYTHON explicit Context(const Execution& execution, Load load = heavy);
  /// A one-thread context for use inside a part of `parent`, and cancelled with it.
  explicit Context(Context* parent);
  CHIMAP_TO_PYTHON ~Context();

  const Kernels& kernels() const { return kernels_; }
  /// On this thread. See Product.
  void multiply(Index rows, Index columns, Index depth, Strided a, const double* b, Index b_stride,
                double* c, Index c_stride, Update update) const {
    kernels_.multiply({rows, columns, depth, a, b, b_stride, c, c_stride, update});
  }
  LapackSource* lapack() const { return execution_.lapack; }
  CHIMAP_TO_PYTHON int thread_limit();
  int threads_used() const { return threads_used_; }

  /// How many parts are worth making of this much work, `most` at the most.
  CHIMAP_TO_PYTHON int parts(double flops, Index most);

  /// Starts the threads for this many parts ahead of need. Smaller steps are then shared too.
  void start_threads(int count);

  /// Runs task(part) for every part. If some throw, the first part's exception is rethrown once
  /// all have ended, so the error does not depend on timing.
  template <class Task>
  void parallel(int parts, const Task& task) {
    if (parts == 1) {
      task(0);
    } else {
      run(parts, std::cref(task));
    }
  }

  /// Calls work(k) for k below `count`, on threads as they come free. Each of them gets its own
  /// work = make_work(). If some throw, the exception of the first k is rethrown.
  template <class MakeWork>
  void for_each_with(Index count, double flops, const MakeWork& make_work) {
    hand_out(parts(flops, count), count, [&](const Claim& claim) {
      auto work = make_work();
      for (Index k; claim(k);) work(k);
    });
  }

  /// The same, where the threads need nothing of their own.
  template <class Work>
  void for_each(Index count, double flops, const Work& work) {
    for_each_with(count, flops, [&] { return std::cref(work); });
  }

  /// Throws Cancelled if the host has asked to stop. Long loops call it, on any thread.
  CHIMAP_TO_PYTHON void checkpoint();

  /// For the host's progress report: how many steps there will be, and that some more are done.
  void expect(Index steps) { steps_expected_ = steps; }
  void advance(Index steps) { steps_done_ += steps; }

 private:
  class Team;
  using Clock = std::chrono::steady_clock;
  using Claim = std::function<bool(Index&)>;

  CHIMAP_TO_PYTHON void run(int parts, const std::function<void(int)>& task);
  void hand_out(int parts, Index count, const std::function<void(const Claim&)>& serve);
  void poll();

  const Execution& execution_;
  const Kernels& kernels_;
  Context* parent_ = nullptr;
  int thread_limit_;
  int team_size_ = 1;  ///< As asked for; the system may have granted fewer threads.
  int threads_used_ = 1;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_poll_{};
  std::atomic<bool> cancelled_{false};
  Index steps_expected_ = 0;
  std::atomic<Index> steps_done_{0};
  std::unique_ptr<Team> team_;
};

}  // namespace chimap
