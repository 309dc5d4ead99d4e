// An MQTT client that plays the devices and remembers what it hears.
#pragma once

#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "mqtt/blocking_client.hpp"

namespace dord::test {

using Json = nlohmann::json;

/// Lives for one connection: make a new one after the broker restarts. It has `publish`, `post` and
/// `flush`, and listens only while it is in a call.
class Recorder : public mqtt::BlockingClient {
 public:
  explicit Recorder(int port, const std::vector<std::string>& filters = {"dor/#"});
  Recorder(mqtt::Options options, const std::vector<std::string>& filters);

  /// The first message on `topic` that satisfies the condition, among those after the one last returned
  /// for that topic. Fails the test, showing what was heard, if none comes.
  mqtt::Message await(const std::string& topic, const std::function<bool(const mqtt::Message&)>& condition);
  void await_text(const std::string& topic, const std::string& payload);
  /// Awaits a JSON object that holds the given fields, as in `{{"dor", 1}, {"sensors", {{"up", 3}}}}`.
  Json await_json(const std::string& topic, const Json& fields = Json::object());

  /// Every message on `topic` that has arrived by now, or within `linger`.
  std::vector<mqtt::Message> heard(const std::string& topic, std::chrono::milliseconds linger = {});

 private:
  struct History {
    std::vector<mqtt::Message> messages;
    std::size_t next = 0;
  };

  bool record_one(Time deadline);

  std::map<std::string, History> topics_;
};

}  // namespace dord::test
