// Numbers as text, with either decimal mark.
#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <iterator>
#include <string>
#include <string_view>

namespace chimap::text {

/// What a cell holds. In the two doubtful kinds, such as 1.234, the mark may set off thousands.
enum Kind : std::uint8_t { whole, point, doubtful_point, comma, doubtful_comma, blank, words };

/// The digits times 10^exponent, correctly rounded. Without a mark, the locale has no say.
[[gnu::noinline]] inline double exact_value(std::string_view before, std::string_view after,
                                            long long exponent) {
#ifdef __cpp_lib_to_chars  // Several times faster than strtod, but not in every library.
  if (char text[64]; before.size() + after.size() < 40) {
    char* end = text + before.copy(text, before.size());
    end += after.copy(end, after.size());
    *end++ = 'e';
    end = std::to_chars(end, std::end(text), exponent).ptr;
    if (double value; std::from_chars(text, end, value).ec == std::errc{}) return value;
  }
#endif
  const std::string text = std::string(before).append(after) + 'e' + std::to_string(exponent);
  return std::strtod(text.c_str(), nullptr);
}

/// Reads the number that starts at `at`, and moves past it. Gives `words` if there is none.
[[gnu::always_inline]] inline Kind scan_number(const char*& at, const char* end, bool with_comma,
                                               double& value) {
  const char* c = at;
  const auto at_digit = [&] { return c < end && static_cast<unsigned>(*c - '0') < 10; };
  const auto take_sign = [&] { return c < end && (*c == '-' || *c == '+') && *c++ == '-'; };
  std::uint64_t mantissa = 0;
  const auto take_digits = [&] {
    const char* first = c;
    while (at_digit()) mantissa = 10 * mantissa + static_cast<unsigned>(*c++ - '0');
    return std::string_view(first, static_cast<std::size_t>(c - first));
  };

  const bool negative = take_sign();
  const std::string_view before = take_digits();
  std::string_view after;
  Kind kind = whole;
  if (c < end && (*c == '.' || (*c == ',' && with_comma))) {
    kind = *c++ == '.' ? point : comma;
    after = take_digits();
    if (kind == comma && after.empty()) return words;
  }
  const std::size_t digits = before.size() + after.size();
  if (digits == 0) return words;
  long long exponent = 0;
  if (c < end && (*c == 'e' || *c == 'E')) {
    ++c;
    const bool small = take_sign();
    if (!at_digit()) return words;
    while (at_digit() && exponent < 100000) exponent = 10 * exponent + (*c++ - '0');
    if (small) exponent = -exponent;
  } else if (after.size() == 3 && !before.empty() && before.size() <= 3 && before[0] != '0') {
    kind = kind == point ? doubtful_point : doubtful_comma;
  }
  exponent -= static_cast<long long>(after.size());

  static constexpr double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                      1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  double size;
  if (digits <= 15 && std::llabs(exponent) <= 22) {  // Both are exact, so there is one rounding.
    size = static_cast<double>(static_cast<std::int64_t>(mantissa));
    if (exponent != 0) size = exponent < 0 ? size / powers[-exponent] : size * powers[exponent];
  } else if (std::isinf(size = exact_value(before, after, exponent))) {
    return words;
  }
  value = negative ? -size : size;
  at = c;
  return kind;
}

}  // namespace chimap::text
