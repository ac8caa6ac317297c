// The grammar of delimited text: fields, quotes and line ends.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "text/numerals.hpp"

namespace chimap::text {

struct Field {
  std::string_view text;  ///< Without its quotes and padding; inner quotes are still doubled.
  bool quoted;
};

/// The text of a quoted field, with each doubled quote made single.
inline std::string unescaped(std::string_view quoted) {
  std::string text;
  for (std::size_t k = 0; k < quoted.size(); k += 1 + (quoted[k] == '"')) text += quoted[k];
  return text;
}

/// Walks through the fields of records. A separator of ' ' stands for any run of spaces and tabs.
class Fields {
 public:
  Fields(std::string_view text, char separator)
      : end_(text.data() + text.size()), separator_(separator), spaced_(separator == ' ') {
    const auto mark = [&](char c, Role role) { roles_[static_cast<unsigned char>(c)] = role; };
    for (char c : {' ', '\t'}) mark(c, spaced_ ? divides : pads);
    for (char c : {'\0', '\x1a'}) mark(c, pads);  // Fixed-width and DOS exports leave these.
    mark(separator, divides);
    for (char c : {'\n', '\r'}) mark(c, ends_line);
  }

  void start(const char* record) {
    at_ = record;
    more_ = true;
  }
  bool more() const { return more_; }
  /// Where the next record starts, once this one has no more fields.
  const char* position() const { return at_; }

  Field next() {
    at_ = past_padding(at_);
    Field field{{}, at_ < end_ && *at_ == '"'};
    const char* close = field.quoted ? closing_quote() : nullptr;
    const char* first = close ? at_ + 1 : at_;
    const char* last = close;
    if (close) {
      at_ = close + 1;
    } else {
      field.quoted = false;
      while (role(at_) < divides) ++at_;
      last = at_;
    }
    while (first < last && role(last - 1) == pads) --last;
    while (first < last && role(first) == pads) ++first;
    field.text = {first, static_cast<std::size_t>(last - first)};
    finish();
    return field;
  }

  /// next(), as a number. A bare one, which is the usual case, is read in a single pass.
  Kind next_number(double& value) {
    const char* c = at_;
    Kind kind = scan_number(c, end_, separator_ != ',', value);
    if (kind != words && role(c) >= divides) {
      at_ = c;
      finish();
      return kind;
    }
    const std::string_view text = next().text;
    const char* const last = (c = text.data()) + text.size();
    kind = text.empty() ? blank : scan_number(c, last, true, value);
    if (c != last) kind = words;
    if (kind >= blank) value = 0;
    return kind;
  }

  /// Passes over filled fields without quotes or padding, a block at a time; returns how many.
  std::int64_t skim() {
    constexpr int block = 32;
    if (spaced_ || role(at_) != plain) return 0;
    const char* c = at_;
    std::int64_t count = 0;
    for (; end_ - c > block; c += block) {
      std::uint8_t unusual = 0, separators = 0;
      for (int k = 0; k < block; ++k) {
        const std::uint8_t divider = c[k] == separator_, ahead = c[k + 1] == separator_;
        const std::uint8_t low = static_cast<std::uint8_t>(c[k]) <= '"';
        unusual |= (divider & ahead) | (low > divider);
        separators = static_cast<std::uint8_t>(separators + divider);
      }
      if (unusual) break;
      count += separators;
    }
    if (count == 0) return 0;
    while (c[-1] != separator_) --c;
    at_ = c;
    return count;
  }

 private:
  enum Role : std::uint8_t { plain, pads, divides, ends_line };

  Role role(const char* c) const {
    return c < end_ ? roles_[static_cast<unsigned char>(*c)] : ends_line;
  }

  const char* past_padding(const char* c) const {
    while (role(c) == pads || (spaced_ && role(c) == divides)) ++c;
    return c;
  }

  /// Steps over the separator or the line end after a field.
  void finish() {
    if (role(at_) == divides && !spaced_) return void(++at_);
    at_ = past_padding(at_);
    more_ = role(at_) != ends_line;
    if (more_) {
      at_ += !spaced_;
    } else if (at_ < end_) {
      at_ += 1 + (*at_ == '\r' && at_ + 1 < end_ && at_[1] == '\n');
    }
  }

  /// Null unless the field ends there, as the opening quote is then part of the text.
  const char* closing_quote() const {
    for (const char* c = at_ + 1; c < end_; c += 2) {
      c = static_cast<const char*>(std::memchr(c, '"', static_cast<std::size_t>(end_ - c)));
      if (!c) break;
      const char* after = c + 1;
      if (after < end_ && *after == '"') continue;
      while (role(after) == pads) ++after;
      return role(after) >= divides ? c : nullptr;
    }
    return nullptr;
  }

  Role roles_[256] = {};
  const char* end_;
  const char* at_ = nullptr;
  char separator_;
  bool spaced_;
  bool more_ = false;
};

}  // namespace chimap::text
