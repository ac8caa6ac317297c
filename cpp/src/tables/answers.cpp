#include "tables/answers.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "core/errors.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

template <class Use>
void with_codes(const Question& question, const Use& use) {
  switch (question.codes != nullptr ? question.number : Number::float64) {
    case Number::int8:
      return use(static_cast<const std::int8_t*>(question.codes));
    case Number::int16:
      return use(static_cast<const std::int16_t*>(question.codes));
    case Number::int32:
      return use(static_cast<const std::int32_t*>(question.codes));
    case Number::int64:
      return use(static_cast<const std::int64_t*>(question.codes));
    default:
      throw InputError("a question's codes must be an array of signed integers");
  }
}

/// Calls use(width), with a compile-time width where it is a usual one.
template <class Use>
void with_width(Index width, const Use& use) {
  if (width == 1) return use(std::integral_constant<Index, 1>{});
  if (width == narrow_block) return use(std::integral_constant<Index, narrow_block>{});
  if (width == wide_block) return use(std::integral_constant<Index, wide_block>{});
  use(width);
}

template <class Work>
void for_each_of(Context& context, Index count, double flops_each, const Work& work) {
  const int parts = context.parts(flops_each * static_cast<double>(count), count);
  context.parallel(parts, [&](int part) {
    for (Index k = part; k < count; k += parts) {
      context.checkpoint();
      work(k);
    }
  });
}

}  // namespace

Answers::Answers(Context& context, const Survey& survey)
    : respondents_(survey.respondents), total_weight_(static_cast<double>(survey.respondents)) {
  if (respondents_ < 1 || survey.questions.empty()) {
    throw InputError("the analysis needs at least one respondent and one question");
  }
  if (respondents_ > std::numeric_limits<std::uint32_t>::max()) {
    throw InputError("there are too many respondents; the limit is 2^32 - 1");
  }
  const auto n = static_cast<double>(respondents_);
  require_memory(n * (48.0 + 4.0 * static_cast<double>(survey.questions.size())),
                 "a copy of the answers", "analyse a part of them");
  if (survey.weights != nullptr) read_weights(survey.weights);
  std::vector<Buffer<Index>> ranks(survey.questions.size());
  count_levels(context, survey, ranks);

  // The crosstab of two bundles should be small beside the answers that fill it.
  const auto most = static_cast<Index>(std::min(tuning::bundle_combinations, std::sqrt(n) / 3.0));
  for (Index q = 0; q < questions(); ++q) {
    const Index levels = categories_of(q).size();
    if (q == 0 || bundles_.back().combinations.size() * levels > most) {
      bundles_.push_back({{q, q}, {combinations_, combinations_ + 1}});
    }
    Bundle& last = bundles_.back();
    ++last.questions.end;
    combinations_ = last.combinations.end =
        last.combinations.begin + last.combinations.size() * levels;
  }
  codes_ = Buffer<std::uint32_t>(bundles() * respondents_);
  for_each_of(context, bundles(), n * tuning::flops_per_individual, [&](Index b) {
    std::uint32_t* own = &codes_[b * respondents_];
    std::fill_n(own, respondents_, 0);
    const Range members = bundles_[static_cast<std::size_t>(b)].questions;
    for (Index q = members.begin; q < members.end; ++q) {
      const Index *rank = ranks[static_cast<std::size_t>(q)].data() + 1,
                  radix = categories_of(q).size();
      with_codes(survey.questions[static_cast<std::size_t>(q)], [&](const auto* given) {
        for (Index i = 0, size = respondents_; i < size; ++i) {
          own[i] = static_cast<std::uint32_t>(own[i] * radix + rank[given[i]]);
        }
      });
    }
  });
}

