// What a host controls about how a computation runs.
#pragma once

#include <functional>
#include <optional>

#include "core/types.hpp"

namespace chimap {

/// LAPACK routines with the Fortran calling convention and 32-bit integers. That convention
/// passes the length of each text argument last; a routine written in C does not look at them.
struct Lapack {
  void (*dgesdd)(char* jobz, int* m, int* n, double* a, int* lda, double* s, double* u, int* ldu,
                 double* vt, int* ldvt, double* work, int* lwork, int* iwork, int* info,
                 std::size_t) = nullptr;
};

/// Lends LAPACK to the core, which asks only when a problem is large enough to gain from it.
/// Both methods may be called from any thread.
class LapackSource {
 public:
  virtual ~LapackSource() = default;
  /// The routines, limited to `threads` until release(); null if there are none.
  virtual const Lapack* acquire(int threads) = 0;
  /// Follows each acquire() that did not return null.
  virtual void release(int threads) noexcept = 0;
};

enum class InstructionSet { baseline, avx2, avx512 };

const char* name(InstructionSet instruction_set);

struct Execution {
  /// The defaults, changed by CHIMAP_NUM_THREADS (else OMP_NUM_THREADS) and CHIMAP_ISA.
  CHIMAP_TO_PYTHON static Execution from_environment();

  /// The most threads to use; 0 means the cores that this process may use.
  int threads = 0;
  /// The widest kernels to use, if the processor has them. No value means the fastest for the work.
  std::optional<InstructionSet> widest;
  /// Polled about ten times a second, on the calling thread only. True throws Cancelled.
  std::function<bool()> should_stop;
  LapackSource* lapack = nullptr;
  /// Told of the draws of a resampling or the tables of a batch, just before each poll of
  /// should_stop.
  std::function<void(Index done, Index total)> on_progress{};
};

}  // namespace chimap
