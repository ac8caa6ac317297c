#include "text/records.hpp"

#include "core/errors.hpp"
#include "runtime/machine.hpp"
#include "text/fields.hpp"

namespace chimap::text {
namespace {

constexpr Index most_fields = 100000000;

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
  for (Index step = 0; fields.more(); ++step) {
    if (const Index count = step % 16 == 1 ? fields.skim() : 0) add_filled(count);
    const Field field = fields.next();
    field.text.empty() ? void(++length) : add_filled(1);
    if (field.quoted) breaks += line_breaks(field.text);
  }
  if (length > most_fields)
    throw InputError("a line has over 100,000,000 fields, which is the limit");
  const auto narrow = [](Index count) { return static_cast<std::int32_t>(count); };
  return {0, breaks, narrow(length), narrow(filled), narrow(first), narrow(extent)};
}

}  // namespace

Records split_records(Context& context, std::string_view text, char separator, Index most,
                      bool by_lines) {
  Buffer<Record> records;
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
  return {std::move(records), found};
}

}  // namespace chimap::text