void Answers::read_weights(const double* given) {
  double largest = 0.0;
  for (Index i = 0; i < respondents_; ++i) {
    if (!(given[i] >= 0.0 && std::isfinite(given[i]))) {
      throw InputError(Place::of_row(i), "its weight is negative, missing or infinite; correct it");
    }
    largest = std::max(largest, given[i]);
  }
  if (largest == 0.0) throw InputError("every weight is zero, so there is nothing to analyse");
  weight_unit_ = largest;
  weights_ = Array(respondents_);
  for (Index i = 0; i < respondents_; ++i) weights_[i] = given[i] / largest;
  total_weight_ = pairwise_sum(weights_);
}

/// ranks[q][1 + code] becomes the place of a code among the question's categories.
void Answers::count_levels(Context& context, const Survey& survey,
                           std::vector<Buffer<Index>>& ranks) {
  const double flops = static_cast<double>(respondents_) * tuning::flops_per_individual;
  for_each_of(context, static_cast<Index>(ranks.size()), flops, [&](Index q) {
    const Question& question = survey.questions[static_cast<std::size_t>(q)];
    const Index levels = std::max<Index>(0, question.levels);
    require_memory(8.0 * static_cast<double>(levels), "a question with this many levels",
                   "drop it");
    Index* seen = (ranks[static_cast<std::size_t>(q)] = Buffer<Index>(levels + 1, 0)).data() + 1;
    with_codes(question, [&](const auto* codes) {
      const Index size = respondents_;
      auto lowest = codes[0], highest = lowest;
      for (Index i = 0; i < size; ++i) {
        lowest = codes[i] < lowest ? codes[i] : lowest;
        highest = codes[i] > highest ? codes[i] : highest;
      }
      for (Index i = 0; (lowest < -1 || highest >= levels) && i < size; ++i) {
        if (codes[i] >= -1 && codes[i] < levels) continue;
        throw InputError({i, q}, "the code " + std::to_string(codes[i]) + " is outside -1 to " +
                                     std::to_string(levels - 1));
      }
      // Usually every code between the two turns up within a few rows.
      for (Index i = 0, unseen = Index{highest} - lowest + 1; i < size && unseen > 0; ++i) {
        unseen -= 1 - std::exchange(seen[codes[i]], 1);
      }
    });
  });
  Index number = 0;
  for (Buffer<Index>& rank : ranks) {
    Index next = 0;
    for (Index level = 0; level < rank.size(); ++level, ++number) {
      Index& slot = rank[(level + 1) % rank.size()];
      if (slot == 0) continue;
      slot = next++;
      numbers_.push_back(number);
    }
    edges_.push_back(edges_.back() + next);
  }
}

template <class Visit>
void Answers::for_each_part(const Bundle& bundle, const Visit& visit) const {
  for (Index combination = 0; combination < bundle.combinations.size(); ++combination) {
    for (Index q = bundle.questions.end, digits = combination; q-- > bundle.questions.begin;) {
      const Range own = categories_of(q);
      visit(combination, own.begin + digits % own.size());
      digits /= own.size();
    }
  }
}

Matrix Answers::spread(const Matrix& by_category) const {
  Matrix sums(combinations_, by_category.columns, 0.0);
  for (const Bundle& bundle : bundles_) {
    for_each_part(bundle, [&](Index combination, Index category) {
      double* row = sums.row(bundle.combinations.begin + combination);
      for (Index k = 0; k < sums.columns; ++k) row[k] += by_category(category, k);
    });
  }
  return sums;
}

Matrix Answers::collect(const Matrix& by_combination) const {
  Matrix sums(categories(), by_combination.columns, 0.0);
  for (const Bundle& bundle : bundles_) {
    for_each_part(bundle, [&](Index combination, Index category) {
      const double* row = by_combination.row(bundle.combinations.begin + combination);
      for (Index k = 0; k < sums.columns; ++k) sums(category, k) += row[k];
    });
  }
  return sums;
}

