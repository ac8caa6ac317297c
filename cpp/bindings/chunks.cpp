#include "chunks.hpp"

#include <pybind11/stl.h>

#include "core/chunks.hpp"
#include "host.hpp"
#include "ordination.hpp"

namespace chimap::python {
namespace {

/// The fields of chimap._chunked.work.Rule.
using Rule = std::tuple<bool, bool, double, double, Index, bool>;

Chunk view_chunk(py::handle table, const Rule& rule, const std::optional<Mask>& included) {
  const auto [turned, allow_negative, gamma, total, count, predicted] = rule;
  const TableView view = view_table(table);
  if (included && included->size() != (turned ? view.columns : view.rows)) {
    throw py::value_error("expected a flag for each line of the chunk");
  }
  return {view,  turned, allow_negative, gamma,
          total, count,  predicted,      included ? included->data() : nullptr};
}

py::object give_or_none(Matrix& matrix) {
  return matrix.data() ? py::object(give(matrix, true)) : py::none();
}
py::object give_or_none(Array& array) {
  return array.data() ? py::object(give(array)) : py::none();
}

py::tuple scan(py::handle table, const Rule& rule, const std::optional<Mask>& included,
               int reduction) {
  const Chunk chunk = view_chunk(table, rule, included);
  auto [margins, spread] = compute(1, [&](const Execution& how) {
    return scan_chunk(chunk, static_cast<Reduction>(reduction), how);
  });
  return py::make_tuple(
      py::make_tuple(give(margins.row_totals), give(margins.column_totals),
                     give(margins.column_sizes), give(margins.leaders, {margins.leaders.size()}),
                     margins.non_negative),
      py::make_tuple(spread.weight, give_or_none(spread.mean), give_or_none(spread.matrix),
                     spread.uncentred));
}

std::uint64_t fingerprint_of(py::handle table) {
  const TableView view = view_table(table);
  return compute(1, [&](const Execution& how) { return fingerprint(view, how); });
}

py::tuple apply(py::handle table, const Rule& rule, const std::optional<Mask>& included,
                const Doubles& centre, const Doubles& scale, const std::optional<Doubles>& x,
                const std::optional<Doubles>& y, bool keep_y, bool back, bool inertias,
                TiledChunk* tiled) {
  const Chunk chunk = view_chunk(table, rule, included);
  const TableView lines = chunk.turned ? chunk.view.transposed() : chunk.view;
  if (centre.size() != lines.columns || scale.size() != lines.columns || (back && !x && !y) ||
      (x && x->shape(0) != lines.columns) || (y && y->shape(0) != lines.rows)) {
    throw py::value_error("the blocks do not fit the chunk");
  }
  const Request request{x ? x->data() : nullptr,
                        y ? y->data() : nullptr,
                        x   ? x->shape(1)
                        : y ? y->shape(1)
                            : 0,
                        keep_y,
                        back,
                        inertias};
  Products products = compute(1, [&](const Execution& how) {
    return apply_chunk(chunk, centre.data(), scale.data(), request, tiled, how);
  });
  return py::make_tuple(give_or_none(products.y), give_or_none(products.row_inertias),
                        give_or_none(products.z), give_or_none(products.column_inertias));
}

Array to_array(py::handle object) {
  if (object.is_none()) return {};
  const auto given = converted<Doubles>(object);
  if (!given) throw py::type_error("expected an array of numbers");
  Array copy(given.size());
  std::copy_n(given.data(), given.size(), copy.begin());
  return copy;
}

Matrix to_matrix(py::handle object) {
  Matrix matrix;
  if (object.is_none()) return matrix;
  std::tie(matrix.rows, matrix.columns) = object.attr("shape").cast<std::pair<Index, Index>>();
  matrix.values = to_array(object);
  return matrix;
}

/// Calls the methods of a chimap._chunked.operator.Operator. What they raise passes through the
/// core.
class PythonChunks final : public Chunks {
 public:
  explicit PythonChunks(py::handle own)
      : own_(own), shape_(own.attr("shape").cast<decltype(shape_)>()) {}

  void weigh(const Array& centre, const Array& scale) override {
    const WithGil held;
    call(own_.attr("weigh"), array_of(centre.data(), {centre.size()}),
         array_of(scale.data(), {scale.size()}));
  }

  std::pair<Matrix, bool> gram() override {
    const WithGil held;
    const py::tuple found = call(own_.attr("gram"));
    return {to_matrix(found[0]), found[1].cast<bool>()};
  }

  Matrix factor() override {
    const WithGil held;
    return to_matrix(call(own_.attr("factor")));
  }

  Products apply(const Request& request) override {
    const WithGil held;
    const auto block = [&](const double* values, Index rows) {
      return values ? py::object(array_of(values, {rows, request.width})) : py::none();
    };
    const py::tuple found =
        call(own_.attr("apply"), block(request.x, shape_.second), block(request.y, shape_.first),
             request.keep_y, request.back, request.inertias);
    return {to_matrix(found[0]), to_matrix(found[2]), to_array(found[1]), to_array(found[3])};
  }

 private:
  py::handle own_;
  std::pair<Index, Index> shape_;
};

/// With questions, it is a multiple CA.
py::tuple fit_chunks(py::handle own, const Doubles& row_totals, const Doubles& column_totals,
                     bool turned, bool non_negative, std::vector<Index> leaders, Index true_rows,
                     Index n_axes, double gamma, bool allow_negative, bool allow_empty, int solver,
                     int threads, int predictor, Selection rows, Selection columns,
                     const std::vector<Index>& questions, Index n_questions, Index whole_questions,
                     int inertia) {
  PythonChunks chunks(own);
  ChunkedTable table{to_array(row_totals), to_array(column_totals), turned,
                     non_negative,         std::move(leaders),      true_rows,
                     whole_questions};
  Options options = make_options(n_axes, gamma, allow_negative, allow_empty, solver);
  options.predictor = static_cast<Predictor>(predictor);
  options.subset_rows = std::move(rows);
  options.subset_columns = std::move(columns);
  Multiple result = compute(threads, [&](const Execution& how) {
    if (n_questions > 0)
      return mca_of_chunks(std::move(table), chunks, questions, n_questions,
                           static_cast<MultipleInertia>(inertia), options, how);
    Multiple simple;
    simple.fit = ca_of_chunks(std::move(table), chunks, options, how);
    return simple;
  });
  return py::make_tuple(give(result.fit), give_or_none(result.row_singular_values));
}

}  // namespace

void bind_chunks(py::module_& module) {
  py::class_<TiledChunk>(module, "TiledChunk").def(py::init());
  module.def("scan_chunk", scan);
  module.def("fingerprint", fingerprint_of);
  module.def("apply_chunk", apply);
  module.def("fit_chunks", fit_chunks);
}

}  // namespace chimap::python
