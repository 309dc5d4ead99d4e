#include "health/value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"

namespace dord::health {
namespace {

/// No word of health is longer, and this bounds the work of comparing.
constexpr std::size_t longest_word = 1024;

bool contains(const std::optional<std::vector<std::string>>& words, std::string_view word) {
  return words && std::find(words->begin(), words->end(), word) != words->end();
}

/// Without white space and NULs at either end.
std::string_view unpadded(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    text = trimmed(text);
    while (text.starts_with('\0')) text.remove_prefix(1);
    while (text.ends_with('\0')) text.remove_suffix(1);
  }
  return text;
}

}  // namespace

std::optional<std::string> word_in(std::string_view text) {
  text = unpadded(text);
  if (text.size() > longest_word) return {};
  return health_word(text);
}

Json json_of(const Message& message, std::string& why) {
  const std::string_view text = unpadded(message.payload);
  // The parser would take a NUL for the end, and ignore whatever follows.
  if (message.oversize || text.find('\0') != std::string_view::npos) {
    why = "not valid JSON";
    return {};
  }
  return Json::parse(text, &why);
}

std::optional<std::string> word_of(const Json& value) {
  if (const auto text = value.string()) return word_in(*text);
  if (const auto truth = value.boolean()) return *truth ? "true" : "false";
  if (const auto whole = value.integer()) return std::to_string(*whole);
  if (const auto number = value.number()) return fmt::format("{}", *number);
  return {};
}

std::optional<std::int64_t> number_in(std::string_view word) {
  const bool hexadecimal = word.starts_with("0x") && !word.starts_with("0x-");
  if (hexadecimal) word.remove_prefix(2);
  std::int64_t number = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, number, hexadecimal ? 16 : 10);
  if (stop != end || error != std::errc()) return {};
  return number;
}

std::optional<Word> listed_meaning(std::string_view word, const SourceConfig& source) {
  if (contains(source.down, word)) return Word{Says::down, "reported with a word of the list down"};
  if (contains(source.up, word)) return is_up;
  return {};
}

std::optional<Word> look_up(std::string_view word, std::span<const Meaning> table) {
  for (const Meaning& entry : table) {
    if (entry.word == word) return entry.means;
  }
  return {};
}

std::optional<Word> worse(std::optional<Word> a, std::optional<Word> b) {
  return !a || (b && b->says > a->says) ? b : a;
}

void ValueDecoder::decode(const Message& message, Listener& listener) {
  if (message.empty()) return listener.tell_topic(is_withdrawn);
  std::string why;
  const std::optional<Word> word = read_payload(message, listener.config(), why);
  if (!word) listener.complain(why);
  listener.tell_topic(word.value_or(is_unreadable));
}

std::optional<Word> ValueDecoder::read_document(const Json& document, const SourceConfig& source) const {
  return read(source.pointer.empty() ? document : document.at(source.pointer), source);
}

std::optional<Word> ValueDecoder::read_object(const Json& object, const SourceConfig& source) const {
  std::optional<Word> worst;
  for (const auto& [key, member] : object.members()) {
    if (holds_health(lower_ascii(key))) worst = worse(worst, read(member, source));
  }
  return worst;
}

std::optional<Word> ValueDecoder::read(const Json& value, const SourceConfig& source) const {
  if (value.is_object()) return read_object(value, source);
  const std::optional<std::string> word = word_of(value);
  return word ? read_word(*word, source) : std::nullopt;
}

std::optional<Word> ValueDecoder::read_word(std::string_view word, const SourceConfig& source) const {
  const std::optional<Word> listed = listed_meaning(word, source);
  return listed ? listed : meaning(word, source);
}

std::optional<Word> ValueDecoder::read_payload(const Message& message, const SourceConfig& source,
                                               std::string& why) const {
  const std::string_view text = unpadded(message.payload);
  // Bare words pass even with a pointer: a device that reports in JSON often has a plain will.
  if (text.find_first_of("{[\"") != 0) {
    const std::optional<std::string> word = word_in(text);
    const std::optional<Word> meant = word ? read_word(*word, source) : std::nullopt;
    // A bare number there is more likely a reading than health.
    if (meant && (source.pointer.empty() || !number_in(*word))) return meant;
    why = "it is no known word; check the format, or list it under up or down";
    return {};
  }
  const Json document = json_of(message, why);
  if (!document.exists()) return {};
  const std::optional<Word> meant = read_document(document, source);
  if (!meant) why = "it holds no known word where one is expected; check format, pointer, up and down";
  return meant;
}

}  // namespace dord::health
