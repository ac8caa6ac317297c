#include "solvers/krylov.hpp"

#include <cmath>

#include "runtime/tuning.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// The basis after the locked vectors is Q, then a pending block. S'S Q = Q H + (pending) R E',
/// where E picks the last block of Q.
class Krylov {
 public:
  Krylov(Context& context, const Problem& problem, Basis& basis, const KrylovSearch& search)
      : context_(context),
        problem_(problem),
        basis_(basis),
        search_(search),
        room_(problem.matrix.weights().columns.occupied - search.locked),
        limit_(krylov_capacity(problem, search.wanted) - problem.block),
        projected_(limit_, limit_, 0.0),
        in_(problem.matrix.columns(), problem.block, 0.0),
        out_(problem.matrix.columns(), problem.block) {}

  std::optional<KrylovResult> run(Index& passes_left) {
    pending_ = std::min(problem_.block, room_);
    for (Index k = 0; k < pending_; ++k) basis_.randomize(search_.locked + k);
    basis_.orthonormalize(after_locked(0, pending_), 0.0, nullptr);
    for (Index passes = 1, next_check = 2;; ++passes) {
      if (passes_left <= 0) return std::nullopt;
      --passes_left;
      extend();
      const bool exhausted = pending_ == 0, full = size_ + pending_ > limit_;
      const bool due = passes >= next_check && size_ >= search_.wanted;
      // With the last few dimensions pending, R is incomplete; one more pass is exact anyway.
      if (!exhausted && !full && (!due || pending_ < problem_.block)) continue;

      const Eigenpairs ritz = ritz_pairs();
      const Index kept = full ? search_.wanted + (limit_ - search_.wanted) * 2 / 5 : search_.wanted;
      Matrix vectors = ritz.vectors(std::min(kept, size_));
      const Convergence convergence = judge(ritz.values(), vectors);
      if (problem_.block == single_block && convergence.count < search_.wanted) return std::nullopt;
      if (exhausted || (convergence.excess <= 1.0 && pending_ == problem_.block)) {
        keep_columns(vectors, convergence.count);
        basis_.combine(after_locked(0, size_), vectors);
        return KrylovResult{{ritz.values().begin(), ritz.values().begin() + convergence.count},
                            convergence.residual};
      }
      if (full) restart(ritz.values(), vectors);
      // A check costs an eigenproblem, and no pass gains much more than two digits.
      next_check = passes + 1 +
                   static_cast<Index>(std::max(
                       passes_per_check(), std::clamp(std::log10(convergence.excess) / 2, 0., 4.)));
    }
  }

 private:
  struct Convergence {
    Index count;      ///< Leading Ritz pairs that this search can resolve.
    double residual;  ///< Their largest, rounding included.
    double excess;    ///< Their largest residual in units of its tolerance.
  };

  /// The least number of passes that cost as much as a convergence check.
  double passes_per_check() const {
    const auto size = static_cast<double>(size_), m = static_cast<double>(problem_.matrix.rows());
    const double pass =
        (m + size) * static_cast<double>(in_.rows) * tuning::flops_per_dense_pass_cell;
    return std::min(size / 32, 7.0 * size * size * size / pass);
  }

  Range after_locked(Index begin, Index end) const {
    return {search_.locked + begin, search_.locked + end};
  }

  /// Multiplies the pending block, adds it to Q and H, and makes the product the next one.
  void extend() {
    const Index first = size_, count = pending_;
    basis_.export_block(after_locked(first, first + count), in_);
    problem_.matrix.pass(context_, problem_.block, in_.data(), nullptr, out_.data());
    size_ += count;
    const Range product = after_locked(size_, size_ + count);
    basis_.import_block(out_, product);

    // The large overlaps go first, which lets one pass over the whole basis remove the rest.
    const Matrix large = basis_.project(after_locked(coupled_, size_), product);
    for (Index i = coupled_; i < size_; ++i) {
      for (Index k = 0; k < count; ++k) projected_(first + k, i) = large(i - coupled_, k);
    }
    for (Index k = first; k < size_; ++k) scale_ = std::max(scale_, projected_(k, k));
    pending_ = std::min(count, room_ - size_);
    Matrix small(product.begin, count, 0.0);
    if (pending_ == count) {
      coupling_ = basis_.orthonormalize(product, tuning::epsilon * scale_, &small);
    } else {
      small = basis_.project({0, product.begin}, product);
      coupling_ = Matrix();
      basis_.orthonormalize(after_locked(size_, size_ + pending_), tuning::epsilon * scale_,
                            nullptr);
    }
    for (Index k = 0; k < count; ++k) {
      for (Index i = 0; i < size_; ++i) {
        double& element = projected_(first + k, i);
        element = (i < coupled_ ? 0.0 : element) + small(search_.locked + i, k);
      }
    }
    coupled_ = first;
  }

