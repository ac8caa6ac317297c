// Results cross the binding by name, as the named tuples of chimap._base.records.
#pragma once

#include <initializer_list>

#include "gil.hpp"

namespace chimap::python {

struct Field {
  template <class Value,
            class = std::enable_if_t<!std::is_base_of_v<py::handle, std::decay_t<Value>>>>
  Field(const char* field_name, Value&& given)
      : name(field_name), value(py::cast(std::forward<Value>(given))) {}
  Field(const char* field_name, py::object given) : name(field_name), value(std::move(given)) {}

  const char* name;
  py::object value;
};

/// Makes records of one class. Keep it in a static variable, and always give it the same fields.
class Record {
 public:
  explicit constexpr Record(const char* name) : name_(name) {}

  /// The first call checks the names against the class's; after that, it costs what a tuple does.
  py::object operator()(std::initializer_list<Field> fields);

 private:
  const char* name_;
  PyObject* type_ = nullptr;
};

/// A field of a record from Python. `name` must be a literal: its Python string is kept by its
/// address, since making one for each look-up would show in the time of a small fit.
py::object field(py::handle record, const char* name);

template <class Value>
Value field(py::handle record, const char* name) {
  return field(record, name).cast<Value>();
}

}  // namespace chimap::python
