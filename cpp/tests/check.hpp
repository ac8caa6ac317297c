// A few lines of test harness: TEST registers a function, and CHECK fails it.
#pragma once

#include <stdexcept>
#include <string>

namespace chimap::test {

bool add(const char* name, void (*body)());

inline void check(bool holds, const char* text, const char* file, int line) {
  if (!holds) throw std::logic_error(file + (":" + std::to_string(line)) + ": " + text);
}

/// The message of the `Error` that `body` throws, or "nothing".
template <class Error, class Body>
std::string thrown(const Body& body) {
  try {
    body();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing";
}

}  // namespace chimap::test

#define CHECK(...) ::chimap::test::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define TEST(name)                                             \
  void name();                                                 \
  const bool name##_added = ::chimap::test::add(#name, &name); \
  void name()
