#include "core/errors.hpp"

#include <cstdio>

namespace chimap {
namespace {

std::string sentence(const Place& place, const std::string& complaint) {
  std::string text;
  const auto add = [&](const char* noun, Index position) {
    if (position >= 0) text += (text.empty() ? "" : ", ") + (noun + std::to_string(position));
  };
  add("table ", place.table);
  add("row ", place.row);
  add("column ", place.column);
  return text.empty() ? complaint : text + ": " + complaint;
}

}  // namespace

std::string short_decimal(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%g", value);
  return text;
}

InputError::InputError(Place place, std::string complaint)
    : std::invalid_argument(sentence(place, complaint)),
      place_(place),
      complaint_(std::move(complaint)) {}

}  // namespace chimap
