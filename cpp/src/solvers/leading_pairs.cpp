// A few eigenpairs of a Gram matrix, by Lanczos on its lower triangle.
#include <cmath>

#include "operators/products_only.hpp"
#include "runtime/costs.hpp"
#include "runtime/partial_sums.hpp"
#include "solvers/solvers.hpp"

namespace chimap {
namespace {

class GramOperator final : public ProductsOnly {
 public:
  /// Fills in the upper half of the blocks on the diagonal.
  GramOperator(const Side& side, Array& gram)
      : ProductsOnly({side.copy(), side.copy()}, false), gram_(gram), stride_(padded(side.size())) {
    for (Index i = 0; i < columns(); ++i) {
      for (Index j = i - i % height; j < i; ++j) gram[j * stride_ + i] = gram[i * stride_ + j];
    }
  }

  /// A few rows at a time serve twice while they are in the cache: as rows, and as columns.
  void pass(Context& context, Index width, const double* x, double*, double* z) const override {
    const Index n = columns(), blocks = (n + height - 1) / height, apart = stride_ | widest_vector;
    Matrix vectors(width, apart);
    for (Index j = 0; j < n; ++j) {
      for (Index k = 0; k < width; ++k) vectors(k, j) = x[j * width + k];
    }
    std::fill_n(z, n * width, 0.0);
    const int parts = context.parts(
        costs::dense_pass(static_cast<double>(n), static_cast<double>(n)) / 2, blocks);
    const auto edge = [&](int part) {
      const double share = std::sqrt(static_cast<double>(part) / parts);
      return part == parts ? n : static_cast<Index>(share * static_cast<double>(blocks)) * height;
    };
    PartialSums partial(width * apart, parts);
    context.parallel(parts, [&](int part) {
      context.checkpoint();
      double *sums = partial.start(part), own[height * wide_block];
      for (Index first = edge(part); first < edge(part + 1); first += height) {
        const Index count = std::min(height, n - first);
        const double* rows = &gram_[first * stride_];
        std::copy_n(x + first * width, count * width, own);
        context.kernels().add_overlaps(
            {rows, count, stride_, vectors.data(), width, apart, first + count, z + first * width});
        context.kernels().add_combinations({rows, count, stride_, sums, width, apart, first, own});
      }
    });
    const Array sums = partial.finish();
    for (Index j = 0; j < n; ++j) {
      for (Index k = 0; k < width; ++k) z[j * width + k] += sums[k * apart + j];
    }
  }

 private:
  static constexpr Index height = tuning::streamed_lines;

  const Array& gram_;
  Index stride_;
};

}  // namespace

std::optional<Decomposition> leading_pairs(Context& context, const Problem& problem, Array& gram) {
  const auto n = static_cast<double>(problem.matrix.columns());
  const auto k = static_cast<double>(problem.axes);
  const double all = costs::eigenpairs(n, k);
  if (costs::leading_pairs(n, k) >= all) return std::nullopt;
  const GramOperator matrix(problem.matrix.weights().columns, gram);
  Problem own(matrix, problem.axes, false);
  own.rank = problem.rank;
  own.tolerance = tuning::gram_tolerance;
  auto passes = static_cast<Index>(1.5 * all / costs::gram_pass(n, k));
  auto found = find_axes(context, own, passes);
  if (!found || found->result.values.size() < problem.axes) return std::nullopt;
  return std::move(found->result);
}

}  // namespace chimap
