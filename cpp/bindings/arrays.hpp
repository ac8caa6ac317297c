// NumPy arrays in and out, without copies.
#pragma once

#include <pybind11/numpy.h>

#include <algorithm>
#include <initializer_list>
#include <optional>

#include "core/array.hpp"
#include "core/table.hpp"
#include "gil.hpp"

namespace chimap::python {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Mask = py::array_t<bool, py::array::c_style | py::array::forcecast>;
using Indices = py::array_t<Index, py::array::c_style | py::array::forcecast>;

/// `object` as one of those three types, or null. NumPy releases the GIL while it copies.
template <class Typed>
Typed converted(py::handle object) {
  return py::reinterpret_steal<Typed>(or_park([&] { return Typed::ensure(object).release(); }));
}

/// Converts an argument of one of those types with converted().
template <class Typed>
struct ArrayCaster {
  PYBIND11_TYPE_CASTER(Typed, py::detail::handle_type_name<Typed>::name);

  bool load(py::handle object, bool) { return static_cast<bool>(value = converted<Typed>(object)); }
};

/// Whether the core can read an array's elements where they lie.
bool readable(const py::array& array);

/// The array that NumPy would make of equally long lists of Python's own ints and floats, in a
/// tenth of the time. None for anything else, such as a list that holds a masked value.
py::object from_lists(const py::list& rows);

/// A 2-D array, or a sparse table as (is_csr, rows, columns, data, indices, indptr). The view is
/// valid while the object lives.
TableView view_table(py::handle table);

/// No value unless it is a 2-D array that is readable(), and of no subclass, such as a masked one.
std::optional<TableView> view_plain_array(py::handle table);

/// The number type of a contiguous 1-D array.
Number number_of_vector(const py::array& array);

StackView view_stack(const py::array& tables);

/// A new array with a copy of some values. pybind11's own copy would release the GIL.
template <class T>
py::array array_of(const T* values, std::initializer_list<py::ssize_t> shape) {
  py::array_t<T> array{py::array::ShapeContainer(shape)};
  std::copy_n(values, array.size(), array.mutable_data());
  return array;
}

/// An object that gives a block to std::free when it dies.
py::object owner_of(void* block);

/// Hands a buffer's memory to a new array.
template <class T>
py::array give(Buffer<T>& buffer, std::initializer_list<py::ssize_t> shape, bool writable = false) {
  void* data = buffer.data();
  py::object owner = owner_of(buffer.release());
  // pybind11's own constructor allocates twice more, which shows in the fit of a small table.
  auto& api = py::detail::npy_api::get();
  auto array = py::reinterpret_steal<py::array>(
      api.PyArray_NewFromDescr_(api.PyArray_Type_, py::dtype::of<T>().release().ptr(),
                                static_cast<int>(shape.size()), shape.begin(), nullptr, data,
                                writable ? py::detail::npy_api::NPY_ARRAY_WRITEABLE_ : 0, nullptr));
  if (!array || api.PyArray_SetBaseObject_(array.ptr(), owner.release().ptr()) != 0) {
    throw py::error_already_set();
  }
  return array;
}

inline py::array give(Array& values) { return give(values, {values.size()}); }

inline py::array give(Matrix& matrix, bool writable = false) {
  return give(matrix.values, {matrix.rows, matrix.columns}, writable);
}

}  // namespace chimap::python

namespace pybind11::detail {

template <>
struct type_caster<chimap::python::Doubles> : chimap::python::ArrayCaster<chimap::python::Doubles> {
};
template <>
struct type_caster<chimap::python::Mask> : chimap::python::ArrayCaster<chimap::python::Mask> {};
template <>
struct type_caster<chimap::python::Indices> : chimap::python::ArrayCaster<chimap::python::Indices> {
};

}  // namespace pybind11::detail
