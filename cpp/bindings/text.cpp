#include "text.hpp"

#include <pybind11/stl.h>

#include "arrays.hpp"
#include "host.hpp"
#include "text/block.hpp"
#include "text/records.hpp"

namespace chimap::python {
namespace {

using text::Block;
using text::Field;

/// Returns work(context), computed without the GIL.
template <class Work>
auto scan(int threads, const Work& work) {
  return compute(threads, [&](const Execution& execution) {
    Context context(execution);
    return work(context);
  });
}

/// The records, as bytes.
py::array split_records(std::string_view text, char separator, Index most, bool by_lines) {
  text::Records records = scan(1, [&](Context& context) {
    return text::split_records(context, text, separator, most, by_lines);
  });
  if (records.count == 0) return py::array_t<std::uint8_t>(0);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(records.storage.data());
  const py::capsule owner(records.storage.release(), [](void* block) { std::free(block); });
  return py::array_t<std::uint8_t>(records.count * Index{sizeof(text::Record)}, bytes, owner);
}

Block block_of(std::string_view text, char separator, const Indices& starts,
               const Indices& columns) {
  return {text, separator, starts.data(), starts.size(), columns.data(), columns.size()};
}

py::str as_text(Field field) {
  if (field.quoted) return text::unescaped(field.text);
  return py::str(field.text.data(), field.text.size());
}

py::list as_texts(const std::vector<Field>& fields) {
  py::list texts(fields.size());
  py::ssize_t k = 0;
  for (const Field& field : fields)
    PyList_SET_ITEM(texts.ptr(), k++, as_text(field).release().ptr());
  return texts;
}

py::tuple read_numbers(std::string_view text, char separator, const Indices& starts,
                       const Indices& columns, int threads) {
  const Block cells = block_of(text, separator, starts, columns);
  py::array_t<double> values({cells.rows, cells.width});
  py::array_t<std::uint8_t> kinds({cells.rows, cells.width});
  double* value = values.mutable_data();
  std::uint8_t* kind = kinds.mutable_data();
  scan(threads, [&](Context& context) {
    cells.read_numbers(context, value, kind);
    return 0;
  });
  return py::make_tuple(values, kinds);
}

py::list read_texts(std::string_view text, char separator, const Indices& starts,
                    const Indices& columns) {
  const Block cells = block_of(text, separator, starts, columns);
  return as_texts(scan(1, [&](Context& context) { return cells.read_texts(context); }));
}

/// Each cell's position among the distinct texts, or -1 outside the mask; and those texts.
py::tuple read_levels(std::string_view text, char separator, const Indices& starts,
                      const Indices& columns, const std::optional<Mask>& mask) {
  const Block cells = block_of(text, separator, starts, columns);
  py::array_t<std::int32_t> codes({cells.rows, cells.width});
  if (mask && mask->size() != codes.size()) throw py::value_error("the mask has another shape");
  std::int32_t* code = codes.mutable_data();
  const bool* wanted = mask ? mask->data() : nullptr;
  const std::vector<Field> levels =
      scan(1, [&](Context& context) { return cells.read_levels(context, wanted, code); });
  return py::make_tuple(codes, as_texts(levels));
}

/// Equal strings get equal hashes, several times sooner than a loop in Python gives its own.
py::array hash_texts(const py::tuple& texts) {
  py::array_t<std::size_t> hashes(static_cast<py::ssize_t>(texts.size()));
  std::size_t* hash = hashes.mutable_data();
  for (const py::handle text : texts) {
    if (!PyUnicode_Check(text.ptr())) throw py::type_error("expected strings");
    const auto length = static_cast<std::size_t>(PyUnicode_GetLength(text.ptr()));
    const auto* bytes = static_cast<const char*>(PyUnicode_DATA(text.ptr()));
    *hash++ = std::hash<std::string_view>{}({bytes, length * PyUnicode_KIND(text.ptr())});
  }
  return hashes;
}

}  // namespace

void bind_text(py::module_& module) {
  module.def("split_records", split_records);
  module.def("read_numbers", read_numbers);
  module.def("read_texts", read_texts);
  module.def("read_levels", read_levels);
  module.def("hash_texts", hash_texts);
}

}  // namespace chimap::python
