#include "runtime/context.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <vector>

#include "core/errors.hpp"
#include "runtime/machine.hpp"
#include "runtime/processor.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

constexpr std::chrono::milliseconds poll_interval{100};

/// Spins briefly: waking a thread can take longer than a parallel step.
/// Returns whether the condition came to hold.
template <class Condition>
bool spin_until(const Condition& condition) {
  const auto limit = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() >= limit) return false;
    std::this_thread::yield();
  }
  return true;
}

/// The team's mutex is held only briefly, so spinning for it is cheaper than sleeping.
void lock_awake(std::unique_lock<std::mutex>& lock) {
  if (!lock.try_lock() && !spin_until([&] { return lock.try_lock(); })) lock.lock();
}

}  // namespace

Range share(Index count, int part, int parts, Index unit) {
  if (parts == 1) return {0, count};
  const Index units = (count + unit - 1) / unit;
  const auto edge = [&](int p) { return std::min(count, units * p / parts * unit); };
  return {edge(part), edge(part + 1)};
}

/// Workers that claim parts alongside the calling thread.
class Context::Team {
 public:
  ~Team() {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    work_posted_.notify_all();
    for (auto& worker : workers_) worker.join();
  }

  /// Returns the size of the team, the caller included.
  int grow(int size) {
    try {
      while (static_cast<int>(workers_.size()) + 1 < size) workers_.emplace_back([&] { serve(); });
    } catch (const std::system_error&) {
      // The system allows no more threads; those that exist take all the parts.
    }
    return static_cast<int>(workers_.size()) + 1;
  }

  void run(int parts, const std::function<void(int)>& task, Context& context) {
    std::unique_lock lock(mutex_, std::defer_lock);
    lock_awake(lock);
    errors_.assign(static_cast<std::size_t>(parts), nullptr);
    task_ = &task;
    parts_ = parts;
    unclaimed_ = parts;
    unfinished_ = parts;
    work_posted_.notify_all();
    work(lock);

    const auto finished = [&] { return unfinished_ == 0; };
    lock.unlock();
    spin_until(finished);
    lock_awake(lock);
    while (!work_done_.wait_for(lock, poll_interval, finished)) {
      lock.unlock();
      context.poll();
      lock.lock();
    }
    if (context.cancelled_) throw Cancelled();
    for (const auto& error : errors_) {
      if (error) std::rethrow_exception(error);
    }
  }

 private:
  void serve() {
    const auto needed = [&] { return closing_ || unclaimed_ > 0; };
    while (!closing_) {
      const bool seen = spin_until(needed);
      std::unique_lock lock(mutex_, std::defer_lock);
      lock_awake(lock);
      // If others took the work that it saw, more may well follow.
      if (!seen) work_posted_.wait(lock, needed);
      work(lock);
    }
  }

  void work(std::unique_lock<std::mutex>& lock) {
    while (unclaimed_ > 0) {
      const int part = parts_ - unclaimed_--;
      lock.unlock();
      try {
        (*task_)(part);
      } catch (...) {
        errors_[static_cast<std::size_t>(part)] = std::current_exception();
      }
      lock_awake(lock);
      if (--unfinished_ == 0) work_done_.notify_one();
    }
  }

  std::mutex mutex_;
  std::condition_variable work_posted_;
  std::condition_variable work_done_;
  const std::function<void(int)>* task_ = nullptr;
  int parts_ = 0;
  // Written under the mutex; atomic so that spinning threads may read them without it.
  std::atomic<int> unclaimed_{0};
  std::atomic<int> unfinished_{0};
  std::atomic<bool> closing_{false};
  std::vector<std::exception_ptr> errors_;
  std::vector<std::thread> workers_;
};

Context::Context(const Execution& execution, Load load)
    : execution_(execution),
      kernels_(select_kernels(execution.widest.value_or(
          load == light && processor().widest_lowers_the_clock ? InstructionSet::avx2
                                                               : InstructionSet::avx512))),
      thread_limit_(std::min(execution.threads, tuning::most_threads)) {
  if (execution.threads < 0) throw InputError("the number of threads cannot be negative");
}

Context::Context(Context* parent)
    : execution_(parent->execution_),
      kernels_(parent->kernels_),
      parent_(parent),
      thread_limit_(1) {}

Context::~Context() = default;

int Context::thread_limit() {
  if (thread_limit_ == 0) thread_limit_ = std::min(usable_cores(), tuning::most_threads);
  return thread_limit_;
}

int Context::parts(double flops, Index most) {
  const double worthwhile = std::min(flops / tuning::flops_per_part, static_cast<double>(most));
  const double running = std::min({flops / tuning::flops_per_running_part,
                                   static_cast<double>(most), static_cast<double>(team_size_)});
  const double parts = std::max(worthwhile, running);
  return parts < 2.0 ? 1 : static_cast<int>(std::min<double>(parts, thread_limit()));
}

void Context::start_threads(int count) {
  if (count < 2) return;
  if (!team_) team_ = std::make_unique<Team>();
  team_size_ = std::max(team_size_, std::min(count, thread_limit()));
  threads_used_ = team_->grow(team_size_);
}

void Context::run(int parts, const std::function<void(int)>& task) {
  start_threads(parts);
  team_->run(parts, task, *this);
}

void Context::hand_out(int parts, Index count, const std::function<void(const Claim&)>& serve) {
  std::atomic<Index> next{0};
  // Items are claimed in order, so the first that fails is the same however threads are timed.
  std::mutex mutex;
  std::pair<Index, std::exception_ptr> failure{count, nullptr};
  parallel(parts, [&](int) {
    Index own = -1;
    try {
      serve([&](Index& k) { return checkpoint(), (k = own = next++) < count; });
    } catch (...) {
      next = count;
      const std::lock_guard lock(mutex);
      if (!failure.second || own < failure.first) failure = {own, std::current_exception()};
    }
  });
  if (failure.second) std::rethrow_exception(failure.second);
}

void Context::poll() {
  if (!(execution_.should_stop || execution_.on_progress) || cancelled_) return;
  const auto now = Clock::now();
  if (now < next_poll_) return;
  // The first poll only starts the clock, so a short call never reaches the host.
  if (next_poll_ != Clock::time_point{}) {
    if (execution_.on_progress && steps_expected_ > 0) {
      execution_.on_progress(steps_done_, steps_expected_);
    }
    if (execution_.should_stop && execution_.should_stop()) cancelled_ = true;
  }
  next_poll_ = now + poll_interval;
}

void Context::checkpoint() {
  if (parent_ != nullptr) return parent_->checkpoint();
  if (std::this_thread::get_id() == caller_) poll();
  if (cancelled_) throw Cancelled();
}

}  // namespace chimap
