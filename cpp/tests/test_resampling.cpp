// The variates against their exact probabilities, and the entry points without Python.
#include <cmath>
#include <map>
#include <numeric>

#include "check.hpp"
#include "core/cca.hpp"
#include "core/errors.hpp"
#include "resampling/variates.hpp"

namespace chimap::test {
namespace {

constexpr Index draws = 60'000;

/// Whether counts fit their probabilities: chi-square within five deviations of its mean.
bool fits(const std::vector<double>& counts, const std::vector<double>& probabilities) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  const double scale = total / std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  double statistic = 0.0, df = 0.0, observed = 0.0, expected = 0.0, left = total;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    observed += counts[k];
    expected += scale * probabilities[k];
    left -= scale * probabilities[k];
    if (k + 1 < counts.size() && std::min(expected, left) < std::max(20.0, total / 200)) continue;
    statistic += (observed - expected) * (observed - expected) / expected;
    observed = expected = 0.0;
    ++df;
  }
  return statistic < df + 5.0 * std::sqrt(2.0 * df);
}

/// step(k) is f(k + 1) / f(k), which gives the probabilities without any factorial.
template <class Draw, class Step>
bool follows(double mean, double variance, Index least, Index most, const Draw& draw,
             const Step& step) {
  const auto reach = static_cast<Index>(8.0 * std::sqrt(variance)) + 8;
  least = std::max(least, static_cast<Index>(mean) - reach);
  most = std::min(most, static_cast<Index>(mean) + reach);
  std::vector<double> probabilities{1.0};
  for (Index k = least; k < most; ++k)
    probabilities.push_back(probabilities.back() * step(static_cast<double>(k)));
  std::vector<double> counts(probabilities.size());
  Random random({1, 2, 3, 4}, most);
  for (Index d = 0; d < draws; ++d) ++counts.at(static_cast<std::size_t>(draw(random) - least));
  return fits(counts, probabilities);
}

TEST(binomial_variates_have_their_exact_probabilities) {
  const std::array<Index, 3> cases[] = {{1, 1, 2},
                                        {7, 1, 3},
                                        {20, 1, 2},
                                        {40, 9, 10},
                                        {131, 1, 13},
                                        {5000, 2, 3},
                                        {70000, 1, 5},
                                        {1LL << 50, 3, 1LL << 50},
                                        {1LL << 52, 1, 1LL << 25}};
  for (const auto& c : cases) {
    const auto n = static_cast<double>(c[0]),
               p = static_cast<double>(c[1]) / static_cast<double>(c[2]);
    CHECK(follows(
        n * p, n * p * (1 - p), 0, c[0],
        [&](Random& random) { return binomial(random, c[0], c[1], c[2]); },
        [&](double k) { return (n - k) / (k + 1) * p / (1 - p); }));
  }
}

TEST(hypergeometric_variates_have_their_exact_probabilities) {
  const std::array<Index, 3> cases[] = {{1, 1, 2},
                                        {3, 4, 9},
                                        {8, 7, 9},
                                        {20, 20, 40},
                                        {90, 30, 100},
                                        {30, 900, 1000},
                                        {300, 700, 9000},
                                        {40000, 50000, 60000},
                                        {5, 1LL << 49, 1LL << 51},
                                        {1LL << 27, 1LL << 27, 1LL << 52},
                                        {1LL << 40, 1LL << 39, 1LL << 52}};
  for (const auto& c : cases) {
    const auto a = static_cast<double>(c[0]), b = static_cast<double>(c[1]),
               n = static_cast<double>(c[2]);
    CHECK(follows(
        a * b / n, a * b / n * (1 - a / n) * (1 - b / n), std::max<Index>(0, c[0] + c[1] - c[2]),
        std::min(c[0], c[1]),
        [&](Random& random) { return hypergeometric(random, c[0], c[1], c[2]); },
        [&](double k) { return (a - k) * (b - k) / ((k + 1) * (n - a - b + k + 1)); }));
  }
}

TEST(poisson_variates_have_their_exact_probabilities) {
  for (const double mean : {0.4, 2.0, 17.3, 399.9}) {
    const PoissonTable table(mean);
    Index count = 0;
    CHECK(follows(
        mean, mean, 0, 9999, [&](Random& random) { return table.draw(random, &count, 1); },
        [&](double k) { return mean / (k + 1); }));
  }
}

