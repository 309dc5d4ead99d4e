#include "base/phrases.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace dord {

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed_of(std::span<const std::string_view> shown, std::size_t total,
                      std::string_view conjunction) {
  std::string text;
  for (std::size_t at = 0; at < shown.size(); ++at) {
    if (at > 0) text += at + 1 == total ? fmt::format(" {} ", conjunction) : ", ";
    text += printable(shown[at]);
  }
  if (total > shown.size()) text += fmt::format(" {} {} more", conjunction, total - shown.size());
  return text;
}

}  // namespace dord
