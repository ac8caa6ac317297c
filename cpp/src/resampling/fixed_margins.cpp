// Tables with both margins fixed: each line takes its individuals from an urn of labels.
//
// A line with a large total is drawn cell by cell, as in Patefield (1981), at a cost that its total
// does not affect. The others are drawn individual by individual, at a cost that their empty cells
// do not affect. They go in batches, each drawn like one large line, so that their labels fit in
// the cache.
#include <vector>

#include "resampling/tally.hpp"
#include "resampling/variates.hpp"

namespace chimap {
namespace {

class FixedMargins final : public NullSampler {
 public:
  explicit FixedMargins(const NullMargins& margins)
      : margins_(margins),
        few_(margins.labels() <= few_labels),
        large_lines_(margins.lines_above(few_ ? tuning::hypergeometric_worth_if_few
                                              : tuning::hypergeometric_worth)) {
    const Index full =
        std::max<Index>(1 << 13, 2 * tuning::hypergeometric_worth * margins.labels());
    for (Index line = large_lines_; line < margins.lines(); ++line) {
      if (batches_.empty() || batches_.back().individuals >= full)
        batches_.push_back({{line, line}, 0});
      ++batches_.back().lines.end;
      batches_.back().individuals += margins.line_totals[line];
    }
  }

  double flops() const override {
    double flops =
        static_cast<double>(large_lines_ * margins_.labels()) * tuning::flops_per_variate;
    for (const Batch& batch : batches_) {
      flops += static_cast<double>(batch.individuals) * tuning::flops_per_individual;
    }
    return flops;
  }

  void draw(Random random, Tally& tally) const override {
    std::copy(margins_.label_totals.begin(), margins_.label_totals.end(), tally.urn());
    Index in_urn = margins_.total;
    for (Index line = 0; line < large_lines_; in_urn -= margins_.line_totals[line++]) {
      take(random, margins_.line_totals[line], in_urn, tally);
      tally.end_line();
    }
    for (const Batch& batch : batches_) {
      take(random, batch.individuals, std::exchange(in_urn, in_urn - batch.individuals), tally);
      few_ ? deal_from_registers(random, batch, tally) : deal(random, batch, tally);
    }
  }

 private:
  struct Batch {
    Range lines;
    Index individuals;
  };

  /// Moves some individuals from the urn to the counts.
  static void take(Random& random, Index individuals, Index in_urn, Tally& tally) {
    Index *urn = tally.urn(), *counts = tally.counts();
    for (Index i = 0; individuals > 0; individuals -= counts[i++]) {
      counts[i] = hypergeometric(random, individuals, urn[i], in_urn);
      in_urn -= std::exchange(urn[i], urn[i] - counts[i]);
    }
  }

  /// Shares the counts out among the lines of a batch.
  void deal(Random& random, const Batch& batch, Tally& tally) const {
    Index* counts = tally.counts();
    Label *labels = tally.labels(batch.individuals), *next = labels;
    for (Index i = 0; i < margins_.labels(); ++i) {
      next = std::fill_n(next, std::exchange(counts[i], 0), static_cast<Label>(i));
    }
    for (Index line = batch.lines.begin, left = batch.individuals; line < batch.lines.end; ++line) {
      const Index total = margins_.line_totals[line], size = std::exchange(left, left - total);
      if (tally.is_sparse(total)) {
        random.take_down(size, left,
                         [=](Index k, Index last) { std::swap(labels[k], labels[last]); });
        tally.add_line(labels + left, total);
      } else {
        counts = tally.counts();
        random.take_down(size, left, [=](Index k, Index last) {
          ++counts[std::exchange(labels[k], Label{labels[last]})];
        });
        tally.end_line();
      }
    }
  }

  void deal_from_registers(Random& random, const Batch& batch, Tally& tally) const {
    const Index labels = margins_.labels(), lines = batch.lines.size();
    Label* scratch = tally.labels(batch.individuals + spare_places);
    const Index cells = lines * few_labels;
    std::int16_t *totals = tally.small_counts(2 * cells), *counts = totals + cells;
    Deal job{
        {},      {},    batch.individuals, lines, margins_.line_totals.data() + batch.lines.begin,
        scratch, totals};
    for (Index i = 0, sum = 0; i < few_labels; ++i) {
      if (i < labels) sum += std::exchange(tally.counts()[i], 0);
      job.urn[i] = static_cast<std::int16_t>(sum);
    }
    do {
      job.seed = random.wide_seed();
    } while (!tally.kernels().deal(job));
    for (Index k = 1; k < cells; ++k)
      counts[k] = static_cast<std::int16_t>(totals[k] - totals[k - 1]);
    for (Index k = 0; k < cells; k += few_labels) counts[k] = totals[k];
    tally.add_lines(counts, few_labels, lines);
  }

  const NullMargins& margins_;
  bool few_;
  Index large_lines_;
  std::vector<Batch> batches_;
};

}  // namespace

std::unique_ptr<NullSampler> fixed_margins_sampler(const NullMargins& margins) {
  return std::make_unique<FixedMargins>(margins);
}

}  // namespace chimap
