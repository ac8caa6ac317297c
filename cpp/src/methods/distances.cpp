// Chi-square distances (rare-objects paper, eq. 7) and Bray-Curtis dissimilarities. Both are sums
// over the differences between two rescaled rows.
#include "core/distances.hpp"

#include <cmath>
#include <limits>

#include "operators/weights.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "tables/sorted_rows.hpp"

namespace chimap {
namespace {

using Cell = SortedRows::Cell;

/// The points as rows, scaled so that plain differences give the distance.
struct Cloud {
  SortedRows points;
  bool squared;
  Array sizes;  ///< The sum of each point's squares, or of its cells.
  std::vector<Index> empty;

  double term(double difference) const {
    return squared ? difference * difference : std::abs(difference);
  }
};

Cloud make_cloud(Context& context, const TableView& view, const DistanceOptions& options) {
  const bool chi_square = options.metric == Metric::chi_square;
  check_structure(view);
  check_gamma(options.gamma);
  if (!(options.power >= 0.0 && std::isfinite(options.power))) {
    throw InputError("the power must be a finite number of at least 0");
  }
  const bool any_sign = options.allow_negative && chi_square && options.power == 1.0;
  CheckedTable table = check_table(context, view, any_sign ? Cells::any_sign : Cells::non_negative,
                                   {options.gamma > 0.0, true});
  Cloud cloud{SortedRows(context, options.of_columns ? table.source.transposed() : table.source),
              chi_square,
              {},
              {}};
  const auto for_each = [&](const auto& visit) {
    for (Index i = 0; i < cloud.points.rows(); ++i) {
      if (i % 256 == 0) context.checkpoint();
      for (Cell& cell : cloud.points.row(i)) visit(i, cell.column, cell.value);
    }
  };
  if (options.power != 1.0) {
    double largest = 0.0;
    for_each([&](Index, Index, double value) { largest = std::max(largest, value); });
    table.row_totals = Array(view.rows, 0.0);
    table.column_totals = Array(view.columns, 0.0);
    for_each([&](Index i, Index j, double& value) {
      value = std::pow(value / largest, options.power);
      table.row_totals[options.of_columns ? j : i] += value;
      table.column_totals[options.of_columns ? i : j] += value;
    });
    table.total = pairwise_sum(table.row_totals);
  }
  if (chi_square) {
    Weights weights = weigh(table, options.gamma, Predictor::none);
    if (options.of_columns) weights.transpose();
    cloud.empty = weights.rows.empty_points();
    for_each([&](Index i, Index j, double& value) {
      value = value / (weights.total * weights.rows.centre[i]) * weights.columns.scale[j];
    });
  }
  cloud.sizes = Array(cloud.points.rows(), 0.0);
  for_each([&](Index i, Index, double value) { cloud.sizes[i] += cloud.term(value); });
  return cloud;
}

/// Turns sums into distances, and puts them in their places.
class Output {
 public:
  Output(const Cloud& cloud, bool square)
      : cloud_(cloud), n_(cloud.points.rows()), square_(square) {
    const auto n = static_cast<double>(n_);
    require_memory((square ? 8.0 : 4.0) * n * n, "the distances between this many points",
                   "take a part of them");
    values_ = Array(square ? n_ * n_ : n_ * (n_ - 1) / 2);
  }

  /// From point i to some later ones.
  void write(Index i, Range others, const double* sums) {
    double* out = values_.data() + place(i, others.begin);
    const double* sizes = cloud_.sizes.data() + others.begin;
    const double own = std::max(cloud_.sizes[i], std::numeric_limits<double>::denorm_min());
    if (cloud_.squared) {
      for (Index k = 0; k < others.size(); ++k) out[k] = std::sqrt(sums[k]);
    } else {
      for (Index k = 0; k < others.size(); ++k) out[k] = std::min(1.0, sums[k] / (own + sizes[k]));
    }
  }

  Array finish(Context& context) {
    for (const Index i : cloud_.empty) {
      context.checkpoint();
      for (Index j = 0; j < n_; ++j) {
        if (j != i)
          values_[place(std::min(i, j), std::max(i, j))] = std::numeric_limits<double>::quiet_NaN();
      }
    }
    for (Index first = 0; square_ && first < n_; first += widest_vector) {
      context.checkpoint();
      for (Index j = first; j < n_; ++j) {
        for (Index i = first; i < std::min(j + 1, first + widest_vector); ++i) {
          values_[j * n_ + i] = i == j ? 0.0 : values_[i * n_ + j];
        }
      }
    }
    return std::move(values_);
  }

 private:
  Index place(Index i, Index j) const { return i * n_ + j - (square_ ? 0 : (i + 1) * (i + 2) / 2); }

