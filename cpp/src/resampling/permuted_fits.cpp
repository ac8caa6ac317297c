#include "resampling/permuted_fits.hpp"

#include "core/algebra.hpp"
#include "resampling/draws.hpp"
#include "solvers/factorizations.hpp"

namespace chimap {
namespace {

/// A permutation has aliased a variable if no more than this share of its squares is left.
constexpr double least_left = 1e-13;

// The next three run in every draw, mostly on matrices of order 1 to 10, so they are plain loops.

/// G = L L'. L replaces the lower triangle, with its diagonal inverted. An aliased variable
/// gets 0 there.
void cholesky(Matrix& gram, const Array& sizes) {
  for (Index k = 0; k < gram.rows; ++k) {
    for (Index a = 0; a <= k; ++a) {
      double left = gram(k, a);
      for (Index b = 0; b < a; ++b) left -= gram(k, b) * gram(a, b);
      gram(k, a) = a < k                          ? left * gram(a, a)
                   : left > least_left * sizes[k] ? 1.0 / std::sqrt(left)
                                                  : 0.0;
    }
  }
}

/// Replaces a square M by L^-1 M.
[[gnu::always_inline]] inline void forward_substitute(const Matrix& factor, Matrix& matrix) {
  const Index n = factor.rows;
  for (Index k = 0; k < n; ++k) {
    double* row = matrix.row(k);
    for (Index a = 0; a < k; ++a) {
      const double weight = factor(k, a);
      for (Index b = 0; b < n; ++b) row[b] -= weight * matrix(a, b);
    }
    for (Index b = 0; b < n; ++b) row[b] *= factor(k, k);
  }
}

/// Replaces C C' by L^-1 C C' L^-T, which is symmetric and has the eigenvalues of G^-1 C C'.
void whiten(const Matrix& factor, Matrix& effects) {
  forward_substitute(factor, effects);
  for (Index a = 0; a < effects.rows; ++a) {
    for (Index b = 0; b < a; ++b) std::swap(effects(a, b), effects(b, a));
  }
  forward_substitute(factor, effects);
}

double largest_eigenvalue(Context& context, const Matrix& matrix) {
  const Index stride = padded(matrix.rows);
  Array lower(stride * stride, 0.0);
  for (Index a = 0; a < matrix.rows; ++a) std::copy_n(matrix.row(a), a + 1, &lower[a * stride]);
  return Eigenpairs(context, std::move(lower), matrix.rows).values()[0];
}

}  // namespace

Hypothesis::Hypothesis(Context& context, const PreparedTable& table, const Span& span, Range tested,
                       bool largest)
    : df(tested.size()),
      terms{{0, df}},
      largest_only(largest && df > 1),
      given(span.columns({0, tested.begin})),
      given_effects(table.to_species(context, given).transposed()) {
  // Only the span of the residuals matters. A basis that is orthonormal without the weights stays
  // well conditioned wherever a permutation takes its rows.
  const Index sites = table.sites().size();
  Span unweighted(context, sites, df);
  Array residual(sites);
  for (Index k = tested.begin; k < tested.end; ++k) {
    // D_r^-1/2 q
    as_eigen(residual) = as_eigen(table.sites().scale).cwiseProduct(ConstVectorMap(span[k], sites));
    unweighted.add(residual.data(), 0.0);
  }
  residuals = Array(sites * df + widest_vector, 0.0);
  const Matrix by_site = unweighted.columns({0, unweighted.size()});
  copy_columns(by_site.data(), by_site.columns, residuals.data(), df, sites, by_site.columns);
}

void Hypothesis::join(const Hypothesis& other) {
  const Index sites = given.rows, both = df + other.df;
  Array joined(sites * both + widest_vector, 0.0);
  copy_columns(residuals.data(), df, joined.data(), both, sites, df);
  copy_columns(other.residuals.data(), other.df, joined.data() + df, both, sites, other.df);
  residuals = std::move(joined);
  terms.push_back({std::exchange(df, both), both});
}

class PermutedFits::Worker {
 public:
  Worker(Context& context, const PermutedFits& fits, const Hypothesis& test, Index most_draws)
      : context_(context),
        fits_(fits),
        test_(test),
        sites_(fits.table_.sites().size()),
        species_(fits.table_.species().size()),
        orders_((most_draws + 1) * sites_),
        // Draws lie side by side, and each is written over the overrun of the one before.
        panel_(tuning::panel_lines, (padded(most_draws * test.df) + widest_vector) | widest_vector,
               0.0),
        products_(most_draws * test.df, species_ + test.given.columns),
        squares_(products_.rows) {
    for (const Range term : test.terms) {
      const Index df = term.size();
      terms_.push_back({term, Matrix(most_draws, df > 1 ? df * padded(df) : 0), Matrix(df, df),
                        Matrix(df, df), Array(df)});
      has_single_ |= df == 1;
    }
  }

  void operator()(Range draws, double* inertias) {
    for (Index d = 0; d < draws.size(); ++d) {
      fits_.orderings_.fill(draws.begin + d, &orders_[d * sites_], orders_.end() - sites_);
    }
    multiply(draws.size());
    // C = X'S - A Z'S
    context_.multiply(draws.size() * test_.df, species_, test_.given.columns,
                      {products_.data() + species_, products_.columns, 1},
                      test_.given_effects.data(), species_, products_.data(), products_.columns,
                      Update::subtract);
    for (Term& term : terms_) {
      for (Index d = 0; d < draws.size(); ++d) inertias[draws.begin + d] = explained(term, d);
      inertias += fits_.orderings_.count();
    }
  }

