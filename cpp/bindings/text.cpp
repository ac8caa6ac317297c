#include "text.hpp"

#include <pybind11/stl.h>

#include <unordered_map>

#include "arrays.hpp"
#include "fields.hpp"
#include "host.hpp"
#include "runtime/context.hpp"
#include "runtime/machine.hpp"

namespace chimap::python {
namespace {

constexpr Index bytes_per_checkpoint = 1 << 22;
constexpr Index most_fields = 100000000;
constexpr double flops_per_field = 200;

/// RECORD in chimap/_read/sheet.py has the same layout.
struct Record {
  Index start;
  Index line;
  std::int32_t length;  ///< In fields, like the rest.
  std::int32_t filled;
  std::int32_t first;   ///< The first one that is filled.
  std::int32_t extent;  ///< One past the last one that is filled.
};

Index line_breaks(std::string_view text) {
  Index count = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    count += text[k] == '\r' || (text[k] == '\n' && (k == 0 || text[k - 1] != '\r'));
  }
  return count;
}

/// Passes over a record. Its `line` holds the number of line breaks inside it.
Record pass_record(Fields& fields) {
  Index breaks = 0, length = 0, filled = 0, first = 0, extent = 0;
  const auto add_filled = [&](Index count) {
    if (filled == 0) first = length;
    filled += count;
    extent = length += count;
  };
  for (Index turn = 0; fields.more(); ++turn) {
    if (const Index count = turn % 16 == 1 ? fields.skim() : 0) add_filled(count);
    const Field field = fields.next();
    field.text.empty() ? void(++length) : add_filled(1);
    if (field.quoted) breaks += line_breaks(field.text);
  }
  if (length > most_fields)
    throw InputError("a line has over 100,000,000 fields, which is the limit");
  const auto narrow = [](Index count) { return static_cast<std::int32_t>(count); };
  return {0, breaks, narrow(length), narrow(filled), narrow(first), narrow(extent)};
}

/// Up to `most` records that are not blank, as bytes. Without `by_lines`, `line` counts records.
py::array split_records(std::string_view text, char separator, Index most, bool by_lines) {
  Buffer<Record> records;
  const Index count = compute(1, [&](const Execution& how) {
    Context context(how);
    Fields fields(text, separator);
    const Index size = static_cast<Index>(text.size());
    Index found = 0, line = 1, checked = 0;
    for (Index start = 0; start < size && found < most; start = fields.position() - text.data()) {
      fields.start(text.data() + start);
      Record record = pass_record(fields);
      const Index inner_breaks = std::exchange(record.line, line);
      line += 1 + inner_breaks * by_lines;
      record.start = start;
      if (start - checked > bytes_per_checkpoint) checked = start, context.checkpoint();
      if (record.filled == 0) continue;
      if (found == records.size()) {
        require_memory(3.0 * sizeof(Record) * static_cast<double>(found),
                       "a file with this many lines", "split it");
        Buffer<Record> larger(2 * found + 256);
        std::copy(records.begin(), records.end(), larger.begin());
        records = std::move(larger);
      }
      records[found++] = record;
    }
    return found;
  });
  if (count == 0) return py::array_t<std::uint8_t>(0);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(records.data());
  const py::capsule owner(records.release(), [](void* block) { std::free(block); });
  return py::array_t<std::uint8_t>(count * Index{sizeof(Record)}, bytes, owner);
}

/// Some fields, in rising order, of some records. A record that is too short has blanks.
class Block {
 public:
  Block(std::string_view text, char separator, const Indices& starts, const Indices& columns)
      : rows(starts.size()),
        width(columns.size()),
        text_(text),
        separator_(separator),
        starts_(starts.data()),
        columns_(columns.data()) {
    const auto outside = [&](Index start) { return static_cast<std::size_t>(start) > text.size(); };
    if (std::any_of(starts_, starts_ + rows, outside) ||
        std::adjacent_find(columns_, columns_ + width, std::greater_equal()) != columns_ + width) {
      throw py::value_error("expected offsets within the text, and rising columns");
    }
  }

  /// Calls take(position in a rows by width array, fields), which must step over one field.
  template <class Take>
  void visit(Context& context, Range range, const Take& take) const {
    Fields fields(text_, separator_);
    const Index rows_per_checkpoint = 1 + bytes_per_checkpoint / (16 * width + 1);
    for (Index i = range.begin, due = i; i < range.end; ++i) {
      if (i == due) due += rows_per_checkpoint, context.checkpoint();
      fields.start(text_.data() + starts_[i]);
      Index j = 0;
      for (Index column = 0; j < width && fields.more(); ++column) {
        column == columns_[j] ? take(i * width + j++, fields) : void(fields.next());
      }
      for (fields.start(text_.data() + text_.size()); j < width;) take(i * width + j++, fields);
    }
  }

  const Index rows, width;

 private:
  std::string_view text_;
  char separator_;
  const Index *starts_, *columns_;
};

py::str as_text(Field field) {
  if (!field.quoted) return py::str(field.text.data(), field.text.size());
  std::string text;
  for (std::size_t k = 0; k < field.text.size(); k += 1 + (field.text[k] == '"')) {
    text += field.text[k];
  }
  return text;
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
  const Block cells(text, separator, starts, columns);
  py::array_t<double> values({cells.rows, cells.width});
  py::array_t<std::uint8_t> kinds({cells.rows, cells.width});
  double* value = values.mutable_data();
  std::uint8_t* kind = kinds.mutable_data();
  const double flops = flops_per_field * static_cast<double>(values.size());
  compute(threads, [&](const Execution& how) {
    Context context(how);
    const int parts = context.parts(flops, std::max<Index>(cells.rows, 1));
    context.parallel(parts, [&](int part) {
      cells.visit(context, share(cells.rows, part, parts),
                  [=](Index k, Fields& fields) { kind[k] = fields.next_number(value[k]); });
    });
    return 0;
  });
  return py::make_tuple(values, kinds);
}

py::list read_texts(std::string_view text, char separator, const Indices& starts,
                    const Indices& columns) {
  const Block cells(text, separator, starts, columns);
  return as_texts(compute(1, [&](const Execution& how) {
    Context context(how);
    std::vector<Field> fields;
    fields.reserve(static_cast<std::size_t>(cells.rows * cells.width));
    cells.visit(context, {0, cells.rows}, [&](Index, Fields& at) { fields.push_back(at.next()); });
    return fields;
  }));
}

/// Each cell's position among the distinct texts, or -1 outside the mask; and those texts.
py::tuple read_levels(std::string_view text, char separator, const Indices& starts,
                      const Indices& columns, const std::optional<Mask>& mask) {
  const Block cells(text, separator, starts, columns);
  py::array_t<std::int32_t> codes({cells.rows, cells.width});
  if (mask && mask->size() != codes.size()) throw py::value_error("the mask has another shape");
  std::int32_t* code = codes.mutable_data();
  const bool* wanted = mask ? mask->data() : nullptr;
  const std::vector<Field> levels = compute(1, [&](const Execution& how) {
    Context context(how);
    std::vector<Field> found;
    std::unordered_map<std::string_view, std::int32_t> known[2];
    cells.visit(context, {0, cells.rows}, [&](Index k, Fields& fields) {
      const Field field = fields.next();
      code[k] = -1;
      if (wanted && !wanted[k]) return;
      const auto [entry, is_new] =
          known[field.quoted].try_emplace(field.text, static_cast<std::int32_t>(found.size()));
      if (is_new) found.push_back(field);
      code[k] = entry->second;
    });
    return found;
  });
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