  Eigenpairs ritz_pairs() const {
    const Index order = padded(size_);
    Array lower(order * order, 0.0);
    for (Index i = 0; i < size_; ++i) std::copy_n(projected_.row(i), i + 1, &lower[i * order]);
    return Eigenpairs(context_, std::move(lower), size_);
  }

  double residual(const Matrix& vectors, Index k) const {
    double squares = 0.0;
    for (Index i = 0; i < coupling_.rows; ++i) {
      double element = 0.0;
      for (Index j = 0; j < coupling_.columns; ++j) {
        element += coupling_(i, j) * vectors(size_ - coupling_.columns + j, k);
      }
      squares += element * element;
    }
    return std::sqrt(squares);
  }

  Convergence judge(const Array& values, const Matrix& vectors) const {
    const double top = std::sqrt(std::max(0.0, values[0]));
    const double largest = std::max(top, search_.largest);
    if (top <= 0.5 * problem_.rank.floor(largest)) return {0, 0.0, 0.0};
    const Index wanted = std::min(search_.wanted, size_);
    Convergence convergence{0, 0.0, 0.0};
    while (convergence.count < wanted && values[convergence.count] > tuning::small_value_ratio *
                                                                         tuning::small_value_ratio *
                                                                         values[0]) {
      ++convergence.count;
    }
    // A pass itself has this error, from subtracting the centre after the product.
    const double rounding = 0.25 * tuning::epsilon * problem_.rank.uncentred_norm(largest) * top;
    for (Index k = 0; k < convergence.count; ++k) {
      const double tolerance = convergence.count < wanted
                                   ? tuning::deflation_tolerance * values[0]
                                   : problem_.tolerance * top * std::sqrt(values[k]);
      const double error = residual(vectors, k);
      convergence.residual = std::max(convergence.residual, error + 64.0 * rounding);
      convergence.excess = std::max(convergence.excess, error / std::max(tolerance, rounding));
    }
    return convergence;
  }

  /// Shrinks Q to some leading Ritz vectors, on which H is diagonal.
  void restart(const Array& values, const Matrix& vectors) {
    const Index kept = vectors.columns;
    basis_.combine(after_locked(0, size_), vectors);
    for (Index k = 0; k < pending_; ++k) {
      basis_.move(search_.locked + size_ + k, search_.locked + kept + k);
    }
    for (Index k = 0; k < kept; ++k) {
      std::fill_n(projected_.row(k), k, 0.0);
      projected_(k, k) = values[k];
    }
    size_ = kept;
    coupled_ = 0;
  }

  Context& context_;
  const Problem& problem_;
  Basis& basis_;
  const KrylovSearch& search_;
  const Index room_;   ///< Dimensions outside the locked vectors.
  const Index limit_;  ///< The largest size of Q.
  Index size_ = 0;
  Index pending_ = 0;
  Index coupled_ = 0;  ///< The first vector of Q that the next product overlaps, but for rounding.
  double scale_ = 0.0;
  Matrix projected_;  ///< H, by its lower triangle.
  Matrix coupling_;   ///< R
  Matrix in_, out_;
};

}  // namespace

Index krylov_capacity(const Problem& problem, Index wanted) {
  const Index n = problem.matrix.columns(), size = tuning::basis_size(wanted, problem.block);
  // A basis of nearly the full dimension gets all of it, and so needs no restart.
  return (size + 2 * problem.block >= n - problem.axes ? n : size) + problem.block;
}

std::optional<KrylovResult> krylov_search(Context& context, const Problem& problem, Basis& basis,
                                          const KrylovSearch& search, Index& passes_left) {
  return Krylov(context, problem, basis, search).run(passes_left);
}

}  // namespace chimap
