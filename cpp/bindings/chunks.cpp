#include "chunks.hpp"

#include <pybind11/stl.h>

#include "core/chunks.hpp"
#include "host.hpp"
#include "ordination.hpp"
#include "runtime/context.hpp"

namespace chimap::python {
namespace {

/// The fields of chimap._chunked.work.Rule.
using Rule = std::tuple<bool, bool, double, double, Index, bool, int, std::optional<Doubles>>;

Chunk view_chunk(py::handle table, const Rule& rule, const std::optional<Mask>& included) {
  const auto& [transposed, allow_negative, gamma, total, count, predicted, residuals, masses] =
      rule;
  const TableView view = view_table(table);
  if (included && included->size() != (transposed ? view.columns : view.rows)) {
    throw py::value_error("expected a flag for each line of the chunk");
  }
  if (masses && masses->size() != (transposed ? view.rows : view.columns)) {
    throw py::value_error("expected a mass for each column of the chunk");
  }
  return {view,
          transposed,
          allow_negative,
          gamma,
          total,
          count,
          predicted,
          included ? included->data() : nullptr,
          static_cast<ResidualKind>(residuals),
          masses ? masses->data() : nullptr};
}

py::object give_or_none(Matrix& matrix) {
  return matrix.data() ? py::object(give(matrix, true)) : py::none();
}
py::object give_or_none(Array& array) {
  return array.data() ? py::object(give(array)) : py::none();
}

py::object scan(py::handle table, const Rule& rule, const std::optional<Mask>& included,
                int reduction) {
  const Chunk chunk = view_chunk(table, rule, included);
  auto [margins, spread] = compute(1, [&](const Execution& how) {
    return scan_chunk(chunk, static_cast<Reduction>(reduction), how);
  });
  static Record record("ChunkScan");
  return record({{"row_totals", give(margins.row_totals)},
                 {"column_totals", give(margins.column_totals)},
                 {"column_sizes", give(margins.column_sizes)},
                 {"components", give(margins.components, {margins.components.size()})},
                 {"non_negative", margins.non_negative},
                 {"weight", spread.weight},
                 {"mean", give_or_none(spread.mean)},
                 {"matrix", give_or_none(spread.matrix)},
                 {"uncentred", spread.uncentred}});
}

std::uint64_t fingerprint_of(py::handle table) {
  const TableView view = view_table(table);
  return compute(1, [&](const Execution& how) { return fingerprint(view, how); });
}

py::object apply(py::handle table, const Rule& rule, const std::optional<Mask>& included,
                 const Doubles& centre, const Doubles& scale, const std::optional<Doubles>& x,
                 const std::optional<Doubles>& y, bool keep_y, bool back, bool inertias,
                 TiledChunk* tiled) {
  const Chunk chunk = view_chunk(table, rule, included);
  const TableView lines = chunk.transposed ? chunk.view.transposed() : chunk.view;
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
  static Record record("Products");
  return record({{"y", give_or_none(products.y)},
                 {"row_inertias", give_or_none(products.row_inertias)},
                 {"z", give_or_none(products.z)},
                 {"column_inertias", give_or_none(products.column_inertias)}});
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
    const py::object found =
        call(own_.attr("apply"), block(request.x, shape_.second), block(request.y, shape_.first),
             request.keep_y, request.back, request.inertias);
    return {to_matrix(found.attr("y")), to_matrix(found.attr("z")),
            to_array(found.attr("row_inertias")), to_array(found.attr("column_inertias"))};
  }

 private:
  py::handle own_;
  std::pair<Index, Index> shape_;
};

/// `given` is a chimap._chunked.work.Whole. With a Questionnaire, it is a multiple CA.
py::object fit_chunks(py::handle own, py::handle given, py::handle codes, Selection rows,
                      Selection columns, py::handle survey) {
  PythonChunks chunks(own);
  ChunkedTable table{to_array(given.attr("row_totals")),
                     to_array(given.attr("column_totals")),
                     field<bool>(given, "transposed"),
                     field<bool>(given, "non_negative"),
                     field<std::vector<Index>>(given, "components"),
                     field<Index>(given, "true_rows")};
  Options options = options_of(codes);
  options.subset_rows = std::move(rows);
  options.subset_columns = std::move(columns);
  if (survey.is_none()) {
    Ordination fit = compute(threads_of(codes), [&](const Execution& how) {
      return ca_of_chunks(std::move(table), chunks, options, how);
    });
    return give(fit);
  }
  table.whole_questions = field<Index>(survey, "whole_questions");
  const auto questions = field<std::vector<Index>>(survey, "question_of_column");
  const auto n_questions = field<Index>(survey, "n_questions");
  const auto inertia = static_cast<MultipleInertia>(field<int>(survey, "inertia"));
  Multiple result = compute(threads_of(codes), [&](const Execution& how) {
    return mca_of_chunks(std::move(table), chunks, questions, n_questions, inertia, options, how);
  });
  return give(result.fit);
}

}  // namespace

void bind_chunks(py::module_& module) {
  py::class_<TiledChunk>(module, "TiledChunk").def(py::init());
  module.def("thread_limit", [](int threads) {
    return compute(threads, [](const Execution& how) { return Context(how).thread_limit(); });
  });
  module.def("scan_chunk", scan);
  module.def("fingerprint", fingerprint_of);
  module.def("apply_chunk", apply);
  module.def("fit_chunks", fit_chunks);
}

}  // namespace chimap::python
