// Eigen's SVD, made safe to embed.
#pragma once

// A namespace of its own keeps the linker from mixing this Eigen with a host's, which may be of
// another release, or be built for other instructions and so allocate differently.
#define Eigen chimap_eigen
#ifndef EIGEN_NO_DEBUG
#define EIGEN_NO_DEBUG  // Its assertions would abort the host.
#endif
#include <Eigen/Core>
#include <algorithm>
#include <vector>

namespace chimap {

/// When an allocation fails, Eigen's resize and its decompositions keep pointers to blocks that
/// they have freed, and free them again while unwinding. So its blocks are listed, and freed only
/// once. One of these must outlive every Eigen matrix of its thread that owns memory.
class EigenBlocks {
 public:
  EigenBlocks() { current_ = this; }
  EigenBlocks(const EigenBlocks&) = delete;

  static void* allocate(std::size_t size) {
    void*& entry = current_->live_.emplace_back(nullptr);
    return entry = Eigen::internal::aligned_malloc(size);
  }

  static void release(void* block) {
    auto& live = current_->live_;
    const auto entry = std::find(live.begin(), live.end(), block);
    if (entry == live.end()) return;
    live.erase(entry);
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

#include <Eigen/SVD>
