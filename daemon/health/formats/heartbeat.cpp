// Any message is a sign of life. Silence, which the source times, takes the sensor down.
#include "health/value.hpp"

namespace dord::health {
namespace {

Word read(const Message& message, Listener& listener) {
  const SourceConfig& source = listener.config();
  const auto judge = [&source](const std::optional<std::string>& word) {
    return listed_meaning(word.value_or(""), source).value_or(is_up);
  };
  if (source.pointer.empty()) return source.down ? judge(word_in(message.payload)) : is_up;
  std::string why = "there is no value at the pointer";
  const Json value = json_of(message, why).at(source.pointer);
  if (value.is_null()) return {Says::down, "its value is null"};
  if (value.exists()) return judge(word_of(value));
  listener.complain(why);
  return is_unreadable;
}

class Heartbeat final : public Decoder {
  void decode(const Message& message, Listener& listener) override {
    if (message.empty()) return listener.tell_topic(is_withdrawn);
    Word word = read(message, listener);
    if (message.retained && word.says == Says::up) {
      word = {Says::no_news, "only a retained heartbeat, of unknown age, was heard"};
    }
    listener.tell_topic(word);
  }
};

}  // namespace

std::unique_ptr<Decoder> heartbeat_decoder() {
  return std::make_unique<Heartbeat>();
}

}  // namespace dord::health
