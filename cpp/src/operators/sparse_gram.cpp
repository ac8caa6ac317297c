// S'S of a sparse table, in time proportional to its entries times its width.
//
// With A = diag(a) N / n, the lower triangle of A'A is summed over bands of rows and strips of
// columns: each entry of a later column adds a multiple of its row in a dense copy of the strip.
// The fullest columns come first, so most entries meet few strips. The centre is taken off last.
#include <numeric>

#include "operators/sparse.hpp"
#include "runtime/costs.hpp"
#include "runtime/partial_sums.hpp"

namespace chimap {
namespace {

/// The rank of each column by its entries in a sample of the bands, fullest first.
Buffer<Index> column_ranks(const TiledTable& table, Index n) {
  Buffer<Index> counts(n, 0), order(n), ranks(n);
  for (Index b = 0; b < table.bands(); b += table.bands() / 8 + 1) {
    table.for_each_segment(table.rows_of(b), [&](const auto entries) {
      for (Index k = 0; k < entries.size; ++k) ++counts[entries.column(k)];
    });
  }
  std::iota(order.begin(), order.end(), Index{0});
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return counts[a] > counts[b]; });
  for (Index j = 0; j < n; ++j) ranks[order[j]] = j;
  return ranks;
}

/// Where a strip starts in the packed triangle. It has a row for each column from its own first.
Index strip_offset(Index first, Index n) { return first * n - first * (first - gram_strip) / 2; }

Index triangle_size(Index n) {
  return strip_offset((n + gram_strip - 1) / gram_strip * gram_strip, n);
}

/// Some rows of A, column by column in the order of the ranks.
class Band {
 public:
  Band(const TiledTable& table, const Weights& weights, const Buffer<Index>& ranks)
      : table_(table),
        weights_(weights),
        ranks_(ranks),
        starts_(ranks.size() + 2),
        roots_(tuning::gram_band),
        strip_(tuning::gram_band * gram_strip, 0.0) {}

  void read(Range rows) {
    const Index* ranks = ranks_.data();
    std::fill(starts_.begin(), starts_.end(), 0);
    table_.for_each_segment(rows, [&, counts = starts_.data() + 2](const auto entries) {
      for (Index k = 0; k < entries.size; ++k) ++counts[ranks[entries.column(k)]];
    });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    if (const Index size = starts_[starts_.size() - 1]; size > entries_.size())
      entries_ = Buffer<GramEntry>(size + size / 4);
    const Side& side = weights_.rows;
    for (Index i = rows.begin; i < rows.end; ++i)
      roots_[i - rows.begin] = side.scale[i] * side.centre[i];
    const double per_total = 1.0 / weights_.total;
    table_.for_each_segment(rows, [&, next = starts_.data() + 1](const auto entries) {
      const double factor = side.scale[entries.row] * per_total;
      const auto offset = static_cast<std::uint16_t>((entries.row - rows.begin) * gram_strip);
      GramEntry* out = entries_.data();
      for (Index k = 0; k < entries.size; ++k)
        out[next[ranks[entries.column(k)]]++] = {factor * entries.value(k), offset};
    });
  }

  /// Also adds A'(a w) of these rows to `mean`, by rank.
  void add_to(Context& context, double* triangle, double* mean) {
    const Index n = ranks_.size();
    const GramEntry* entries = entries_.data();
    context.checkpoint();
    for (Index first = 0; first < n; first += gram_strip) {
      const Index last = std::min(n, first + gram_strip);
      if (starts_[first] == starts_[last]) continue;
      for (Index j = first; j < last; ++j) {
        double *column = strip_.data() + (j - first), sum = 0.0;
        for (Index k = starts_[j], end = starts_[j + 1]; k < end; ++k) {
          const GramEntry entry = entries[k];
          sum += roots_[entry.offset / gram_strip] * (column[entry.offset] = entry.value);
        }
        mean[j] += sum;
      }
      context.kernels().add_gram_strip(
          {strip_.data(), n - first, &starts_[first], entries, triangle + strip_offset(first, n)});
      clear_strip({first, last});
    }
  }

 private:
  void clear_strip(Range columns) {
    if (starts_[columns.end] - starts_[columns.begin] > strip_.size() / 8)
      return std::fill(strip_.begin(), strip_.end(), 0.0);
    for (Index j = columns.begin; j < columns.end; ++j) {
      double* column = strip_.data() + (j - columns.begin);
      for (Index k = starts_[j], end = starts_[j + 1]; k < end; ++k)
        column[entries_[k].offset] = 0.0;
    }
  }

  const TiledTable& table_;
  const Weights& weights_;
  const Buffer<Index>& ranks_;
  Buffer<Index> starts_;
  Buffer<GramEntry> entries_;
  Array roots_;
  Array strip_;
};

}  // namespace

double SparseOperator::direct_gram_flops() const {
  return costs::sparse_gram(static_cast<double>(rows()), static_cast<double>(columns()),
                            static_cast<double>(table_.entries()));
}

bool SparseOperator::has_direct_gram() const {
  return direct_gram_flops() <
         costs::panel_gram(static_cast<double>(rows()), static_cast<double>(columns()));
}

Array SparseOperator::gram_with(Context& context, const Weights& weights) const {
  const Index n = columns(), size = triangle_size(n);
  const Buffer<Index> ranks = column_ranks(table_, n);
  const Index most = std::max<Index>(2, static_cast<Index>(tuning::partial_gram_cells) / size);
  const int parts = context.parts(direct_gram_flops(), std::min(most, table_.bands()));
  PartialSums partial(size + n, parts);
  context.parallel(parts, [&](int part) {
    double* sums = partial.start(context, part);
    Band band(table_, weights, ranks);
    const Range own = table_.share(part, parts);
    if (own.size() == 0) return;
    const Index end = table_.rows_of(own.end - 1).end;
    for (Index i = table_.rows_of(own.begin).begin; i < end; i += tuning::gram_band) {
      band.read({i, std::min(end, i + tuning::gram_band)});
      band.add_to(context, sums, sums + size);
    }
  });
  const Array sums = partial.finish();

  // (A - u c')'(A - u c') = A'A - h c' - c h', where u = a w and h = A'u - |u|^2 c / 2.
  const Side& side = weights.columns;
  const double weight = weights.rows.centre_norm_squared();
  Array half(n), gram = zeros(context, padded(n) * padded(n));
  for (Index j = 0; j < n; ++j) half[j] = sums[size + ranks[j]] - weight / 2 * side.centre[j];
  context.for_each(n, static_cast<double>(size) * tuning::flops_per_individual, [&](Index i) {
    for (Index j = 0; j <= i; ++j) {
      const auto [low, high] = std::minmax(ranks[i], ranks[j]);
      const Index first = low / gram_strip * gram_strip;
      const double sum = sums[strip_offset(first, n) + (high - first) * gram_strip + low - first];
      gram[i * padded(n) + j] = (sum - half[i] * side.centre[j] - side.centre[i] * half[j]) *
                                side.scale[i] * side.scale[j];
    }
  });
  return gram;
}

}  // namespace chimap
