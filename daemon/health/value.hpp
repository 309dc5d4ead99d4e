// What the formats share whose payload is one value: a bare word, or a value somewhere in JSON.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/json.hpp"
#include "health/decoder.hpp"

namespace dord::health {

/// Without white space and NULs at either end, as `health_word` gives it. Nothing if it is far too long.
std::optional<std::string> word_in(std::string_view text);

/// Missing if the unpadded payload is not JSON; `why` then gets the reason.
Json json_of(const Message& message, std::string& why);

/// A string, a number or a truth value, as `health_word` gives it. Nothing for any other value.
std::optional<std::string> word_of(const Json& value);

/// A whole number, in decimal or after "0x".
std::optional<std::int64_t> number_in(std::string_view word);

/// What the source's own lists `up` and `down` say of `word`.
std::optional<Word> listed_meaning(std::string_view word, const SourceConfig& source);

struct Meaning {
  std::string_view word;
  Word means;
};

std::optional<Word> look_up(std::string_view word, std::span<const Meaning> table);

/// The one that is nearer to "down". Either may be missing.
std::optional<Word> worse(std::optional<Word> a, std::optional<Word> b);

/// A format of this kind says which words it knows, and under which keys of an object they stand.
/// Wherever a function here returns nothing, the value is unreadable.
class ValueDecoder : public Decoder {
 public:
  void decode(const Message& message, Listener& listener) override;

 protected:
  /// `word` is as `health_word` gives it. The lists `up` and `down` have been tried already.
  virtual std::optional<Word> meaning(std::string_view word, const SourceConfig& source) const = 0;

  /// `key` is in lower case.
  virtual bool holds_health(std::string_view key) const = 0;

  /// Follows the source's pointer, then reads what is there.
  virtual std::optional<Word> read_document(const Json& document, const SourceConfig& source) const;

  /// Of several members that hold health, the worst counts.
  virtual std::optional<Word> read_object(const Json& object, const SourceConfig& source) const;

  std::optional<Word> read(const Json& value, const SourceConfig& source) const;

 private:
  std::optional<Word> read_word(std::string_view word, const SourceConfig& source) const;
  std::optional<Word> read_payload(const Message& message, const SourceConfig& source,
                                   std::string& why) const;
};

}  // namespace dord::health
