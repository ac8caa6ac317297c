#include "mixed.hpp"

#include <pybind11/stl.h>

#include "borrowed.hpp"
#include "core/mixed.hpp"
#include "host.hpp"
#include "ordination.hpp"

namespace chimap::python {
namespace {

/// Numbers as variables by rows; codes likewise, but flat; the numbers of levels; and counts or
/// None.
using GivenGroup = std::tuple<Doubles, py::array, Indices, py::object>;

/// The view is valid while the arrays live.
MixedView view_mixed(const std::vector<GivenGroup>& groups, const std::optional<Doubles>& weights,
                     bool impute) {
  MixedView view{
      std::get<0>(groups.at(0)).shape(1), {}, weights ? weights->data() : nullptr, impute};
  for (const auto& [numbers, codes, levels, counts] : groups) {
    if (numbers.size() != numbers.shape(0) * view.rows ||
        number_of_vector(codes) != Number::int32 || codes.size() != levels.size() * view.rows ||
        (weights && weights->size() != view.rows)) {
      throw py::value_error("expected each variable's value, and a weight, for each row");
    }
    view.groups.push_back({numbers.shape(0), numbers.data(), levels.size(),
                           static_cast<const std::int32_t*>(codes.data()), levels.data()});
    if (!counts.is_none()) view.groups.back().counts = view_table(counts);
  }
  return view;
}

template <class T>
py::array give_list(const std::vector<T>& values) {
  Buffer<T> copy(static_cast<Index>(values.size()));
  std::copy(values.begin(), values.end(), copy.begin());
  return give(copy, {copy.size()});
}

template <class Typed>
auto list_in(py::handle record, const char* name) {
  const auto array = field<Typed>(record, name);
  return std::vector(array.data(), array.data() + array.size());
}

py::object fit_mixed(const std::vector<GivenGroup>& groups, const std::optional<Doubles>& weights,
                     bool impute, bool balanced, py::handle codes) {
  const MixedView view = view_mixed(groups, weights, impute);
  const Options options = options_of(codes);
  Mixed found = compute(threads_of(codes), [&](const Execution& how) {
    return (balanced ? mfa : famd)(view, options, how);
  });
  const Coding& coding = found.coding;
  py::object partial_rows = py::none();
  if (Matrix& partial = found.partial_rows; balanced) {
    partial_rows =
        give(partial.values, {partial.rows, view.rows, found.fit.singular_values.size()});
  }
  static Record record("MixedFit"), of_columns("Coding");
  return record({{"fit", give(found.fit)},
                 {"coding", of_columns({{"groups", give_list(coding.groups)},
                                        {"variables", give_list(coding.variables)},
                                        {"levels", give_list(coding.levels)},
                                        {"centres", give_list(coding.centres)},
                                        {"spreads", give_list(coding.spreads)},
                                        {"group_weights", give_list(coding.group_weights)}})},
                 {"partial_rows", partial_rows}});
}

py::object place_mixed(const std::vector<GivenGroup>& groups, bool impute, py::handle given,
                       py::handle columns, int threads) {
  const MixedView view = view_mixed(groups, std::nullopt, impute);
  const Coding coding{list_in<Indices>(given, "groups"),  list_in<Indices>(given, "variables"),
                      list_in<Indices>(given, "levels"),  list_in<Doubles>(given, "centres"),
                      list_in<Doubles>(given, "spreads"), list_in<Doubles>(given, "group_weights")};
  Borrowed borrowed;
  const PointsView fitted = borrowed.points(columns);
  if (fitted.size == 0 || fitted.size != static_cast<Index>(coding.variables.size())) {
    throw py::value_error("expected the coding of each column");
  }
  Projection points = compute(threads, [&](const Execution& how) {
    return project_mixed(view, coding, fitted, true, how);
  });
  return give(points, field(columns, "singular_values"));
}

}  // namespace

void bind_mixed(py::module_& module) {
  module.def("fit_mixed", fit_mixed);
  module.def("project_mixed", place_mixed);
}

}  // namespace chimap::python
