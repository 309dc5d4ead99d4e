// OPC UA status codes (Part 4, 7.11.5), alone or in a JSON data value (Part 6, 5.4.2).
#include <algorithm>
#include <limits>

#include "base/text.hpp"
#include "health/value.hpp"

namespace dord::health {
namespace {

constexpr Word uncertain{Says::doubtful, "OPC UA status Uncertain"};
constexpr Word bad{Says::down, "OPC UA status Bad"};

/// What may follow "Good" in the status of a live value. A closed list, so that "goodbye" is not good.
constexpr std::string_view kinds_of_good[] = {"",         "localoverride", "clamped",
                                              "overload", "edited",        "subscriptiontransferred"};

std::optional<Word> meaning_of_code(std::int64_t code) {
  // Some gateways print the code as a signed number.
  if (code < std::numeric_limits<std::int32_t>::min() || code > std::numeric_limits<std::uint32_t>::max()) {
    return {};
  }
  const std::uint32_t severity = static_cast<std::uint32_t>(code) >> 30;
  return severity == 0 ? is_up : severity == 1 ? uncertain : bad;
}

std::optional<Word> meaning_of_symbol(std::string_view symbol) {
  if (symbol.starts_with("bad")) return bad;
  if (symbol.starts_with("uncertain")) return uncertain;
  if (!symbol.starts_with("good")) return {};
  symbol.remove_prefix(symbol.starts_with("good_") ? 5 : 4);
  if (std::find(std::begin(kinds_of_good), std::end(kinds_of_good), symbol) == std::end(kinds_of_good))
    return {};
  return is_up;
}

bool names_status(std::string_view key) {
  return key == "status" || key == "statuscode" || key == "quality";
}

/// The encoding of Good as an object, which leaves everything out.
bool is_blank(const Json& status) {
  return status.is_null() || (status.is_object() && status.members().empty());
}

class OpcUa final : public ValueDecoder {
  std::optional<Word> meaning(std::string_view word, const SourceConfig&) const override {
    const std::optional<std::int64_t> code = number_in(word);
    return code ? meaning_of_code(*code) : meaning_of_symbol(word);
  }

  bool holds_health(std::string_view key) const override {
    return names_status(key) || key == "code" || key == "symbol";
  }

  /// A Good status is left out, so a pointer to it, or into it, finds nothing just when all is well.
  std::optional<Word> read_document(const Json& document, const SourceConfig& source) const override {
    std::string_view pointer = source.pointer;
    Json value = pointer.empty() ? document : document.at(pointer);
    const auto last_key = [&pointer] { return lower_ascii(pointer.substr(pointer.rfind('/') + 1)); };
    while (!value.exists() && holds_health(last_key())) {
      pointer = pointer.substr(0, pointer.rfind('/'));
      value = document.at(pointer);
    }
    if (is_blank(value) && names_status(last_key())) return is_up;
    // A number above the pointer's target may be a reading, which would pass for a Good code.
    const bool is_status = pointer == source.pointer || value.is_object() || names_status(last_key());
    return is_status ? read(value, source) : std::nullopt;
  }

  std::optional<Word> read_object(const Json& object, const SourceConfig& source) const override {
    std::optional<Word> worst;
    bool has_status = false;
    bool has_value = false;
    for (const auto& [name, member] : object.members()) {
      const std::string key = lower_ascii(name);
      has_value |= key == "value" && !member.is_null();
      // Some gateways wrap the whole data value in another "Value".
      if (key == "value" && member.is_object()) worst = worse(worst, read_object(member, source));
      if (!holds_health(key)) continue;
      has_status = true;
      worst = worse(worst, names_status(key) && is_blank(member) ? is_up : read(member, source));
    }
    return !worst && !has_status && has_value ? is_up : worst;
  }
};

}  // namespace

std::unique_ptr<Decoder> opc_ua_decoder() {
  return std::make_unique<OpcUa>();
}

}  // namespace dord::health
