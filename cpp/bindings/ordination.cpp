#include "ordination.hpp"

#include <pybind11/stl.h>

#include <cmath>
#include <limits>

#include "borrowed.hpp"
#include "host.hpp"

namespace chimap::python {
namespace {

/// The member of an enumeration, whose names are listed in order.
template <class Enumeration>
Enumeration named(std::string_view name, std::initializer_list<std::string_view> names) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw py::value_error("there is no " + std::string(name));
  return static_cast<Enumeration>(found - names.begin());
}

py::object give_method(const Method& method) {
  static Record record("Method");
  return record({{"name", name(method)},
                 {"gamma", method.gamma},
                 {"predictor", static_cast<int>(method.predictor)},
                 {"allow_negative", method.allow_negative},
                 {"power", method.power},
                 {"weighted", method.weighted}});
}

py::object positions(const std::vector<Index>& list) {
  if (list.empty()) return py::none();
  return array_of(list.data(), {static_cast<py::ssize_t>(list.size())});
}

/// Read-only, so that single points can share theirs.
py::object zeros_of(Index count) {
  static PyObject* one = nullptr;  // The GIL guards it.
  if (count == 1 && one != nullptr) return py::reinterpret_borrow<py::object>(one);
  Array values(count, 0.0);
  py::object zeros = give(values);
  if (count == 1) one = zeros.inc_ref().ptr();
  return zeros;
}

py::object give_side(Points& points, const std::vector<Index>& empty, const py::object& values) {
  const auto own_or = [](Array& own, const py::object& otherwise) {
    return own.size() > 0 ? py::object(give(own)) : otherwise;
  };
  const py::object masses = give(points.masses), none = py::none();
  static Record record("Side");
  return record({{"principal", give(points.principal)},
                 {"masses", masses},
                 {"inertias", give(points.inertias)},
                 {"singular_values", own_or(points.singular_values, values)},
                 {"margins", own_or(points.margins, masses)},
                 {"count_in_table", points.count},
                 {"subset", points.subset ? positions(*points.subset) : none},
                 {"empty", positions(empty)},
                 {"offsets", own_or(points.offsets, none)},
                 {"distances", none},
                 {"cos2", points.cos2.rows > 0 ? py::object(give(points.cos2)) : none}});
}

py::object fit_table(py::handle table, py::handle codes, Selection rows, Selection columns) {
  const TableView view = view_table(table);
  Options options = options_of(codes);
  options.subset_rows = std::move(rows);
  options.subset_columns = std::move(columns);
  Ordination result =
      compute(threads_of(codes), [&](const Execution& how) { return ca(view, options, how); });
  return give(result);
}

py::object fit_repeated(py::handle table, py::handle codes, const Doubles& multiplicities) {
  const TableView view = view_table(table);
  if (multiplicities.size() != view.rows) throw py::value_error("expected a weight for each row");
  Options options = options_of(codes);
  options.multiplicities = multiplicities.data();
  Ordination result =
      compute(threads_of(codes), [&](const Execution& how) { return ca(view, options, how); });
  return give(result);
}

py::object fit_batch(const py::array& tables, py::handle codes) {
  const StackView view = view_stack(tables);
  const Options options = options_of(codes);
  Batch batch = compute(threads_of(codes),
                        [&](const Execution& how) { return ca_batch(view, options, how); });
  static Record record("BatchFit"), stack("Stack");
  const auto side = [&, axes = batch.singular_values.columns](Batch::Side& points) {
    return stack(
        {{"principal", give(points.principal.values, {view.count, points.masses.columns, axes})},
         {"masses", give(points.masses)},
         {"inertias", give(points.inertias)}});
  };
  const auto fact = [&](Batch::Fact which) {
    Buffer<Index> column = batch.fact(which);
    return give(column, {view.count});
  };
  return record({{"method", give_method(options)},
                 {"singular_values", give(batch.singular_values)},
                 {"total_inertia", give(batch.total_inertia)},
                 {"grand_totals", give(batch.grand_total)},
                 {"rows", side(batch.rows)},
                 {"columns", side(batch.columns)},
                 {"ranks", fact(Batch::rank)},
                 {"complete", fact(Batch::complete)},
                 {"groups", fact(Batch::groups)},
                 {"solvers", fact(Batch::solver)},
                 {"iterations", fact(Batch::iterations)},
                 {"residuals", give(batch.residual)},
                 {"instruction_set", static_cast<int>(batch.instruction_set)},
                 {"threads", batch.threads}});
}

/// A Projector, with the arrays that it borrows.
class KeptProjector {
 public:
  KeptProjector(py::handle record, bool of_columns)
      : singular_values_(field(field(record, of_columns ? "columns" : "rows"), "singular_values")) {
    const FitView fitted = borrowed_.fit(record);
    residuals_ = residual_kind(fitted.method);
    const WithoutGil released;
    projector_.emplace(fitted, of_columns);
  }

  int residuals() const { return static_cast<int>(residuals_); }

  py::object place(py::handle table, const Selection& order, int threads) const {
    return place_view(view_table(table), order, threads);
  }

