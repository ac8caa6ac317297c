// Eigen, made safe to embed. Include this, or core/algebra.hpp, before any header of Eigen's.
#pragma once

// A namespace of its own keeps the linker from mixing this Eigen with a host's, which may be of
// another release, or be built for other instructions and so allocate differently.
#define Eigen chimap_eigen
#ifndef EIGEN_NO_DEBUG
#define EIGEN_NO_DEBUG  // Its assertions would abort the host.
#endif
#ifndef EIGEN_DONT_PARALLELIZE
#define EIGEN_DONT_PARALLELIZE  // Threads are the context's, even under a host's -fopenmp.
#endif
#include <Eigen/Core>
#include <algorithm>
#include <vector>

namespace chimap {

/// When an allocation fails, Eigen's resize and its decompositions keep pointers to blocks that
/// they have freed, and free them again while unwinding. While one of these lives, the blocks of
/// its thread are listed, and freed only once. It must outlive any decomposition or Eigen matrix
/// that is resized. Maps, and the temporaries of expressions, need none.
class EigenBlocks {
 public:
  EigenBlocks() { current_ = this; }
  EigenBlocks(const EigenBlocks&) = delete;
  ~EigenBlocks() { current_ = nullptr; }

  static void* allocate(std::size_t size) {
    if (current_ == nullptr) return Eigen::internal::aligned_malloc(size);
    void*& entry = current_->live_.emplace_back(nullptr);
    return entry = Eigen::internal::aligned_malloc(size);
  }

  static void release(void* block) {
    if (current_ != nullptr) {
      auto& live = current_->live_;
      const auto entry = std::find(live.begin(), live.end(), block);
      if (entry == live.end()) return;
      live.erase(entry);
    }
    Eigen::internal::aligned_free(block);
  }

 private:
  static inline thread_local EigenBlocks* current_;
  std::vector<void*> live_;
};

}  // namespace chimap

template <>
inline void* Eigen::internal::conditional_aligned_malloc<true>(std::size_t size) {
  return chimap::EigenBlocks::allocate(size);
}

template <>
inline void Eigen::internal::conditional_aligned_free<true>(void* block) {
  chimap::EigenBlocks::release(block);
}
