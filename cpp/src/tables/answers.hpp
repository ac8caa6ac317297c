// A survey's answers, which stand for its indicator matrix Z without forming it.
//
// Neighbouring questions are bundled, and each respondent has one code for a bundle's combination
// of answers. Three questions of five levels make one bundle of 125, which takes a third of the
// work in a product with Z, and a ninth in Z'Z.
#pragma once

#include <cstdint>
#include <vector>

#include "core/mca.hpp"
#include "runtime/context.hpp"

namespace chimap {

/// Its categories are those that somebody chose, excluded or not.
class Answers {
 public:
  Answers(Context& context, const Survey& survey);

  Index respondents() const { return respondents_; }
  Index questions() const { return static_cast<Index>(edges_.size()) - 1; }
  Index categories() const { return edges_.back(); }
  Range categories_of(Index question) const {
    return {edges_[static_cast<std::size_t>(question)],
            edges_[static_cast<std::size_t>(question + 1)]};
  }
  /// The number of each category in the survey.
  const std::vector<Index>& numbers() const { return numbers_; }

  /// Scaled to at most 1; null if they are equal.
  const double* weights() const { return weights_.data(); }
  double weight_unit() const { return weight_unit_; }
  double total_weight() const { return total_weight_; }

  // Z x is gather(spread(x)), and Z'y is collect(scatter(y)). All matrices are row-major.
  Index combinations() const { return combinations_; }
  Index bundles() const { return static_cast<Index>(bundles_.size()); }
  Matrix spread(const Matrix& by_category) const;
  Matrix collect(const Matrix& by_combination) const;
  void gather(Range rows, const Matrix& by_combination, double* by_row) const;
  void scatter(Range rows, const double* by_row, Matrix& by_combination) const;

  /// The weight of each category.
  Array totals() const { return std::move(collect(totals_).values); }

  /// Writes the category of each of a respondent's answers.
  void read(Index respondent, Index* categories) const;

  /// The Burt matrix Z' diag(weights) Z.
  Matrix burt(Context& context) const;

 private:
  struct Bundle {
    Range questions;
    Range combinations;
  };

  void count_levels(Context& context, const Survey& survey, std::vector<Buffer<Index>>& ranks);
  /// Fills in a bundle's codes and totals.
  template <class Code>
  void encode(const Survey& survey, const std::vector<Buffer<Index>>& ranks, Index bundle,
              Code* codes);
  void read_weights(const double* given);
  /// Calls visit(combination within the bundle, category) for each answer in each combination.
  template <class Visit>
  void for_each_part(const Bundle& bundle, const Visit& visit) const;
  /// Calls use(codes) with a pointer of the type that is stored, bundle by bundle.
  template <class Use>
  void with_codes(const Use& use) const {
    short_codes_.size() > 0 ? use(short_codes_.data()) : use(long_codes_.data());
  }
  void cross(Index a, Index b, Matrix& burt) const;

  Index respondents_;
  std::vector<Index> edges_{0}, numbers_;
  std::vector<Bundle> bundles_;
  Index combinations_ = 0;
  Buffer<std::uint8_t> short_codes_;  ///< If every bundle's fit.
  Buffer<std::uint32_t> long_codes_;
  Matrix totals_;  ///< The weight of each combination.
  Array weights_;
  double weight_unit_ = 1.0, total_weight_;
};

}  // namespace chimap
