// The symmetric eigensolver on matrices that are hard for it, against the definition.
#include <cmath>

#include "check.hpp"
#include "core/split_mix.hpp"
#include "solvers/factorizations.hpp"
#include "tables/source.hpp"

namespace chimap::test {
namespace {

/// element(i, j) is called for j <= i.
template <class Element>
void check_eigenpairs(Index n, const Element& element) {
  Matrix whole(n, n);
  Array lower(padded(n) * padded(n), 0.0);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j)
      whole(i, j) = whole(j, i) = lower[i * padded(n) + j] = element(i, j);
  }
  const Execution execution{3, {}, {}, nullptr};
  Context context(execution);
  const Eigenpairs pairs(context, std::move(lower), n);
  const Array& values = pairs.values();
  CHECK(std::is_sorted(values.begin(), values.end(), std::greater<>()));
  for (const Index count : {n, Index{5}}) {
    const Matrix vectors = pairs.vectors(count), image = product(context, whole, vectors);
    const Matrix overlaps = product(context, vectors.transposed(), vectors);
    bool holds = true;
    for (Index k = 0; k < count; ++k) {
      for (Index i = 0; i < n; ++i)
        holds &= std::abs(image(i, k) - values[k] * vectors(i, k)) <= 3e-14 * values[0];
      for (Index i = 0; i < count; ++i) holds &= std::abs(overlaps(i, k) - (i == k)) <= 3e-14;
    }
    CHECK(holds);
  }
}

double real(Index count) { return static_cast<double>(count); }

double noise(Index i, Index j) {
  return static_cast<double>(
             split_mix(static_cast<std::uint64_t>(i) << 32, static_cast<std::uint64_t>(j) + 1) >>
             11) *
             0x1p-53 -
         0.5;
}

TEST(eigenpairs_of_clustered_graded_and_degenerate_matrices) {
  for (const Index n : {37, 95, 96, 131}) {
    check_eigenpairs(n, [](Index, Index) { return 0.0; });
    check_eigenpairs(n, [](Index, Index) { return 1e-200; });
    check_eigenpairs(n, [](Index i, Index j) { return i == j ? 1.0 : 0.0; });
    check_eigenpairs(n, [](Index i, Index j) { return i == j ? 2.0 : i == j + 1 ? -1.0 : 0.0; });
    check_eigenpairs(n, [](Index i, Index j) { return 1.0 / real(i + j + 1); });
    check_eigenpairs(n, [](Index i, Index j) {
      return std::pow(0.5, real(i + j)) * (i == j ? 9.0 : noise(i, j));
    });
    for (const double small : {1e-3, 1e-8, 1e-14, 1e-16}) {
      check_eigenpairs(
          n, [=](Index i, Index j) { return (i == j) * real(1 + i % 3) + small * noise(i, j); });
      // Wilkinson's matrices, whose eigenvalues come in close pairs, glued together.
      check_eigenpairs(n, [=](Index i, Index j) {
        return i == j ? 2.0 + std::abs(real(i % 21 - 10)) : i > j + 1 ? 0.0 : i % 21 ? 1.0 : small;
      });
    }
  }
}

TEST(eigenpairs_of_a_matrix_large_enough_for_threads) {
  check_eigenpairs(333, [](Index i, Index j) { return 20.0 * (i == j) + noise(i, j); });
}

}  // namespace
}  // namespace chimap::test
