// Reading a block of cells of delimited text, as numbers, texts or levels.
#pragma once

#include <vector>

#include "runtime/context.hpp"
#include "text/fields.hpp"

namespace chimap::text {

/// Some fields, in rising order, of some records. A record that is too short has blanks. It borrows
/// its arguments, and each output has `rows` by `width` elements, row-major.
class Block {
 public:
  /// Throws std::invalid_argument for a start outside the text, or columns that do not rise.
  Block(std::string_view text, char separator, const Index* starts, Index n_starts,
        const Index* columns, Index n_columns);

  /// Writes each cell's value and its Kind.
  void read_numbers(Context& context, double* values, std::uint8_t* kinds) const;

  std::vector<Field> read_texts(Context& context) const;

  /// Returns the distinct texts, and writes each cell's position among them. Unless `wanted` is
  /// null, cells for which it is false get -1.
  std::vector<Field> read_levels(Context& context, const bool* wanted, std::int32_t* codes) const;

  const Index rows, width;

 private:
  template <class Take>
  void visit(Context& context, Range range, const Take& take) const;

  std::string_view text_;
  char separator_;
  const Index *starts_, *columns_;
};

}  // namespace chimap::text
