// Tables whose columns are spread evenly over the rows: an equal-chance multinomial for each line.
//
// A heavy line is a chain of binomials, and a light one is scattered individual by individual.
// Between them, cells start as independent Poisson counts that add up to a little less than the
// total. Given their sum these are exactly multinomial, so scattering the rest completes the line.
#include <cmath>

#include "resampling/tally.hpp"
#include "resampling/variates.hpp"

namespace chimap {
namespace {

class UniformRows final : public NullSampler {
 public:
  explicit UniformRows(const NullMargins& margins)
      : margins_(margins),
        middle_{margins.lines_above(tuning::poisson_mean),
                margins.lines_above(tuning::poisson_worth)},
        table_of_(middle_.size()) {
    const auto cells = static_cast<double>(margins.labels());
    double planned = -HUGE_VAL;
    for (Index line = middle_.end; line-- > middle_.begin;) {
      // About one try in ten overshoots. Similar lines share a table.
      const auto total = static_cast<double>(margins.line_totals[line]);
      const double best = total - 1.1 * std::sqrt(total);
      if (best - planned > std::max(0.5 * std::sqrt(total), cells / 4)) {
        tables_.emplace_back((planned = best) / cells);
      }
      table_of_[line - middle_.begin] = tables_.size() - 1;
    }
  }

  double flops() const override {
    return static_cast<double>(middle_.begin * margins_.labels()) * tuning::flops_per_variate +
           static_cast<double>(margins_.most_entries()) * 2.0 * tuning::flops_per_individual;
  }

  void draw(Random random, Tally& tally) const override {
    const Index cells = margins_.labels();
    for (Index line = 0; line < margins_.lines(); ++line) {
      const Index total = margins_.line_totals[line];
      if (tally.is_sparse(total)) {
        Label* labels = tally.labels(total);
        random.scatter(total, cells, [=](Index k, Label label) { labels[k] = label; });
        tally.add_line(labels, total);
        continue;
      }
      Index *counts = tally.counts(), left = total;
      if (line < middle_.begin) {
        for (Index i = 0; left > 0; ++i) left -= counts[i] = binomial(random, left, 1, cells - i);
      } else if (line < middle_.end) {
        const PoissonTable& table = tables_[table_of_[line - middle_.begin]];
        while ((left = total - table.draw(random, counts, cells)) < 0) {
        }
      }
      random.scatter(left, cells, [=](Index, Label label) { ++counts[label]; });
      tally.end_line();
    }
  }

 private:
  const NullMargins& margins_;
  Range middle_;  ///< The lines that start from Poisson counts.
  std::vector<PoissonTable> tables_;
  Buffer<std::size_t> table_of_;
};

}  // namespace

std::unique_ptr<NullSampler> uniform_sampler(const NullMargins& margins) {
  return std::make_unique<UniformRows>(margins);
}

}  // namespace chimap