 private:
  struct Term {
    Range columns;
    Matrix grams;  ///< The lower triangle of X'X in each draw; for one column, see squares_.
    Matrix gram, effects;
    Array sizes;
  };

  /// Fills products_ with X'[S Z], and each term's X'X.
  void multiply(Index draws) {
    const Kernels& kernels = context_.kernels();
    const Index df = test_.df, width = draws * df, stride = panel_.columns;
    const Index skipped = species_ - fits_.formed_columns_;
    Matrix whole(skipped > 0 ? sites_ : 0, width);
    as_eigen(squares_).setZero();
    for (Term& term : terms_) as_eigen(term.grams).setZero();
    for (Index first = 0; first < sites_; first += panel_.rows) {
      if (first > 0) context_.checkpoint();
      const Index height = std::min(panel_.rows, sites_ - first);
      const Update update = first == 0 ? Update::assign : Update::add;
      for (Index d = 0; d < draws; ++d) {
        kernels.gather_rows(test_.residuals.data(), df, &orders_[d * sites_ + first],
                            &fits_.table_.root_masses()[first], height, panel_.data() + d * df,
                            stride);
      }
      for (Index i = 0; i < height && has_single_; ++i) {
        as_eigen(squares_).head(width) += ConstVectorMap(panel_.row(i), width).cwiseAbs2();
      }
      for (Term& term : terms_) {
        for (Index d = 0, size = term.columns.size(); d < draws && size > 1; ++d) {
          const double* x = panel_.data() + d * df + term.columns.begin;
          // Whole vectors spare the kernel a copy; the extra columns are not used.
          context_.multiply(size, padded(size), height, {x, 1, stride}, x, stride,
                            term.grams.row(d), padded(size), Update::add_lower);
        }
      }
      context_.multiply(width, products_.columns - skipped, height, {panel_.data(), 1, stride},
                        fits_.known_.row(first), fits_.known_.columns, products_.data() + skipped,
                        products_.columns, update);
      if (skipped > 0) copy_columns(panel_.data(), stride, whole.row(first), width, height, width);
    }
    if (skipped == 0) return;
    const Matrix by_species = fits_.table_.to_species(context_, whole);
    kernels.convert(Number::float64, by_species.data(), 1, width, width, species_, 1.0,
                    products_.data(), products_.columns);
  }

  double explained(Term& term, Index d) {
    const Index df = term.columns.size(), first = d * test_.df + term.columns.begin;
    const Index given = test_.given.columns, stride = products_.columns;
    double *c = products_.row(first), *a = c + species_;
    if (df == 1) {
      const double left = squares_[first] - ConstVectorMap(a, given).squaredNorm();
      return left > least_left * squares_[first] ? ConstVectorMap(c, species_).squaredNorm() / left
                                                 : 0.0;
    }
    const auto times_itself = [&](double* rows, Index length, Matrix& out) {
      as_eigen(out).setZero();
      context_.kernels().add_overlaps({rows, df, stride, rows, df, stride, length, out.data()});
    };
    times_itself(c, species_, term.effects);
    // G = X'X - A A'
    times_itself(a, given, term.gram);
    for (Index k = 0; k < df; ++k) {
      const double* own = term.grams.row(d) + k * padded(df);
      for (Index j = 0; j <= k; ++j) term.gram(k, j) = own[j] - term.gram(k, j);
      term.sizes[k] = own[k];
    }
    cholesky(term.gram, term.sizes);
    whiten(term.gram, term.effects);
    if (test_.largest_only) return largest_eigenvalue(context_, term.effects);
    return std::max(0.0, as_eigen(term.effects).trace());
  }

  Context& context_;
  const PermutedFits& fits_;
  const Hypothesis& test_;
  Index sites_, species_;
  Buffer<Label> orders_;
  Matrix panel_, products_;
  Array squares_;
  std::vector<Term> terms_;
  bool has_single_ = false;
};

PermutedFits::PermutedFits(Context& context, const PreparedTable& table, const Orderings& orderings,
                           Index most_given)
    : table_(table), orderings_(orderings) {
  const Operator& matrix = table.matrix();
  const Index sites = table.sites().size(), species = table.species().size();
  const double cells = static_cast<double>(sites) * static_cast<double>(species);
  formed_columns_ = table.mostly_full() && cells <= tuning::large_sparse_cells ? species : 0;
  if (formed_columns_ > 0) {
    require_memory(16.0 * cells, "the residuals of the table", "pass it as a sparse table");
  }
  known_ = Matrix(sites, formed_columns_ + most_given);
  if (formed_columns_ == 0) return;
  Inertias unused;
  const Matrix tall = matrix.dense(context, unused);
  const bool transposed = matrix.transposed();
  context.kernels().convert(Number::float64, tall.data(), transposed ? 1 : species,
                            transposed ? sites : 1, sites, species, 1.0, known_.data(),
                            known_.columns);
}

void PermutedFits::run(Context& context, const Hypothesis& test, double* inertias) {
  const Matrix& given = test.given;
  copy_columns(given.data(), given.columns, known_.data() + formed_columns_, known_.columns,
               given.rows, given.columns);
  const Index width =
      formed_columns_ > 0 ? tuning::permuted_dense_columns : tuning::permuted_sparse_columns;
  const Index run = std::max<Index>(1, width / test.df);
  const double flops = static_cast<double>(given.rows) *
                       (tuning::flops_per_individual +
                        2.0 * static_cast<double>(test.df * (table_.species().size() + test.df)));
  for_each_run(context, orderings_.count(), run, flops, [&](Context& own) {
    return [inertias, worker = Worker(own, *this, test, run)](Range draws) mutable {
      worker(draws, inertias);
    };
  });
}

}  // namespace chimap
