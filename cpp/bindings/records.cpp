#include "records.hpp"

#include <string>
#include <unordered_map>

namespace chimap::python {

py::object Record::operator()(std::initializer_list<Field> fields) {
  if (type_ == nullptr) {
    py::object type = import_module("chimap._base.records").attr(name_);
    py::list names;
    for (const Field& own : fields) names.append(own.name);
    if (!py::tuple(names).equal(type.attr("_fields"))) {
      throw py::type_error(std::string("the extension and the record ") + name_ +
                           " have different fields; build chimap again");
    }
    type_ = type.release().ptr();
  }
  auto* const type = reinterpret_cast<PyTypeObject*>(type_);
  const auto filled = [&](py::object tuple) {
    py::ssize_t k = 0;
    for (const Field& own : fields) PyTuple_SET_ITEM(tuple.ptr(), k++, own.value.inc_ref().ptr());
    return tuple;
  };
#if PY_VERSION_HEX < 0x030E0000
  // A tuple is no more than its items, so there is no need for a plain one to copy them from.
  const auto size = static_cast<py::ssize_t>(fields.size());
  return filled(object_or_park([&] { return type->tp_alloc(type, size); }));
#else
  const py::tuple arguments = py::make_tuple(filled(py::tuple(fields.size())));
  return object_or_park([&] { return PyTuple_Type.tp_new(type, arguments.ptr(), nullptr); });
#endif
}

py::object field(py::handle record, const char* name) {
  // The GIL guards it. It is never freed, as daemon threads may outlive static objects.
  static auto& strings = *new std::unordered_map<const char*, PyObject*>;
  PyObject*& string = strings[name];
  if (string == nullptr) string = PyUnicode_InternFromString(name);
  if (string == nullptr) throw py::error_already_set();
  return record.attr(py::handle(string));
}

}  // namespace chimap::python
