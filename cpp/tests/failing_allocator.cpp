// The linker's --wrap sends the library's calls of malloc and operator new here.
#include <atomic>
#include <cstddef>
#include <new>

namespace {

std::atomic<long> allowance{-1};

bool allowed() {
  long left = allowance;
  while (left > 0 && !allowance.compare_exchange_weak(left, left - 1)) {
  }
  return left != 0;
}

}  // namespace

extern "C" {

void* __real_malloc(std::size_t size);
void* __real__Znwm(std::size_t size);

long allow_allocations(long count) { return allowance.exchange(count); }

void* __wrap_malloc(std::size_t size) { return allowed() ? __real_malloc(size) : nullptr; }

void* __wrap__Znwm(std::size_t size) {
  return allowed() ? __real__Znwm(size) : throw std::bad_alloc();
}
}
