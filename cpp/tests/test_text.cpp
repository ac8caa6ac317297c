// The text scanner without Python.
#include "check.hpp"
#include "text/block.hpp"
#include "text/records.hpp"

namespace chimap::test {
namespace {

constexpr std::string_view sheet = "\"a \"\"b\"\"\nc\";1,5;x\r\n\r\nd;2e3;x\ne;;\n";

TEST(records_know_their_lines_past_blank_ones_and_quoted_breaks) {
  const Execution execution;
  Context context(execution);
  const text::Records records = text::split_records(context, sheet, ';', 10, true);
  CHECK(records.count == 3);
  CHECK(records.storage[1].line == 4 &&
        sheet[static_cast<std::size_t>(records.storage[1].start)] == 'd');
  CHECK(records.storage[2].length == 3 && records.storage[2].filled == 1);
}

TEST(a_block_reads_as_numbers_texts_and_levels) {
  const Execution execution;
  Context context(execution);
  const text::Records records = text::split_records(context, sheet, ';', 10, true);
  const Index starts[] = {0, records.storage[1].start, records.storage[2].start};
  const auto column = [&](const Index& j) { return text::Block(sheet, ';', starts, 3, &j, 1); };

  CHECK(text::unescaped(column(0).read_texts(context)[0].text) == "a \"b\"\nc");

  double values[3];
  std::uint8_t kinds[3];
  column(1).read_numbers(context, values, kinds);
  CHECK(values[0] == 1.5 && values[1] == 2000.0);
  CHECK(kinds[0] == text::comma && kinds[2] == text::blank);

  const bool wanted[] = {true, true, false};
  std::int32_t codes[3];
  CHECK(column(2).read_levels(context, wanted, codes).size() == 1);
  CHECK(codes[0] == 0 && codes[1] == 0 && codes[2] == -1);
}

TEST(a_block_refuses_a_start_outside_the_text) {
  const Index start = -1, column = 0;
  CHECK(thrown<std::invalid_argument>([&] { text::Block(sheet, ';', &start, 1, &column, 1); }) !=
        "nothing");
}

}  // namespace
}  // namespace chimap::test
