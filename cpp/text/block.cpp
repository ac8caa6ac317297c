#include "text/block.hpp"

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <unordered_map>

#include "text/records.hpp"

namespace chimap::text {

Block::Block(std::string_view text, char separator, const Index* starts, Index n_starts,
             const Index* columns, Index n_columns)
    : rows(n_starts),
      width(n_columns),
      text_(text),
      separator_(separator),
      starts_(starts),
      columns_(columns) {
  const auto outside = [&](Index start) { return static_cast<std::size_t>(start) > text.size(); };
  if (std::any_of(starts_, starts_ + rows, outside) ||
      std::adjacent_find(columns_, columns_ + width, std::greater_equal()) != columns_ + width) {
    throw std::invalid_argument("expected offsets within the text, and rising columns");
  }
}

/// Calls take(position in a rows by width array, fields), which must step over one field.
template <class Take>
void Block::visit(Context& context, Range range, const Take& take) const {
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

void Block::read_numbers(Context& context, double* values, std::uint8_t* kinds) const {
  constexpr double flops_per_field = 200;
  const double flops = flops_per_field * static_cast<double>(rows * width);
  const int parts = context.parts(flops, std::max<Index>(rows, 1));
  context.parallel(parts, [&](int part) {
    visit(context, share(rows, part, parts),
          [=](Index k, Fields& fields) { kinds[k] = fields.next_number(values[k]); });
  });
}

std::vector<Field> Block::read_texts(Context& context) const {
  std::vector<Field> texts;
  texts.reserve(static_cast<std::size_t>(rows * width));
  visit(context, {0, rows}, [&](Index, Fields& fields) { texts.push_back(fields.next()); });
  return texts;
}

std::vector<Field> Block::read_levels(Context& context, const bool* wanted,
                                      std::int32_t* codes) const {
  std::vector<Field> found;
  std::unordered_map<std::string_view, std::int32_t> known[2];
  visit(context, {0, rows}, [&](Index k, Fields& fields) {
    const Field field = fields.next();
    codes[k] = -1;
    if (wanted && !wanted[k]) return;
    const auto [entry, is_new] =
        known[field.quoted].try_emplace(field.text, static_cast<std::int32_t>(found.size()));
    if (is_new) found.push_back(field);
    codes[k] = entry->second;
  });
  return found;
}

}  // namespace chimap::text
