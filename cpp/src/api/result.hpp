// What stands behind the opaque handle: numbered fields, and what is needed to project on them.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "api/arguments.hpp"
#include "core/mixed.hpp"

namespace chimap::api {

inline constexpr chimap_field to_columns = CHIMAP_COLUMN_MASSES - CHIMAP_ROW_MASSES;

struct Extents {
  Index layers = 1;
  Index rows = 1;
  Index columns = 1;
};

/// Arrays are added while a result is made, and do not change afterwards.
class Fields {
 public:
  Fields() { entries_.reserve(32); }

  void add(chimap_field field, Array values, Extents extents);
  void add(chimap_field field, Buffer<Index> integers, Extents extents);
  void add(chimap_field field, Array values);
  void add(chimap_field field, Matrix matrix);
  void add(chimap_field field, const std::vector<Index>& integers);
  /// Of what outlives these fields.
  void lend(chimap_field field, const Array& values);
  void lend(chimap_field field, const Matrix& matrix);
  void add_number(chimap_field field, double value);
  void add_integer(chimap_field field, Index value);

  /// Its `layers` is -1 if it was not added.
  chimap_array find(chimap_field field) const;

 private:
  struct Entry {
    chimap_field field;
    Extents extents;
    bool integral;
    Array values;
    Buffer<Index> integers;
    double value = 0.0;  ///< Single numbers need no allocation.
    Index integer = 0;
    const double* lent = nullptr;
  };
  std::vector<Entry> entries_;
};

}  // namespace chimap::api

struct chimap_result {
  /// Also computes, on first use, the fields that follow from the stored ones.
  chimap_array get(chimap_field field) const;

  chimap::api::Fields fields;
  /// The fitted state, if it is an ordination. It lends its arrays to `fields`.
  std::optional<chimap::Ordination> fit;
  bool takes_tables = false;  ///< For chimap_project_rows() and chimap_project_columns().
  /// The rows' principal coordinates over their standard ones, where these are not the axes' own.
  chimap::Array row_singular_values;
  /// Of a survey: for each question, the column of each known code, or -1 if it is excluded.
  std::vector<std::map<chimap::Index, chimap::Index>> answers;
  std::optional<chimap::Coding> coding;  ///< Of FAMD and MFA.

 private:
  chimap_array derived(chimap_field field) const;

  mutable std::recursive_mutex mutex_;
  mutable std::optional<chimap::api::Fields> derived_;
};

namespace chimap::api {

/// The body of every function that makes a result: fill(result, host).
template <class Fill>
chimap_status produce(const chimap_execution* execution, chimap_result** result, const Fill& fill) {
  return guarded([&] {
    present(result, "the place for the result");
    *result = nullptr;
    auto made = std::make_unique<chimap_result>();
    const Host host(execution);
    fill(*made, host);
    *result = made.release();
  });
}

void add_ordination(chimap_result& result, Ordination fit);

/// Points without mass on the axes of `fit`.
void add_projection(chimap_result& result, const FitView& fit, bool of_columns, Projection points);

}  // namespace chimap::api
