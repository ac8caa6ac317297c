// S of a survey's indicator matrix, from the codes alone. Unlike the others it is never transposed:
// its columns are the categories, even if they outnumber the respondents.
#pragma once

#include "operators/table_operator.hpp"
#include "tables/answers.hpp"

namespace chimap {

class IndicatorOperator final : public TableOperator {
 public:
  /// `excluded` has numbers in the survey. `masses` are the columns', if they are not their centre.
  IndicatorOperator(const Answers& answers, std::vector<Index> excluded,
                    const Array* masses = nullptr);

  /// The category of each column, and the columns of a question.
  const std::vector<Index>& categories() const { return categories_; }
  Range columns_of_question(Index question) const;

  void form_rows(Context& context, Range rows, double* out, Index stride, double* row_squares,
                 double* column_squares) const override;
  Inertias inertias(Context& context) const override;
  void join_columns(Context& context, Groups& groups) const override;
  Matrix times(Context& context, const double* x, Index width, bool transpose) const override;
  bool has_direct_gram() const override;
  Array direct_gram(Context& context) const override;

  /// For each column, the sum of the squares in its row of S'S, outside its own question's block.
  Array squares_between_questions(Context& context) const;
  /// Likewise inside that block.
  Array squares_within_questions() const;

 private:
  IndicatorOperator(const Answers& answers, std::vector<Index> categories, Array totals,
                    const Array* masses);

  void sweep(Context& context, int part, int parts, const Sweep& blocks) const override;
  double pass_flops() const override;
  Array column_inertias() const;
  /// A column's centre over its mass.
  double centre_ratio(Index column) const;
  /// For each respondent, the sum of its categories' rows of `terms`, times its mass or the root.
  Matrix add_up_answers(Context& context, const Matrix& terms, bool by_root) const;
  Array squares_between_by_respondent(Context& context) const;
  /// Writes the columns of a respondent's answers, with -1 for an excluded one.
  void read(Index respondent, Index* columns) const;

  const Answers& answers_;
  std::vector<Index> categories_;
  Buffer<Index> column_of_;
  bool own_masses_;
};

}  // namespace chimap
