// The structs of the C ABI, checked and turned into the core's.
#pragma once

#include "api/boundary.hpp"
#include "core/ca.hpp"
#include "core/cca.hpp"

namespace chimap::api {

TableView read_table(const chimap_table* table);

/// `otherwise` is what 0 stands for.
Index read_axes(std::int64_t n_axes, Index otherwise);
Solver read_solver(std::int64_t solver);
/// The gamma of a method. A non-symmetric one has 1.
double read_gamma(std::int64_t method, double gamma, std::int64_t last_method);
Options read_options(const chimap_options* options, Index default_axes = automatic_axes);

Options read_axes_and_solver(const chimap_mca_options* options);

/// Its sizes and pointers are valid.
chimap_map read_map(const chimap_map* map);

struct Variables {
  Design design;
  std::vector<Index> term_sizes;
};
Variables read_design(const chimap_design* design, const TableView& table);

/// The caller's part in one call: its limits, its callbacks and its LAPACK.
class Host final : LapackSource {
 public:
  explicit Host(const chimap_execution* given);
  Host(const Host&) = delete;

  /// Reports that all of `steps` are done.
  void finish(Index steps) const;

  Execution execution;

 private:
  const Lapack* acquire(int) override { return &lapack_; }
  void release(int) noexcept override {}

  chimap_execution given_;
  Lapack lapack_;
};

}  // namespace chimap::api
