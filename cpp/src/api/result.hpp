// What stands behind the opaque handle: numbered fields, and what is needed to project on them.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "api/arguments.hpp"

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
  };
  std::vector<Entry> entries_;
};

/// One side of the whole table that was fitted.
struct FittedSide {
  Index count = 0;
  Selection subset;
  Array margins;  ///< Empty if they are the masses.
  std::vector<Index> empty;
};

struct Fitted {
  FittedSide sides[2];
  double gamma = 1.0;
  Predictor predictor = Predictor::none;
  bool allow_negative = false;
};

}  // namespace chimap::api

struct chimap_result {
  /// Also computes, on first use, the fields that follow from the stored ones.
  chimap_array get(chimap_field field) const;

  chimap::api::Fields fields;
  /// The rows' principal coordinates over their standard ones, where these are not the axes' own.
  chimap::Array row_singular_values;
  std::optional<chimap::api::Fitted> fitted;
  /// Of a survey: for each question, the column of each known code, or -1 if it is excluded.
  std::vector<std::map<chimap::Index, chimap::Index>> answers;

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

void add_ordination(Fields& fields, Ordination fit);

/// add_ordination(), for axes that can take supplementary points.
void add_fit(chimap_result& result, Ordination fit, const TableView& table, Options options);

/// Points without mass on the axes of `fit`. `side` is 0 for rows, or to_columns.
void add_projection(chimap_result& result, const chimap_result& fit, chimap_field side,
                    Projection points);

}  // namespace chimap::api
