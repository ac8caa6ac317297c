// The part of canonical CA that does not depend on the variables: a table, checked and weighed
// once, as S = D_r^-1/2 (P - r c') D_c^-1/2 with the sites as rows. Any number of regressions can
// share one.
#pragma once

#include <mutex>
#include <optional>

#include "solvers/solvers.hpp"

namespace chimap {

/// Throws for an option of ca() that canonical CA does not have.
void check_canonical_options(const Options& options);

class PreparedTable {
 public:
  /// `view` must have passed check_structure(). Its cells are borrowed, and must outlive this.
  PreparedTable(Context& context, const TableView& view, const Options& options);

  /// S, or S' for a wide table.
  const Operator& matrix() const { return *matrix_; }
  void expect_many_passes(Context& context) { matrix_->expect_many_passes(context); }
  /// Whether S has few enough zeros to be formed.
  bool mostly_full() const { return mostly_full_; }

  const Side& sites() const { return matrix_->transposed() ? weights().columns : weights().rows; }
  const Side& species() const { return matrix_->transposed() ? weights().rows : weights().columns; }
  /// Sites by species, whether or not the operator is transposed.
  Weights copy_weights() const { return {sites().copy(), species().copy(), weights().total}; }
  /// r^1/2, which is the intercept of a weighted regression.
  const Array& root_masses() const { return root_masses_; }
  bool allows_negative() const { return allows_negative_; }
  double grand_total() const { return grand_total_; }

  /// S x, for an x with a row for each species.
  Matrix to_sites(Context& context, const Matrix& x) const;
  /// S'x, for an x with a row for each site.
  Matrix to_species(Context& context, const Matrix& x) const;

  /// |S|^2. Only the first call reads the table.
  double total_inertia(Context& context) const;
  const RankRule& rank_rule() const { return rank_rule_; }
  double above_noise(double inertia) const { return rank_rule_.above_noise(inertia); }

 private:
  const Weights& weights() const { return matrix_->weights(); }

  std::unique_ptr<Operator> matrix_;
  bool allows_negative_;
  bool mostly_full_;
  double grand_total_;
  Array root_masses_;
  RankRule rank_rule_;
  mutable std::mutex total_inertia_mutex_;
  mutable std::optional<double> total_inertia_;
};

}  // namespace chimap