TEST(the_simd_multinomial_keeps_each_total_and_has_equal_probabilities) {
  constexpr Index lines = 40, stride = most_multinomial_labels, rounds = 300;
  std::int8_t sizes[2 * byte_lanes] = {};
  std::uint8_t own_lines[lines];
  for (Index k = 0; k < lines; ++k) {
    sizes[k] = static_cast<std::int8_t>(120 - 3 * k);
    own_lines[k] = static_cast<std::uint8_t>(k);
  }
  for (const Index labels : {1, 2, 3, 13, 16, 17, 43, 52, 64}) {
    const Index width = (labels + few_labels - 1) / few_labels * few_labels;
    std::vector<double> by_label(static_cast<std::size_t>(labels));
    for (Index round = 0; round < rounds; ++round) {
      std::array<std::int16_t, lines * stride> counts{}, plain{};
      Multinomials job{
          Random({7}, round).wide_seed(), labels, lines, sizes, own_lines, counts.data(), width};
      select_kernels(InstructionSet::avx512).draw_multinomials(job);
      job.counts = plain.data();
      select_kernels(InstructionSet::baseline).draw_multinomials(job);
      CHECK(counts == plain);
      for (Index k = 0; k < lines; ++k) {
        const std::int16_t* line = counts.data() + k * width;
        CHECK(std::accumulate(line, line + labels, 0) == sizes[k]);
        for (Index i = 0; i < labels; ++i) by_label.data()[i] += line[i];
      }
    }
    CHECK(fits(by_label, std::vector<double>(by_label.size(), 1.0)));
  }
}

TEST(every_ordering_is_as_likely_from_the_first_bits_of_each_draw) {
  std::map<std::array<Label, 6>, double> seen;
  for (Index d = 0; d < draws; ++d) {
    std::array<Label, 6> items{0, 1, 2, 3, 4, 5};
    Random({}, d).shuffle(items.data(), 6);
    ++seen[items];
  }
  double statistic = 0.0;
  for (const auto& entry : seen)
    statistic += std::pow(entry.second - draws / 720.0, 2) * 720 / draws;
  CHECK(seen.size() == 720 && std::abs(statistic - 719) < 5 * std::sqrt(2 * 719.0));
}

TEST(long_shuffles_and_wide_labels_are_even) {
  const std::vector<double> even(64, 1.0);
  Random random({5}, 0);
  std::vector<Label> labels(1 << 20);
  std::iota(labels.begin(), labels.end(), Label{0});
  random.shuffle(labels.data(), 1 << 20);
  std::vector<double> moves(64);
  for (std::size_t k = 0; k < 1 << 20; ++k) ++moves[(k >> 17) * 8 + (labels[k] >> 17)];
  CHECK(fits(moves, even));
  for (const Index bound : {24LL, 8000LL, 8'000'000LL, 3LL << 30}) {
    random.scatter(draws, bound, [&](Index k, Label label) { labels.data()[k] = label; });
    std::vector<double> pairs(64);
    const auto eighth = [&](std::size_t k) {
      return labels[k] / static_cast<std::size_t>(bound / 8);
    };
    for (std::size_t k = 0; k < draws; k += 2) ++pairs.at(eighth(k) * 8 + eighth(k + 1));
    CHECK(fits(pairs, even));
  }
}

TEST(two_groups_of_three_have_an_exact_pvalue_of_a_tenth) {
  const double cells[] = {9, 1, 8, 2, 7, 3, 3, 7, 2, 8, 1, 9}, group[] = {0, 0, 0, 1, 1, 1};
  const TableView table{Storage::dense, 6, 2, Number::float64, cells, 2, 1};
  const Anova test = anova(table, {group, 0, 1}, {}, {});
  CHECK(test.exact && test.pvalue[0] == 0.1);
  CHECK(std::abs(test.inertia[0] - 0.36) < 1e-14);
  CHECK(std::abs(cca(table, {group, 0, 1}).constrained.total_inertia - 0.36) < 1e-14);
}

TEST(the_core_checks_a_design_itself) {
  const double cells[] = {9, 1, 8, 2, 7, 3}, values[] = {0, NAN, 1}, fine[] = {0, 2, 1};
  const TableView table{Storage::dense, 3, 2, Number::float64, cells, 2, 1};
  CHECK(thrown<InputError>([&] { cca(table, {values, 0, 1}); }).find("row 1: variable 0") == 0);
  CHECK(thrown<InputError>([&] { cca(table, {nullptr, 0, 1}); }) != "nothing");
  AnovaOptions options;
  options.tested = Tested::terms;
  options.term_sizes = {2};
  CHECK(thrown<InputError>([&] { anova(table, {fine, 0, 1}, options, {}); }) != "nothing");
  CHECK(thrown<InputError>([&] { permutation_test(table, Null::uniform, 0, {0}); }) != "nothing");
}

}  // namespace
}  // namespace chimap::test
