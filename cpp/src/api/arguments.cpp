#include "api/arguments.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "runtime/tuning.hpp"

namespace chimap::api {
namespace {

void read_sparse(const chimap_table& given, TableView& view) {
  if (given.index_type != CHIMAP_INT32 && given.index_type != CHIMAP_INT64) {
    throw Refusal("table.index_type must be CHIMAP_INT32 or CHIMAP_INT64");
  }
  view.storage = given.layout == CHIMAP_CSR ? Storage::csr : Storage::csc;
  view.wide_indices = given.index_type == CHIMAP_INT64;
  const std::size_t alignment = view.wide_indices ? alignof(std::int64_t) : alignof(std::int32_t);
  view.entries = in_range(given.entries, 0, most_things, "table.entries");
  view.offsets = present(given.offsets, alignment, "table.offsets");
  // Without entries, an empty vector may well have no address.
  view.indices = view.entries ? present(given.indices, alignment, "table.indices") : view.offsets;
  if (view.entries == 0) view.values = view.offsets;
}

Selection read_selection(const std::int64_t* positions, std::int64_t count, const char* name) {
  if (positions == nullptr && count == 0) return {};
  in_range(count, 0, most_things, "the size of a subset");
  present(positions, name);
  return std::vector<Index>(positions, positions + count);
}

}  // namespace

TableView read_table(const chimap_table* table) {
  const chimap_table given = read_struct(present(table, "the table"), "table");
  TableView view;
  view.rows = in_range(given.rows, 1, most_things, "table.rows");
  view.columns = in_range(given.columns, 1, most_things, "table.columns");
  view.number = static_cast<Number>(in_range(given.type, 0, CHIMAP_UINT8, "table.type"));
  const bool sparse = in_range(given.layout, 0, CHIMAP_CSC, "table.layout") >= CHIMAP_CSR;
  if (!sparse || given.entries != 0) {
    const std::size_t alignment = std::min<std::size_t>(size_of(view.number), alignof(double));
    view.values = present(given.values, alignment, "table.values");
  }
  if (given.layout != CHIMAP_STRIDED && (given.row_stride != 0 || given.column_stride != 0)) {
    throw Refusal("the table has strides, so its layout must be CHIMAP_STRIDED");
  }
  if (sparse) return read_sparse(given, view), view;
  if (given.offsets != nullptr || given.indices != nullptr) {
    throw Refusal(
        "the table has offsets or indices, so its layout must be CHIMAP_CSR or CHIMAP_CSC");
  }

  const bool by_rows = given.layout == CHIMAP_ROW_MAJOR, strided = given.layout == CHIMAP_STRIDED;
  view.row_stride = strided ? given.row_stride : by_rows ? view.columns : 1;
  view.column_stride = strided ? given.column_stride : by_rows ? 1 : view.rows;
  const auto reach = [](Index count, Index stride) {
    return static_cast<double>(count) * std::abs(static_cast<double>(stride));
  };
  check_extent(reach(view.rows, view.row_stride) + reach(view.columns, view.column_stride) +
                   reach(view.rows, view.columns),
               "the table");
  return view;
}

Index read_axes(std::int64_t n_axes, Index otherwise) {
  if (in_range(n_axes, CHIMAP_ALL_AXES, INT64_MAX, "n_axes") == 0) return otherwise;
  return n_axes == CHIMAP_ALL_AXES ? all_axes : std::min(n_axes, most_things);
}

Solver read_solver(std::int64_t solver) {
  return static_cast<Solver>(in_range(solver, 0, CHIMAP_LANCZOS, "options.solver"));
}

double read_gamma(std::int64_t method, double gamma, std::int64_t last_method) {
  if (in_range(method, 0, last_method, "options.method") == CHIMAP_CA_BLEND) {
    if (gamma >= 0.0 && gamma <= 1.0) return gamma;
    throw Refusal("options.gamma must be from 0 to 1; got " + std::to_string(gamma));
  }
  if (gamma != 0.0) throw Refusal("options.gamma needs the method CHIMAP_CA_BLEND");
  return method == CHIMAP_CA_RAW ? 0.0 : 1.0;
}

Options read_options(const chimap_options* options, Index default_axes) {
  const chimap_options given = read_struct(options, "options");
  Options own;
  own.n_axes = read_axes(given.n_axes, default_axes);
  own.gamma = read_gamma(given.method, given.gamma, CHIMAP_FREEMAN_TUKEY);
  if (given.method == CHIMAP_NSCA_ROWS || given.method == CHIMAP_NSCA_COLUMNS) {
    own.description = &find_method("nsca");
    own.predictor = given.method == CHIMAP_NSCA_ROWS ? Predictor::rows : Predictor::columns;
  }
  if (given.method == CHIMAP_FREEMAN_TUKEY) own.description = &find_method("freeman_tukey");
  if (given.method == CHIMAP_LRA || given.method == CHIMAP_LRA_UNWEIGHTED) {
    own.description = &find_method("lra");
    own.weighted = given.method == CHIMAP_LRA;
  }
  if (given.power != 0.0 && given.power != 1.0) {
    if (given.method > CHIMAP_CA_BLEND) throw Refusal(title(own, false) + " takes no power");
    own.description = &find_method("power_ca");
    own.power = given.power;
  }
  own.subset_rows = read_selection(given.subset_rows, given.n_subset_rows, "options.subset_rows");
  own.subset_columns =
      read_selection(given.subset_columns, given.n_subset_columns, "options.subset_columns");
  if ((own.subset_rows || own.subset_columns) && !can(own, Ability::subsets)) {
    throw Refusal(title(own, false) + " takes no subsets");
  }
  own.allow_negative = given.allow_negative != 0;
  own.allow_empty = given.refuse_empty == 0;
  own.solver = read_solver(given.solver);
  if (given.tolerance != 0.0) own.tolerance = given.tolerance;
  return own;
}

Options read_axes_and_solver(const chimap_mca_options* options) {
  const chimap_mca_options given = read_struct(options, "options");
  Options own;
  own.n_axes = read_axes(given.n_axes, automatic_axes);
  own.solver = read_solver(given.solver);
  return own;
}

chimap_map read_map(const chimap_map* map) {
  const chimap_map given = read_struct(present(map, "the map"), "map");
  const Index rows = in_range(given.rows, 1, most_things, "map.rows");
  const Index axes = in_range(given.n_axes, 1, most_things, "map.n_axes");
  check_extent(static_cast<double>(rows) * static_cast<double>(axes), "the map");
  present(given.scores, "map.scores");
  if (given.weights != nullptr) present(given.weights, "map.weights");
  return given;
}

Variables read_design(const chimap_design* design, const TableView& table) {
  const chimap_design given = read_struct(present(design, "the design"), "design");
  if (given.rows != table.rows) {
    throw Refusal("design.rows is " + std::to_string(given.rows) + ", but the table has " +
                  std::to_string(table.rows) + " rows");
  }
  Variables own{{present(given.values, "design.values"),
                 in_range(given.covariates, 0, most_things, "design.covariates"),
                 in_range(given.predictors, 1, most_things, "design.predictors")},
                {}};
  check_extent(static_cast<double>(given.rows) * static_cast<double>(own.design.variables()),
               "the design");
  if (given.term_sizes != nullptr || given.n_terms != 0) {
    const Index count = in_range(given.n_terms, 1, given.predictors, "design.n_terms");
    present(given.term_sizes, "design.term_sizes");
    own.term_sizes.assign(given.term_sizes, given.term_sizes + count);
  }
  return own;
}

Host::Host(const chimap_execution* given)
    : execution(Execution::from_environment()), given_(read_struct(given, "execution")) {
  if (in_range(given_.threads, 0, INT64_MAX, "execution.threads") > 0) {
    execution.threads = static_cast<int>(std::min<Index>(given_.threads, tuning::most_threads));
  }
  if (in_range(given_.instruction_set, 0, CHIMAP_AVX512, "execution.instruction_set") > 0) {
    execution.widest = static_cast<InstructionSet>(given_.instruction_set - CHIMAP_BASELINE);
  }
  if (given_.dsyevd != nullptr && given_.dgesdd == nullptr) {
    throw Refusal("dsyevd alone is of no use: the execution needs dgesdd, both, or neither");
  }
  if (given_.dgesdd != nullptr) {
    lapack_ = {reinterpret_cast<decltype(Lapack::dgesdd)>(given_.dgesdd)};
    execution.lapack = this;
  }
  if (given_.on_progress != nullptr) {
    execution.on_progress = [this](Index done, Index total) {
      given_.on_progress(given_.user_data, done, total);
    };
  }
  if (given_.should_stop != nullptr) {
    execution.should_stop = [this] { return given_.should_stop(given_.user_data) != 0; };
    if (execution.should_stop()) throw Cancelled();
  }
}

void Host::finish(Index steps) const {
  if (execution.on_progress) execution.on_progress(steps, steps);
}

}  // namespace chimap::api
