#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"
#include "solvers/lapack.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

/// Four of the widest vectors: enough independent work to hide the latency of a rotation.
constexpr Index strip_width = 4 * widest_vector;
constexpr Index rotations_per_batch = 1 << 16;

/// Scales the matrix by a power of two that brings its diagonal near 1, and returns the inverse.
/// In a positive semi-definite matrix no other element is larger.
double normalize(Array& matrix, Index order) {
  const Index stride = padded(order);
  double largest = 0.0;
  for (Index i = 0; i < order; ++i) largest = std::max(largest, std::abs(matrix[i * stride + i]));
  if (largest < 1e-300) return 1.0;
  const double unit = std::ldexp(1.0, std::ilogb(largest)), factor = 1.0 / unit;
  for (double& element : matrix) element *= factor;
  return unit;
}

}  // namespace

Eigenpairs::Eigenpairs(Context& context, Array matrix, Index order)
    : order_(order), values_(order), strips_(std::move(matrix)), ranking_(order) {
  std::iota(ranking_.begin(), ranking_.end(), Index{0});
  if (order >= tuning::lapack_eigen_order) {
    const auto size = static_cast<double>(order);
    if (const LapackLease lapack{context, 2.0 * size * (size + 100.0)}) {
      solve_by_lapack(lapack);
      return;
    }
  }
  solve_by_ql(context);
}

void Eigenpairs::solve_by_lapack(const LapackLease& lapack) {
  // A row-major lower triangle is a column-major upper one, and eigenvectors come back as rows.
  char job = 'V', triangle = 'U';
  int n = static_cast<int>(order_), stride = static_cast<int>(padded(order_)), info = 0;
  int work_size = 1 + 134 * n + 2 * n * n, index_size = 3 + 5 * n;
  Array work(work_size);
  Buffer<int> index_work(index_size);
  lapack->dsyevd(&job, &triangle, &n, strips_.data(), &stride, values_.data(), work.data(),
                 &work_size, index_work.data(), &index_size, &info, 1, 1);
  LapackLease::check("dsyevd", info);
  std::reverse(values_.begin(), values_.end());
  std::reverse(ranking_.begin(), ranking_.end());
  strip_width_ = stride;
}

void Eigenpairs::solve_by_ql(Context& context) {
  Array& matrix = strips_;
  const Index order = order_;
  const Kernels& kernels = context.kernels();
  const Index stride = padded(order);
  const double unit = normalize(matrix, order);

  const Index capacity = std::min(rotations_per_batch, 2 * order * order) + order;
  Array storage(stride * (order + 5) + 2 * capacity);
  double *reflectors = storage.data(), *work = reflectors + order * stride;
  double* rotations = work + 5 * stride;
  Tridiagonal tridiagonal{order, work + 3 * stride, work + 4 * stride, 0};
  for (Index last = order; last > 0; last -= 16) {
    if (last < order) context.checkpoint();
    kernels.tridiagonalize(matrix.data(), stride, std::max<Index>(0, last - 16), last, reflectors,
                           work, tridiagonal);
  }

  // The eigenvectors grow as rows, in strips that take over the matrix's memory.
  const Index n_strips = (stride + strip_width - 1) / strip_width;
  const auto strip = [&](Index s) {
    return Strip{&matrix[s * strip_width * order], order,
                 std::min(strip_width, stride - s * strip_width)};
  };
  const int parts = context.parts(4.0 * static_cast<double>(order * order * order), n_strips);
  const auto for_each_strip = [&](const auto& visit) {
    context.parallel(parts, [&](int part) {
      const Range own = share(n_strips, part, parts);
      for (Index s = own.begin; s < own.end; ++s) {
        if (s > 0) context.checkpoint();
        visit(s * strip_width, strip(s));
      }
    });
  };
  for_each_strip([&](Index first, const Strip& columns) {
    std::fill_n(columns.data, order * columns.width, 0.0);
    for (Index j = first; j < std::min(order, first + columns.width); ++j) {
      columns.data[j * columns.width + j - first] = 1.0;
    }
    kernels.reflect(reflectors, stride, columns);
  });
  Buffer<Sweep> sweeps(4 * order);
  for (Index sweeps_left = 60 * order; tridiagonal.settled < order - 1;) {
    const Index n_sweeps = kernels.sweep(&tridiagonal, capacity, sweeps.data(), rotations);
    if ((sweeps_left -= n_sweeps) < 0) {
      throw ConvergenceError("the QL iteration did not converge; try solver=\"svd\"");
    }
    for_each_strip([&](Index, const Strip& columns) {
      kernels.rotate(sweeps.data(), n_sweeps, rotations, columns);
    });
  }

  const double* values = tridiagonal.diagonal;
  std::sort(ranking_.begin(), ranking_.end(),
            [&](Index a, Index b) { return values[a] > values[b]; });
  for (Index k = 0; k < order; ++k) values_[k] = unit * values[ranking_[k]];
  strip_width_ = strip_width;
}

Matrix Eigenpairs::vectors(Index count) const {
  Matrix vectors(order_, count);
  for (Index first = 0; first < order_; first += strip_width_) {
    const Index width = std::min(strip_width_, padded(order_) - first);
    const double* strip = &strips_[first * order_];
    for (Index j = first; j < std::min(order_, first + width); ++j) {
      double* row = vectors.row(j);
      for (Index k = 0; k < count; ++k) row[k] = strip[ranking_[k] * width + j - first];
    }
  }
  return vectors;
}

}  // namespace chimap
