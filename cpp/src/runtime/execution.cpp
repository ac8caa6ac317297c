#include "core/execution.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string>

#include "core/errors.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

const char* setting(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr && *text != '\0' ? text : nullptr;
}

/// 0 unless the text is a positive number, or starts an OpenMP list with one.
int thread_count(const char* text) {
  char* end = nullptr;
  const long count = std::strtol(text, &end, 10);
  if (*end != '\0' && *end != ',') return 0;
  return static_cast<int>(std::clamp<long>(count, 0, tuning::most_threads));
}

InstructionSet instruction_set_named(const char* text) {
  for (const auto set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
    if (std::strcmp(text, name(set)) == 0) return set;
  }
  throw InputError(std::string("CHIMAP_ISA must be baseline, avx2 or avx512, got '") + text + "'");
}

}  // namespace

const char* name(InstructionSet instruction_set) {
  constexpr const char* names[] = {"baseline", "avx2", "avx512"};
  return names[static_cast<int>(instruction_set)];
}

Execution Execution::from_environment() {
  Execution execution;
  if (const char* own = setting("CHIMAP_NUM_THREADS")) {
    execution.threads = thread_count(own);
    if (execution.threads == 0) {
      throw InputError(std::string("CHIMAP_NUM_THREADS must be a positive whole number, got '") +
                       own + "'");
    }
  } else if (const char* shared = setting("OMP_NUM_THREADS")) {
    execution.threads = thread_count(shared);  // Not ours to refuse if it is malformed.
  }
  if (const char* widest = setting("CHIMAP_ISA")) execution.widest = instruction_set_named(widest);
  return execution;
}

}  // namespace chimap
