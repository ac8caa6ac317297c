#include "tables/answers.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "core/errors.hpp"
#include "runtime/machine.hpp"
#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"
#include "runtime/zeros.hpp"

namespace chimap {
namespace {

template <class Use>
void with_given_codes(const Question& question, const Use& use) {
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

/// Calls use(first, count) on runs of columns, with a compile-time count.
template <Index Most = 8, class Use>
void in_runs(Index first, Index end, const Use& use) {
  for (; first + Most <= end; first += Most) use(first, std::integral_constant<Index, Most>{});
  if constexpr (Most > 1) in_runs<Most - 1>(first, end, use);
}

/// Adds the crosstab of two lists of codes to `counts`. The weights may be null.
template <class Code>
void count_pairs(const Code* rows, const Code* columns, const double* weights, Index size,
                 Matrix& counts) {
  const Index width = counts.columns;
  double* cells = counts.data();
  if (weights != nullptr) {
    for (Index i = 0; i < size; ++i) cells[rows[i] * width + columns[i]] += weights[i];
    return;
  }
  // Short integers keep the crosstab in the first-level cache. They are emptied before they fill.
  constexpr Index most = std::numeric_limits<std::uint16_t>::max();
  for (Index first = 0; first < size; first += most) {
    Buffer<std::uint16_t> few(counts.values.size(), 0);
    for (Index i = first, end = std::min(size, first + most); i < end; ++i) {
      ++few[rows[i] * width + columns[i]];
    }
    for (Index k = 0; k < few.size(); ++k) cells[k] += few[k];
  }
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
  totals_ = Matrix(combinations_, 1, 0.0);
  const auto fill = [&](auto& codes) {
    codes = std::decay_t<decltype(codes)>(bundles() * respondents_);
    const double flops = n * static_cast<double>(questions()) * tuning::flops_per_streamed_cell;
    context.for_each(bundles(), flops,
                     [&](Index b) { encode(survey, ranks, b, &codes[b * respondents_]); });
  };
  const auto fits = [](const Bundle& bundle) { return bundle.combinations.size() <= 256; };
  std::all_of(bundles_.begin(), bundles_.end(), fits) ? fill(short_codes_) : fill(long_codes_);
}

template <class Code>
void Answers::encode(const Survey& survey, const std::vector<Buffer<Index>>& ranks, Index b,
                     Code* codes) {
  const Bundle& bundle = bundles_[static_cast<std::size_t>(b)];
  double* totals = totals_.row(bundle.combinations.begin);
  for (Index first = 0; first < respondents_; first += tuning::stretch) {
    const Index size = std::min(tuning::stretch, respondents_ - first);
    Code* __restrict own = codes + first;
    std::fill_n(own, size, Code{0});
    for (Index q = bundle.questions.begin; q < bundle.questions.end; ++q) {
      const Index* rank = ranks[static_cast<std::size_t>(q)].data() + 1;
      const Index radix = categories_of(q).size();
      const Question& question = survey.questions[static_cast<std::size_t>(q)];
      with_given_codes(question, [&](const auto* given) {
        const auto add = [=](const auto& place) {
          const auto* from = given + first;
          const Code times = static_cast<Code>(radix);
          for (Index i = 0, end = size; i < end; ++i) {
            own[i] = static_cast<Code>(own[i] * times + static_cast<Code>(place(from[i])));
          }
        };
        // If every level was chosen and no answer is missing, the loop needs no look-up.
        if (radix > 1 && radix == question.levels && rank[-1] == 0) {
          return add([](auto code) { return code; });
        }
        add([=](auto code) { return rank[code]; });
      });
    }
    const double* weight = weights();
    for (Index i = 0; i < size; ++i) totals[own[i]] += weight ? weight[first + i] : 1.0;
  }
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
  const auto count = static_cast<Index>(ranks.size());
  context.for_each(
      count, static_cast<double>(count * respondents_) * tuning::flops_per_streamed_cell,
      [&](Index q) {
        const Question& question = survey.questions[static_cast<std::size_t>(q)];
        const Index levels = std::max<Index>(0, question.levels);
        require_memory(8.0 * static_cast<double>(levels), "a question with this many levels",
                       "drop it");
        Index* seen =
            (ranks[static_cast<std::size_t>(q)] = Buffer<Index>(levels + 1, 0)).data() + 1;
        with_given_codes(question, [&](const auto* codes) {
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
  const Index width = by_combination.columns;
  with_codes([&](const auto* codes) {
    in_runs(0, width, [&](Index first, auto count) {
      for (Index i = rows.begin; i < rows.end; ++i) {
        double sums[count.value] = {};
        const auto* code = codes + i;
        for (const Bundle& bundle : bundles_) {
          const double* from = by_combination.row(bundle.combinations.begin + *code) + first;
          for (Index k = 0; k < count; ++k) sums[k] += from[k];
          code += respondents_;
        }
        for (Index k = 0; k < count; ++k) by_row[(i - rows.begin) * width + first + k] = sums[k];
      }
    });
  });
}

void Answers::scatter(Range rows, const double* by_row, Matrix& by_combination) const {
  const Index width = by_combination.columns;
  with_codes([&](const auto* codes) {
    in_runs(0, width, [&](Index first, auto count) {
      for (Index b = 0; b < bundles(); ++b) {
        double* table =
            by_combination.row(bundles_[static_cast<std::size_t>(b)].combinations.begin);
        const auto* own = codes + b * respondents_ + rows.begin;
        for (Index i = 0; i < rows.size(); ++i) {
          const double* __restrict from = by_row + i * width + first;
          double* __restrict to = table + Index{own[i]} * width + first;
          for (Index k = 0; k < count; ++k) to[k] += from[k];
        }
      }
    });
  });
}

void Answers::read(Index respondent, Index* categories) const {
  for (Index b = 0; b < bundles(); ++b) {
    const Range members = bundles_[static_cast<std::size_t>(b)].questions;
    std::uint32_t digits = 0;
    with_codes([&](const auto* codes) { digits = codes[b * respondents_ + respondent]; });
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
  if (a == b) {
    for (Index k = 0; k < width; ++k) counts(k, k) = totals_(down.combinations.begin + k, 0);
  } else {
    with_codes([&](const auto* codes) {
      count_pairs(codes + a * respondents_, codes + b * respondents_, weights(), respondents_,
                  counts);
    });
  }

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
  Matrix burt = zeros(context, categories(), categories());
  const double flops = static_cast<double>(respondents_) *
                       static_cast<double>(bundles() * bundles()) * tuning::flops_per_individual /
                       2;
  context.for_each(bundles(), flops, [&](Index k) {
    const Index a = bundles() - 1 - k;  // The longest first.
    for (Index b = 0; b <= a; ++b) {
      context.checkpoint();
      cross(a, b, burt);
    }
  });
  for (Index j = 0; j < burt.rows; ++j) {
    if (j % 256 == 255) context.checkpoint();
    for (Index k = 0; k < j; ++k) burt(k, j) = burt(j, k);
  }
  return burt;
}

}  // namespace chimap
