#include "base/error.hpp"

#include "base/text.hpp"

namespace dord {

std::string located(const Place& place, std::string_view text) {
  std::string result = place.file;
  if (place.line > 0) result += (result.empty() ? "line " : ":") + std::to_string(place.line);
  if (!result.empty()) result += ": ";
  return result.append(text);
}

InputError::InputError(const Place& place, std::string_view cause, std::string_view remedy)
    : std::runtime_error(printable(located(place, cause).append(remedy.empty() ? "" : "; ").append(remedy))) {
}

}  // namespace dord