void Answers::gather(Range rows, const Matrix& by_combination, double* by_row) const {
  with_width(by_combination.columns, [&](const auto width) {
    // A few columns at a time are added up in registers, over all the bundles.
    constexpr Index most = wide_block;
    for (Index first = 0; first < width; first += most) {
      const Index count = std::min<Index>(most, width - first);
      for (Index i = rows.begin; i < rows.end; ++i) {
        double sums[most] = {};
        const std::uint32_t* code = &codes_[i];
        for (const Bundle& bundle : bundles_) {
          const double* from =
              by_combination.data() + (bundle.combinations.begin + *code) * width + first;
          for (Index k = 0; k < count; ++k) sums[k] += from[k];
          code += respondents_;
        }
        std::copy_n(sums, count, by_row + (i - rows.begin) * width + first);
      }
    }
  });
}

void Answers::scatter(Range rows, const double* by_row, Matrix& by_combination) const {
  with_width(by_combination.columns, [&](const auto width) {
    for (Index b = 0; b < bundles(); ++b) {
      double* table = by_combination.row(bundles_[static_cast<std::size_t>(b)].combinations.begin);
      const std::uint32_t* own = codes(b) + rows.begin;
      for (Index i = 0; i < rows.size(); ++i) {
        const double* __restrict from = by_row + i * width;
        double* __restrict to = table + Index{own[i]} * width;
        for (Index k = 0; k < width; ++k) to[k] += from[k];
      }
    }
  });
}

Array Answers::totals() const {
  Matrix sums(combinations_, 1, 0.0);
  for (Index b = 0; b < bundles(); ++b) {
    double* table = sums.row(bundles_[static_cast<std::size_t>(b)].combinations.begin);
    const std::uint32_t* own = codes(b);
    const double* weight = weights();
    for (Index i = 0; i < respondents_; ++i) table[own[i]] += weight ? weight[i] : 1.0;
  }
  return std::move(collect(sums).values);
}

void Answers::read(Index respondent, Index* categories) const {
  for (Index b = 0; b < bundles(); ++b) {
    const Range members = bundles_[static_cast<std::size_t>(b)].questions;
    std::uint32_t digits = codes(b)[respondent];
    for (Index q = members.end; q-- > members.begin;) {
      const Range own = categories_of(q);
      categories[q] = own.begin + digits % static_cast<std::uint32_t>(own.size());
      digits /= static_cast<std::uint32_t>(own.size());
    }
  }
}

/// Adds the block of the Burt matrix with the rows of bundle a and the columns of bundle b.
void Answers::cross(Index a, Index b, Matrix& burt) const {
  const Bundle &down = bundles_[static_cast<std::size_t>(a)],
               &across = bundles_[static_cast<std::size_t>(b)];
  const Index width = across.combinations.size();
  Matrix counts(down.combinations.size(), width, 0.0);
  const std::uint32_t *rows = codes(a), *columns = codes(b);
  const double* weight = weights();
  double* cells = counts.data();
  for (Index i = 0; i < respondents_; ++i)
    cells[rows[i] * width + columns[i]] += weight ? weight[i] : 1.0;

  const Index first = categories_of(down.questions.begin).begin;
  Matrix by_category(categories_of(down.questions.end - 1).end - first, width, 0.0);
  for_each_part(down, [&](Index combination, Index category) {
    for (Index k = 0; k < width; ++k) by_category(category - first, k) += counts(combination, k);
  });
  for_each_part(across, [&](Index combination, Index category) {
    for (Index j = 0; j < by_category.rows; ++j)
      burt(first + j, category) += by_category(j, combination);
  });
}

Matrix Answers::burt(Context& context) const {
  const auto size = static_cast<double>(categories());
  require_memory(32.0 * size * size, "the Burt matrix of this many categories",
                 "drop identifiers and merge rare levels");
  Matrix burt(categories(), categories(), 0.0);
  const double flops = static_cast<double>(respondents_) * tuning::flops_per_individual;
  for_each_of(context, bundles(), flops * static_cast<double>(bundles()) / 2, [&](Index a) {
    for (Index b = 0; b <= a; ++b) {
      context.checkpoint();
      cross(a, b, burt);
    }
  });
  for (Index j = 0; j < burt.rows; ++j) {
    for (Index k = 0; k < j; ++k) burt(k, j) = burt(j, k);
  }
  return burt;
}

}  // namespace chimap
