// The expected part of Freeman-Tukey residuals: cell by cell, and as a term of low rank.
//
// h(E_ij) / sqrt(n) = sqrt(r_i c_j) g(log E_ij), where g rises from 0 to 2 and is analytic up to
// its branch points, at 4 E = -1. So a polynomial in log r_i through a few Chebyshev points gives
// it to rounding error, and each of those points is one rank.
#include <complex>

#include "core/algebra.hpp"
#include "operators/freeman_tukey.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap::freeman_tukey {
namespace {

constexpr double pi = 3.14159265358979323846;
constexpr double flops_per_element = 120.0;

/// The positive masses of a side lie within a factor of exp(half_width) of `middle`.
struct Span {
  explicit Span(const Array& masses) {
    double least = HUGE_VAL, most = 0.0;
    for (const double mass : masses) {
      least = mass > 0.0 ? std::min(least, mass) : least;
      most = std::max(most, mass);
    }
    if (most == 0.0) return;
    middle = std::sqrt(least) * std::sqrt(most);
    half_width = std::max(half_width, std::log(most / middle));
  }

  double middle = 1.0;
  double half_width = tuning::epsilon;
};

/// For interpolation along `own`. Each further point divides the error by the size of the Bernstein
/// ellipse through the nearest branch point.
Index points_needed(const Span& own, const Span& other, double total) {
  const double centre = std::log(4.0 * total) + std::log(own.middle) + std::log(other.middle);
  const std::complex<double> branch(std::max(0.0, std::abs(centre) - other.half_width), pi);
  const double rate = std::acosh(branch / own.half_width).real();
  return static_cast<Index>(std::ceil(tuning::interpolation_digits / rate));
}

/// A matrix with a row for each mass, from fill(row, mass).
template <class Fill>
Matrix by_mass(Context& context, const Array& masses, Index rank, const Fill& fill) {
  Matrix result(masses.size(), rank);
  const int parts =
      context.parts(flops_per_element * static_cast<double>(result.values.size()), result.rows);
  context.parallel(parts, [&](int part) {
    for (auto [i, end] = share(result.rows, part, parts); i < end; ++i) {
      if (i % 4096 == 0) context.checkpoint();
      fill(VectorMap(result.row(i), rank), masses[i]);
    }
  });
  return result;
}

/// The masses at which h is evaluated, and sqrt(r_i) times each one's Lagrange polynomial at r_i.
struct Interpolation {
  Array nodes;
  Matrix basis;
};

/// For a side with no more points than an interpolation would need.
Interpolation at_every_point(const Array& masses) {
  Interpolation result{masses.copy(), Matrix(masses.size(), masses.size(), 0.0)};
  as_eigen(result.basis).diagonal() = as_eigen(masses).cwiseSqrt();
  return result;
}

/// By the barycentric formula, for points of the first kind.
Interpolation at_chebyshev_points(Context& context, const Array& masses, const Span& span,
                                  Index count) {
  Array places(count), weights(count), nodes(count);
  for (Index k = 0; k < count; ++k) {
    const double angle = pi * (static_cast<double>(k) + 0.5) / static_cast<double>(count);
    places[k] = std::cos(angle);
    weights[k] = k % 2 == 0 ? std::sin(angle) : -std::sin(angle);
    nodes[k] = span.middle * std::exp(span.half_width * places[k]);
  }
  const auto polynomials = [&](VectorMap row, double mass) {
    const double place = mass > 0.0 ? std::log(mass / span.middle) / span.half_width : 0.0;
    // The tiny term counts only on a node, whose own polynomial then takes all the weight.
    row = as_eigen(weights).array() / ((place - as_eigen(places).array()) + 1e-100);
    row *= std::sqrt(mass) / row.sum();
  };
  return {std::move(nodes), by_mass(context, masses, count, polynomials)};
}

}  // namespace

void subtract_expected(const Weights& weights, Range rows, double unit, double* cells, Index stride,
                       double* row_squares, double* column_squares) {
  const auto shares = as_eigen(weights.columns.centre).array();
  const double per_root = 1.0 / std::sqrt(weights.total);
  for (Index i = 0; i < rows.size(); ++i) {
    VectorMap row(cells + i * stride, shares.size());
    const double row_total = weights.total * weights.rows.centre[rows.begin + i];
    row = per_root * (unit * row.array() - expected_root(row_total * shares));
    row_squares[i] = row.squaredNorm();
    VectorMap(column_squares, row.size()) += row.cwiseAbs2();
  }
}

Factors factor_expected(Context& context, const Weights& weights) {
  const Array &r = weights.rows.centre, &c = weights.columns.centre;
  const Span row_span(r), column_span(c);
  const double total = weights.total;
  const Index by_rows = std::min(r.size(), points_needed(row_span, column_span, total));
  const Index by_columns = std::min(c.size(), points_needed(column_span, row_span, total));
  const bool along_rows = by_rows <= by_columns;
  const Index rank = std::min(by_rows, by_columns);
  require_memory(8.0 * static_cast<double>(rank) * static_cast<double>(r.size() + c.size()),
                 "the expected part of the Freeman-Tukey residuals",
                 "drop the rows and columns with the smallest totals");

  const Array& own = along_rows ? r : c;
  Interpolation line =
      rank == own.size()
          ? at_every_point(own)
          : at_chebyshev_points(context, own, along_rows ? row_span : column_span, rank);
  const Array totals = to_array(total * as_eigen(line.nodes));
  const auto at_nodes = as_eigen(totals).array();
  const Array per_root = to_array((at_nodes > 0.0).select(at_nodes.sqrt().inverse(), 0.0));
  Matrix values = by_mass(context, along_rows ? c : r, rank, [&](VectorMap row, double mass) {
    row = expected_root(mass * at_nodes) * as_eigen(per_root).array();
  });
  if (along_rows) return {std::move(line.basis), std::move(values)};
  return {std::move(values), std::move(line.basis)};
}

}  // namespace chimap::freeman_tukey
