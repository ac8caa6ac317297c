#include "arrays.hpp"

#include <cstdint>
#include <cstdlib>
#include <string>

#include "core/errors.hpp"

namespace chimap::python {
namespace {

std::optional<Number> number_of(const py::array& array) {
  const py::dtype type = array.dtype();
  // The native order is '=' or is spelt out, and '|' is that of a single byte.
  if (type.byteorder() == (PY_LITTLE_ENDIAN ? '>' : '<')) return std::nullopt;
  const char kind = type.kind();
  const py::ssize_t size = type.itemsize();
  if (kind == 'f' && size == 8) return Number::float64;
  if (kind == 'f' && size == 4) return Number::float32;
  if (kind == 'b') return Number::boolean;
  if (kind != 'i' && kind != 'u') return std::nullopt;
  const auto widest = static_cast<int>(kind == 'i' ? Number::int64 : Number::uint64);
  return static_cast<Number>(widest + (size == 8 ? 0 : size == 4 ? 1 : size == 2 ? 2 : 3));
}

py::array checked(py::handle object, py::ssize_t dimensions) {
  if (py::isinstance<py::array>(object)) {
    auto array = py::reinterpret_borrow<py::array>(object);
    if (array.ndim() == dimensions && readable(array)) return array;
  }
  throw py::type_error("expected an aligned numeric array with " + std::to_string(dimensions) +
                       " dimensions");
}

/// The last two dimensions of an array.
TableView view_dense(const py::array& array) {
  const py::ssize_t last = array.ndim() - 1, size = array.itemsize();
  return {
      Storage::dense, array.shape(last - 1),          array.shape(last),         *number_of(array),
      array.data(),   array.strides(last - 1) / size, array.strides(last) / size};
}

TableView view_sparse(const py::tuple& parts) {
  const py::array data = checked(parts[3], 1), indices = checked(parts[4], 1);
  const py::array offsets = checked(parts[5], 1);
  const Number index_type = *number_of(indices);
  if (!(data.flags() & indices.flags() & offsets.flags() & py::array::c_style) ||
      index_type != *number_of(offsets) ||
      (index_type != Number::int32 && index_type != Number::int64)) {
    throw py::type_error("expected contiguous arrays, with int32 or int64 for both index arrays");
  }
  TableView view{parts[0].cast<bool>() ? Storage::csr : Storage::csc, parts[1].cast<Index>(),
                 parts[2].cast<Index>(), *number_of(data), data.data()};
  const Index lines = view.storage == Storage::csr ? view.rows : view.columns;
  if (offsets.size() != lines + 1 || indices.size() != data.size()) {
    throw InputError("the sparse table is broken: it has " + std::to_string(data.size()) +
                     " values, " + std::to_string(indices.size()) +
                     " indices, and an index pointer (indptr) of length " +
                     std::to_string(offsets.size()) + " where its shape needs " +
                     std::to_string(lines + 1) + "; build it again");
  }
  view.offsets = offsets.data();
  view.indices = indices.data();
  view.entries = data.size();
  view.wide_indices = index_type == Number::int64;
  return view;
}

/// Calls `take` with each cell while the rows are lists of this length and it returns true. No
/// Python code runs meanwhile, so the lists cannot change.
template <class Take>
bool each_cell(const py::list& rows, py::ssize_t length, const Take& take) {
  for (const py::handle row : rows) {
    if (!PyList_CheckExact(row.ptr()) || PyList_GET_SIZE(row.ptr()) != length) return false;
    for (py::ssize_t j = 0; j < length; ++j)
      if (!take(PyList_GET_ITEM(row.ptr(), j))) return false;
  }
  return true;
}

/// None unless every cell is an int of 64 bits or, for an array of doubles, a float.
template <class T>
py::object filled_from(const py::list& rows, py::ssize_t count, py::ssize_t length) {
  py::array_t<T> array({count, length});
  if (PyList_GET_SIZE(rows.ptr()) != count) return py::none();  // Allocating may run finalisers.
  T* next = array.mutable_data();
  const bool whole = each_cell(rows, length, [&](PyObject* cell) {
    if (PyLong_CheckExact(cell)) {
      int overflow = 0;
      *next++ = static_cast<T>(PyLong_AsLongLongAndOverflow(cell, &overflow));
      return overflow == 0;
    }
    if (!std::is_same_v<T, double> || !PyFloat_CheckExact(cell)) return false;
    *next++ = static_cast<T>(PyFloat_AS_DOUBLE(cell));
    return true;
  });
  return whole ? py::object(array) : py::none();
}

}  // namespace

py::object from_lists(const py::list& rows) {
  constexpr py::ssize_t most_cells = 1 << 24;  // The array is made before the rows are checked.
  const py::ssize_t count = PyList_GET_SIZE(rows.ptr());
  if (count == 0 || !PyList_CheckExact(rows[0].ptr())) return py::none();
  const py::ssize_t length = PyList_GET_SIZE(rows[0].ptr());
  if (length == 0 || length > most_cells / count) return py::none();
  py::object whole = filled_from<std::int64_t>(rows, count, length);
  return whole.is_none() ? filled_from<double>(rows, count, length) : whole;
}

bool readable(const py::array& array) {
  if (!number_of(array)) return false;
  auto bits = reinterpret_cast<std::uintptr_t>(array.data());
  for (py::ssize_t d = 0; d < array.ndim(); ++d)
    bits |= static_cast<std::uintptr_t>(array.strides(d));
  return (bits & static_cast<std::uintptr_t>(array.itemsize() - 1)) == 0;
}

TableView view_table(py::handle table) {
  if (py::isinstance<py::tuple>(table))
    return view_sparse(py::reinterpret_borrow<py::tuple>(table));
  return view_dense(checked(table, 2));
}

std::optional<TableView> view_plain_array(py::handle table) {
  if (Py_TYPE(table.ptr()) != py::detail::npy_api::get().PyArray_Type_) return std::nullopt;
  const auto array = py::reinterpret_borrow<py::array>(table);
  if (array.ndim() != 2 || !readable(array)) return std::nullopt;
  return view_dense(array);
}

py::object owner_of(void* block) {
  if (block == nullptr) return py::none();
  PyObject* capsule = PyCapsule_New(
      block, nullptr, [](PyObject* self) { std::free(PyCapsule_GetPointer(self, nullptr)); });
  if (capsule != nullptr) return py::reinterpret_steal<py::object>(capsule);
  std::free(block);
  throw py::error_already_set();
}

Number number_of_vector(const py::array& array) {
  if (!(checked(array, 1).flags() & py::array::c_style))
    throw py::type_error("expected a contiguous array");
  return *number_of(array);
}

StackView view_stack(const py::array& tables) {
  return {view_dense(checked(tables, 3)), tables.shape(0), tables.strides(0) / tables.itemsize()};
}

}  // namespace chimap::python
