// The fitted state on its way back into the core.
#pragma once

#include "arrays.hpp"
#include "core/fitted.hpp"
#include "records.hpp"

namespace chimap::python {

inline Method method_of(py::handle record) {
  return {&find_method(field<std::string_view>(record, "name")),
          field<double>(record, "gamma"),
          static_cast<Predictor>(field<int>(record, "predictor")),
          field<bool>(record, "allow_negative"),
          field<double>(record, "power"),
          field<bool>(record, "weighted")};
}

/// Views of the records that Python keeps. They are valid while this lives.
class Borrowed {
 public:
  PointsView points(py::handle side) {
    const auto principal = field<Doubles>(side, "principal");
    kept_.push_back(principal);
    const Index size = principal.shape(0), n_axes = principal.shape(1);
    return {size,
            n_axes,
            principal.data(),
            data<Doubles>(side, "masses", size),
            data<Doubles>(side, "inertias", size),
            data<Doubles>(side, "singular_values", n_axes),
            data<Doubles>(side, "distances", size)};
  }

  FitView fit(py::handle record) {
    return {method_of(field(record, "method")), field<double>(record, "total_inertia"),
            field<double>(record, "grand_total"), side(field(record, "rows")),
            side(field(record, "columns"))};
  }

 private:
  PointsView side(py::handle record) {
    PointsView view = points(record);
    view.margins = data<Doubles>(record, "margins", view.size);
    view.offsets = data<Doubles>(record, "offsets", view.size);
    view.count = field<Index>(record, "count_in_table");
    view.subset = data<Indices>(record, "subset", view.size);
    if (const py::object empty = field(record, "empty"); !empty.is_none()) {
      view.empty =
          data<Indices>(record, "empty", view.n_empty = static_cast<Index>(py::len(empty)));
    }
    return view;
  }

  /// Null for None.
  template <class Typed>
  const typename Typed::value_type* data(py::handle record, const char* name, Index size) {
    const py::object given = field(record, name);
    if (given.is_none()) return nullptr;
    const auto array = converted<Typed>(given);
    if (!array || array.size() != size) throw py::value_error(name + std::string(" does not fit"));
    kept_.push_back(array);
    return array.data();
  }

  std::vector<py::object> kept_;
};

}  // namespace chimap::python
