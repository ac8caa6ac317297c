// The base of an operator that gives S'S x and nothing else, which is all that find_axes() asks
// for.
#pragma once

#include <stdexcept>

#include "operators/operator.hpp"

namespace chimap {

class ProductsOnly : public Operator {
 public:
  using Operator::Operator;

  void form_rows(Context&, Range, double*, Index, double*, double*) const final { refuse(); }
  Inertias inertias(Context&) const final { refuse(); }
  void join_columns(Context&, Groups&) const override { refuse(); }

 private:
  [[noreturn]] static void refuse() { throw std::logic_error("this operator has no cells of S"); }
};

}  // namespace chimap
