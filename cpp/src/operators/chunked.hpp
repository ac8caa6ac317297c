// S of a table whose chunks the host keeps. Each product with it is one pass over them.
#pragma once

#include "core/chunks.hpp"
#include "operators/operator.hpp"

namespace chimap {

class ChunkedOperator final : public Operator {
 public:
  /// `components` must outlive it.
  ChunkedOperator(Chunks& chunks, Weights weights, bool transposed,
                  const std::vector<Index>& components)
      : Operator(std::move(weights), transposed), chunks_(chunks), components_(components) {}

  void form_rows(Context&, Range, double*, Index, double*, double*) const override;
  Inertias inertias(Context& context) const override;
  bool has_direct_gram() const override { return true; }
  Array direct_gram(Context& context) const override;
  bool gram_is_uncentred() const override { return uncentred_; }
  void join_columns(Context& context, Groups& groups) const override;
  void pass(Context& context, Index width, const double* x, double* y, double* z) const override;
  Matrix times(Context& context, const double* x, Index width, bool transpose) const override;

 private:
  /// The inertias come along with the first pass that brings back a figure for each row.
  Products apply(Request request) const;

  Chunks& chunks_;
  const std::vector<Index>& components_;
  mutable std::optional<Inertias> inertias_;
  mutable bool uncentred_ = false;
};

}  // namespace chimap