  const Cloud& cloud_;
  Index n_;
  bool square_;
  Array values_;
};

/// Counts share twice their minima, exactly, and integers take half the room and fewer operations.
bool has_small_counts(const Cloud& cloud) {
  bool counts = !cloud.squared;
  for (Index i = 0; counts && i < cloud.points.rows(); ++i) {
    if (cloud.sizes[i] >= 0x1p31) return false;
    for (const Cell cell : cloud.points.row(i))
      counts &= cell.value == static_cast<std::int32_t>(cell.value);
  }
  return counts;
}

template <class Value>
void dense_pairs(Context& context, const Cloud& cloud, Output& output) {
  constexpr Index stretch = 96;  // Coordinates of two panels that fit in the first-level cache.
  const Index n = cloud.points.rows(), depth = cloud.points.columns();
  const Index n_panels = (n - 1) / panel_points + 1;
  const double cells = static_cast<double>(n_panels * panel_points) * static_cast<double>(depth);
  require_memory(8.0 * cells, "a copy of the table", "take a part of it");
  Buffer<Value> panels(n_panels * depth * panel_points);
  const auto panel = [&](Index p, Index k) { return &panels[(p * depth + k) * panel_points]; };
  context.for_each(n_panels, cells * tuning::flops_per_streamed_cell, [&](Index p) {
    std::fill_n(panel(p, 0), depth * panel_points, Value{});
    for (Index i = p * panel_points; i < std::min(n, (p + 1) * panel_points); ++i) {
      for (const Cell cell : cloud.points.row(i))
        panel(p, cell.column)[i % panel_points] = static_cast<Value>(cell.value);
    }
  });
  context.for_each(n_panels, 3.0 * cells * static_cast<double>(n), [&](Index a) {
    for (Index b = a; b < n_panels; ++b) {
      if ((b - a) % 16 == 0) context.checkpoint();
      alignas(64) Value sums[panel_points * panel_points] = {};
      for (Index k = 0; k < depth; k += stretch) {
        const Index length = std::min(stretch, depth - k);
        if constexpr (std::is_integral_v<Value>) {
          context.kernels().add_minima(panel(a, k), panel(b, k), length, sums);
        } else {
          context.kernels().add_differences(panel(a, k), panel(b, k), length, cloud.squared, sums);
        }
      }
      for (Index r = 0; r < panel_points; ++r) {
        const Index i = a * panel_points + r, first = b * panel_points;
        const Range others{std::max(i + 1, first), std::min(n, first + panel_points)};
        if (others.size() <= 0) continue;
        double apart[panel_points];
        for (Index j = others.begin; j < others.end; ++j) {
          const double sum = sums[r * panel_points + j - first];
          apart[j - others.begin] =
              std::is_integral_v<Value> ? cloud.sizes[i] + cloud.sizes[j] - 2.0 * sum : sum;
        }
        output.write(i, others, apart);
      }
    }
  });
}

double sum_term_by_term(const Cloud& cloud, SortedRows::Row a, SortedRows::Row b) {
  double sum = 0.0;
  while (a.size() > 0 || b.size() > 0) {
    const bool in_a = a.size() > 0 && (b.size() == 0 || a.first->column <= b.first->column);
    const bool in_b = b.size() > 0 && (a.size() == 0 || b.first->column <= a.first->column);
    sum += cloud.term((in_a ? a.first++->value : 0.0) - (in_b ? b.first++->value : 0.0));
  }
  return sum;
}

/// Two points are their sizes apart, less twice what they share; and only shared cells are visited.
void sparse_pairs(Context& context, const Cloud& cloud, Output& output) {
  const SortedRows by_column = cloud.points.transposed(context);
  const Index n = cloud.points.rows();
  const double flops =
      static_cast<double>(n) * static_cast<double>(n) * tuning::flops_per_individual;
  context.for_each_with(n - 1, flops, [&] {
    return [&, sums = Array(n)](Index i) mutable {
      std::fill(sums.begin() + i, sums.end(), 0.0);
      for (const Cell own : cloud.points.row(i)) {
        const SortedRows::Row others = by_column.row(own.column);
        for (const Cell* other = others.last; other != others.first && (--other)->column > i;) {
          sums[other->column] +=
              cloud.squared ? own.value * other->value : std::min(own.value, other->value);
        }
      }
      for (Index j = i + 1; j < n; ++j) {
        const double apart = cloud.sizes[i] + cloud.sizes[j];
        sums[j] = apart - 2.0 * sums[j];
        if (sums[j] * tuning::distance_cancellation < apart) {
          sums[j] = sum_term_by_term(cloud, cloud.points.row(i), cloud.points.row(j));
        }
      }
      output.write(i, {i + 1, n}, &sums[i + 1]);
    };
  });
}

}  // namespace

Distances distances(const TableView& table, const DistanceOptions& options,
                    const Execution& execution) {
  Context context(execution);
  Cloud cloud = make_cloud(context, table, options);
  Output output(cloud, options.square);
  const double cells = static_cast<double>(table.rows) * static_cast<double>(table.columns);
  const double density = static_cast<double>(cloud.points.entries()) / cells;
  if (density >= tuning::sparse_count_density && has_small_counts(cloud)) {
    dense_pairs<std::int32_t>(context, cloud, output);
  } else {
    (density < tuning::sparse_distance_density ? sparse_pairs : dense_pairs<double>)(context, cloud,
                                                                                     output);
  }
  return {output.finish(context), std::move(cloud.empty)};
}

/// Over all pairs, a coordinate's squared differences add up to n times its squared deviations.
Distances distance_contributions(const TableView& table, const DistanceOptions& options,
                                 const Execution& execution) {
  if (options.metric != Metric::chi_square)
    throw InputError("only chi-square distances have contributions");
  Context context(execution);
  Cloud cloud = make_cloud(context, table, options);
  const SortedRows by_column = cloud.points.transposed(context);
  const auto n = static_cast<double>(cloud.points.rows() - static_cast<Index>(cloud.empty.size()));
  Array squares(by_column.rows(), 0.0);
  for (Index j = 0; j < by_column.rows(); ++j) {
    const SortedRows::Row cells = by_column.row(j);
    double mean = 0.0;
    for (const Cell cell : cells) mean += cell.value / n;
    for (const Cell cell : cells) squares[j] += (cell.value - mean) * (cell.value - mean);
    squares[j] += (n - static_cast<double>(cells.size())) * mean * mean;
  }
  const double total = pairwise_sum(squares),
               noise = 4.0 * (n + static_cast<double>(squares.size())) * tuning::epsilon;
  const bool apart = total > noise * noise * pairwise_sum(cloud.sizes);
  for (double& square : squares) square = apart ? square / total : 0.0;
  return {std::move(squares), std::move(cloud.empty)};
}

}  // namespace chimap