  /// For arguments as a user gave them. None unless they need no conversion, matching or review.
  py::object place_plain(py::handle table, py::handle threads) const {
    const std::optional<TableView> view = view_plain_array(table);
    if (!view || !projector_->fits(*view)) return py::none();
    if (residuals_ == ResidualKind::freeman_tukey) return py::none();  // Python warns of fractions.
    if (threads.is_none()) return place_view(*view, {}, 0);
    int overflow = 0;
    const long count =
        PyLong_CheckExact(threads.ptr()) ? PyLong_AsLongAndOverflow(threads.ptr(), &overflow) : 0;
    if (count < 1 || count > std::numeric_limits<int>::max()) return py::none();
    return place_view(*view, {}, static_cast<int>(count));
  }

 private:
  py::object place_view(const TableView& view, const Selection& order, int threads) const {
    constexpr Index few_cells = 1024;
    const auto work = [&](const Execution& how) { return projector_->place(view, order, how); };
    const bool brief = !view.sparse() && view.rows * view.columns <= few_cells;
    Projection points = brief ? compute_briefly(threads, work) : compute(threads, work);
    return give(points, singular_values_);
  }

  Borrowed borrowed_;
  py::object singular_values_;
  ResidualKind residuals_;
  std::optional<Projector> projector_;
};

py::array derive_figure(Figure figure, py::handle side) {
  Borrowed borrowed;
  const PointsView points = borrowed.points(side);
  Matrix values = [&] {
    const WithoutGil released;
    return derive(figure, points);
  }();
  return figure == Figure::distances ? give(values.values) : give(values);
}

py::array rebuild_table(py::handle record, Index n_axes) {
  Borrowed borrowed;
  const FitView fitted = borrowed.fit(record);
  Matrix cells = compute(0, [&](const Execution& how) { return reconstruct(fitted, n_axes, how); });
  return give(cells, true);
}

}  // namespace

Options options_of(py::handle codes) {
  // Calls in a loop pass one record, which cannot change. The GIL guards these, and they are never
  // freed, as daemon threads may outlive static objects.
  static PyObject* last_codes = nullptr;
  static Options& last = *new Options;
  if (codes.ptr() == last_codes) return last;
  Options options(method_of(field(codes, "method")));
  options.n_axes = field<Index>(codes, "n_axes");
  options.allow_empty = field<bool>(codes, "allow_empty");
  options.solver = static_cast<Solver>(field<int>(codes, "solver"));
  if (const auto tolerance = field<double>(codes, "tolerance"); tolerance != 0.0)
    options.tolerance = tolerance;
  last = options;
  Py_XDECREF(std::exchange(last_codes, codes.inc_ref().ptr()));
  return options;
}

py::object give(Ordination& result) {
  const Diagnostics& run = result.diagnostics;
  Array inertias = result.singular_values.copy();
  for (double& value : inertias) value *= value;
  const py::object values = give(result.singular_values);
  static Record record("Fit"), how("Run");
  return record({{"method", give_method(result.method)},
                 {"singular_values", values},
                 {"inertias", give(inertias)},
                 {"total_inertia", result.total_inertia},
                 {"grand_total", result.grand_total},
                 {"rows", give_side(result.rows, result.empty_rows, values)},
                 {"columns", give_side(result.columns, result.empty_columns, values)},
                 {"complete", result.complete},
                 {"groups", result.groups},
                 {"run", how({{"solver", static_cast<int>(run.solver)},
                              {"iterations", run.iterations},
                              {"residual", run.residual},
                              {"instruction_set", static_cast<int>(run.instruction_set)},
                              {"threads", run.threads}})}});
}

py::object give(Projection& points, const py::object& singular_values) {
  const Index count = points.distances.size();
  std::vector<Index> empty;
  for (Index i = 0; i < count; ++i) {
    if (std::isnan(points.distances[i])) empty.push_back(i);
  }
  const py::object zeros = zeros_of(count), none = py::none();
  static Record record("Projection"), side("Side");
  return record({{"side", side({{"principal", give(points.principal)},
                                {"masses", zeros},
                                {"inertias", zeros},
                                {"singular_values", singular_values},
                                {"margins", zeros},
                                {"count_in_table", count},
                                {"subset", none},
                                {"empty", positions(empty)},
                                {"offsets", none},
                                {"distances", give(points.distances)},
                                {"cos2", none}})},
                 {"ignored", positions(points.ignored)}});
}

void bind_ordination(py::module_& module) {
  module.def("fit", fit_table);
  module.def("fit_repeated", fit_repeated);
  module.def("fit_batch", fit_batch);
  py::class_<KeptProjector>(module, "Projector")
      .def(py::init<py::handle, bool>())
      .def_property_readonly("residual_kind", &KeptProjector::residuals)
      .def("place", &KeptProjector::place)
      .def("place_plain", &KeptProjector::place_plain);
  module.def("reconstruct", rebuild_table);
  module.def("tau", [](py::handle record) { return tau(Borrowed().fit(record)); });
  module.def("derive", [](std::string_view figure, py::handle side) {
    return derive_figure(named<Figure>(figure, {"distances", "standard", "contribution_coordinates",
                                                "contributions", "cos2"}),
                         side);
  });
  module.def("check_method", [](py::handle method) { check(method_of(method)); });
  module.def("residual_kind",
             [](py::handle method) { return static_cast<int>(residual_kind(method_of(method))); });
  module.def("title",
             [](py::handle method, bool of_subset) { return title(method_of(method), of_subset); });
  module.def("require", [](py::handle method, std::string_view ability) {
    require(method_of(method),
            named<Ability>(ability,
                           {"subsets", "lanes", "chunks", "bootstrap", "resample_respondents",
                            "project_rows", "average_rows", "project_columns", "reconstruct"}));
  });
}

}  // namespace chimap::python
