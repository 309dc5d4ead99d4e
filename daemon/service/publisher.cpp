#include "service/publisher.hpp"

#include <fmt/core.h>

#include <utility>

namespace dord {
namespace {

// With Outbox::most_in_flight, these stay within the 20 unacknowledged messages that Mosquitto allows, so
// that a status never queues in the client behind something less urgent.
constexpr std::size_t most_statuses_in_flight = 4;
constexpr std::size_t most_in_flight_before_an_answer = 5;
constexpr std::size_t most_answer_bytes = 4 * limits::mebibyte;

/// Some brokers limit the size of a message, and the worst news has the longest lists. So what is refused is
/// tried again with shorter ones. Returns false if they were empty already.
bool shorten(std::size_t& most_names) {
  constexpr std::size_t a_few = 10;
  return std::exchange(most_names, most_names > a_few ? a_few : 0) > 0;
}

}  // namespace

void Publisher::answer(std::string topic, std::string payload) {
  if (answer_bytes_ > most_answer_bytes) return;
  answer_bytes_ += topic.size() + payload.size();
  answers_.push_back({std::move(topic), std::move(payload)});
}

void Publisher::connected() {
  status_waits_ = online_waits_ = true;
  status_names_ = alert_names_ = limits::listed_names;
  statuses_in_flight_.clear();
  outbox_.rewind();
  answers_.clear();
  answer_bytes_ = 0;
}

bool Publisher::acknowledged(const mqtt::Acknowledged& acknowledged, Time now) {
  const bool was_status = std::erase(statuses_in_flight_, acknowledged.id) > 0;
  if (!acknowledged.refusal.empty()) {
    if (const auto held_back = complaints_.admit(now)) {
      log_error(fmt::format(
          "the broker refused a message of ours ({}); check its access rules and its limit on size{}",
          acknowledged.refusal, held_back_note(*held_back)));
    }
    if (was_status && shorten(status_names_)) {
      statuses_in_flight_.clear();
      status_waits_ = true;
    }
    if (outbox_.in_flight(acknowledged.id) && shorten(alert_names_)) outbox_.rewind();
  }
  return outbox_.acknowledge(acknowledged.id);
}

void Publisher::send_status(mqtt::Client& client, const mqtt::Topics& topics, const Status& status) {
  if (status_waits_ && statuses_in_flight_.size() < most_statuses_in_flight) {
    const auto id =
        client.publish(topics.status(), status_json(status, status_names_), mqtt::Delivery::retained);
    if (!id) return;
    statuses_in_flight_.push_back(*id);
    status_waits_ = false;
  }
  // Only after the status, or the retained one of an earlier connection would pass for current.
  if (online_waits_ && client.publish(topics.availability(), mqtt::online, mqtt::Delivery::retained)) {
    online_waits_ = false;
  }
}

void Publisher::send_alerts(mqtt::Client& client, const mqtt::Topics& topics) {
  while (const Alert* alert = outbox_.next()) {
    const auto id = client.publish(topics.alerts(), alert_json(*alert, alert_names_));
    if (!id) return;
    outbox_.sent(*id);
  }
}

void Publisher::send_answers(mqtt::Client& client) {
  while (!answers_.empty() && client.unacknowledged() < most_in_flight_before_an_answer) {
    const Answer& answer = answers_.front();
    if (!client.publish(answer.topic, answer.payload)) return;
    answer_bytes_ -= answer.topic.size() + answer.payload.size();
    answers_.pop_front();
  }
}

}  // namespace dord
