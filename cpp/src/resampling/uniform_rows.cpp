// Tables whose columns are spread evenly over the rows: an equal-probability multinomial for each
// line.
//
// A line with a large total is drawn as conditional binomials, and one with a small total
// individual by individual. Between them, cells start as independent Poisson counts that add up to
// a little less than the total. Given their sum these are exactly multinomial, so drawing the
// remaining individuals completes the line. With few rows, all but the largest lines go to the SIMD
// sampler instead.
#include <cmath>
#include <vector>

#include "resampling/tally.hpp"
#include "resampling/variates.hpp"

namespace chimap {
namespace {

/// Lines that the SIMD sampler draws together. See Multinomials.
class LaneSamples {
 public:
  static constexpr Index most_lines = 256;

  LaneSamples(const Index* totals, Index lines) : n_lines_(lines) {
    std::vector<std::pair<Index, Index>> samples;
    for (Index line = 0; line < lines; ++line) {
      const auto parts = static_cast<int>((totals[line] - 1) / tuning::trials_per_lane + 1);
      for (int part = 0; part < parts; ++part)
        samples.emplace_back(share(totals[line], part, parts).size(), line);
    }
    std::sort(samples.rbegin(), samples.rend());  // Lanes wait for the largest sample.
    for (const auto& [size, line] : samples) {
      sizes_.push_back(static_cast<std::int8_t>(size));
      lines_.push_back(static_cast<std::uint8_t>(line));
    }
    sizes_.resize(sizes_.size() + byte_lanes);
  }

  void draw(Random& random, Index labels, Tally& tally) const {
    const Index stride = (labels + few_labels - 1) / few_labels * few_labels;
    std::int16_t* counts = tally.small_counts(n_lines_ * stride);
    std::fill_n(counts, n_lines_ * stride, std::int16_t{0});
    tally.kernels().draw_multinomials({random.wide_seed(), labels,
                                       static_cast<Index>(lines_.size()), sizes_.data(),
                                       lines_.data(), counts, stride});
    tally.add_lines(counts, stride, n_lines_);
  }

 private:
  Index n_lines_;
  std::vector<std::int8_t> sizes_;
  std::vector<std::uint8_t> lines_;
};

/// The leading lines, which are drawn one by one.
Index sequential_lines(const NullMargins& margins) {
  if (margins.labels() > most_multinomial_labels ||
      margins.lines() < tuning::least_lane_multinomial_lines) {
    return margins.lines();
  }
  return margins.lines_above(tuning::lane_multinomial_total / margins.labels());
}

class UniformRows final : public NullSampler {
 public:
  explicit UniformRows(const NullMargins& margins)
      : margins_(margins),
        sequential_(sequential_lines(margins)),
        middle_{std::min(sequential_, margins.lines_above(tuning::poisson_mean)),
                std::min(sequential_, margins.lines_above(tuning::poisson_worth))},
        table_of_(middle_.size()) {
    for (Index line = sequential_; line < margins.lines(); line += LaneSamples::most_lines) {
      lane_samples_.emplace_back(&margins.line_totals[line],
                                 std::min(LaneSamples::most_lines, margins.lines() - line));
    }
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
    for (Index line = 0; line < sequential_; ++line) {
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
    for (const LaneSamples& some : lane_samples_) some.draw(random, cells, tally);
  }

 private:
  const NullMargins& margins_;
  Index sequential_;
  Range middle_;  ///< The lines that start from Poisson counts.
  std::vector<PoissonTable> tables_;
  Buffer<std::size_t> table_of_;
  std::vector<LaneSamples> lane_samples_;
};

}  // namespace

std::unique_ptr<NullSampler> uniform_sampler(const NullMargins& margins) {
  return std::make_unique<UniformRows>(margins);
}

}  // namespace chimap
