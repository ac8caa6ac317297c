// Owned, aligned storage.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <utility>

#include "core/types.hpp"

namespace chimap {
namespace detail {

struct Allocation {
  void* block;  ///< For std::free.
  void* data;   ///< Inside the block, on a cache line boundary.
};

CHIMAP_TO_PYTHON Allocation allocate(Index count, std::size_t item_size);

}  // namespace detail

/// A fixed number of numbers on a cache line boundary, not initialised unless asked.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size) : memory_(detail::allocate(size, sizeof(T))), size_(size) {}
  Buffer(Index size, T value) : Buffer(size) { std::fill(begin(), end(), value); }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() { std::free(memory_.block); }

  Index size() const { return size_; }
  T* data() { return static_cast<T*>(memory_.data); }
  const T* data() const { return static_cast<const T*>(memory_.data); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }
  T& operator[](Index i) { return data()[i]; }
  const T& operator[](Index i) const { return data()[i]; }

  /// Drops the last elements, but not their memory.
  void shorten(Index size) { size_ = size; }

  Buffer copy() const {
    Buffer twin(size_);
    std::copy(begin(), end(), twin.begin());
    return twin;
  }

  /// Gives up ownership: data() stays valid until the returned block goes to std::free.
  void* release() { return std::exchange(memory_.block, nullptr); }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(memory_, other.memory_);
    std::swap(size_, other.size_);
  }

  detail::Allocation memory_{nullptr, nullptr};
  Index size_ = 0;
};

using Array = Buffer<double>;

/// A row-major matrix with no gap between its rows.
struct Matrix {
  Matrix() = default;
  Matrix(Index n_rows, Index n_columns)
      : rows(n_rows), columns(n_columns), values(n_rows * n_columns) {}
  Matrix(Index n_rows, Index n_columns, double value)
      : rows(n_rows), columns(n_columns), values(n_rows * n_columns, value) {}

  double* data() { return values.data(); }
  const double* data() const { return values.data(); }
  double* row(Index i) { return data() + i * columns; }
  const double* row(Index i) const { return data() + i * columns; }
  double& operator()(Index i, Index j) { return row(i)[j]; }
  double operator()(Index i, Index j) const { return row(i)[j]; }

  Matrix transposed() const {
    Matrix transpose(columns, rows);
    for (Index first = 0; first < rows; first += 8) {  // A cache line of the result at a time.
      for (Index j = 0; j < columns; ++j) {
        for (Index i = first; i < std::min(rows, first + 8); ++i) transpose(j, i) = row(i)[j];
      }
    }
    return transpose;
  }

  Index rows = 0;
  Index columns = 0;
  Array values;
};

}  // namespace chimap
