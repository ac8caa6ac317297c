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

/// Part `part` of `count` things cut into `parts`, at multiples of `unit`.
CHIMAP_TO_PYTHON Range share(Index count, int part, int parts, Index unit = 1);

/// Threads start on first use and end with the call. Nothing outlives it, so fork is safe and
/// concurrent calls share nothing.
class Context {
 public:
  /// Light work has too little dense arithmetic to make up for a lower clock.
  enum Load { light, heavy };

  CHIMAP_TO_PYTHON explicit Context(const Execution& execution, Load load = heavy);
  /// A one-thread context for use inside a part of `parent`, and cancelled with it.
  explicit Context(Context* parent);
  CHIMAP_TO_PYTHON ~Context();

  const Kernels& kernels() const { return kernels_; }
  LapackSource* lapack() const { return execution_.lapack; }
  int thread_limit();
  int threads_used() const { return threads_used_; }

  /// How many parts are worth making of this much work, `most` at the most.
  CHIMAP_TO_PYTHON int parts(double flops, Index most);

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

  /// Throws Cancelled if the host has asked to stop. Long loops call it, on any thread.
  CHIMAP_TO_PYTHON void checkpoint();

  /// For the host's progress report: how many steps there will be, and that some more are done.
  void expect(Index steps) { steps_expected_ = steps; }
  void advance(Index steps) { steps_done_ += steps; }

 private:
  class Team;
  using Clock = std::chrono::steady_clock;

  CHIMAP_TO_PYTHON void run(int parts, const std::function<void(int)>& task);
  void poll();

  const Execution& execution_;
  const Kernels& kernels_;
  Context* parent_ = nullptr;
  int thread_limit_;
  int threads_used_ = 1;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_poll_{};
  std::atomic<bool> cancelled_{false};
  Index steps_expected_ = 0;
  std::atomic<Index> steps_done_{0};
  std::unique_ptr<Team> team_;
};

}  // namespace chimap
