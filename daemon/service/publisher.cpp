#include "service/publisher.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace dord {
namespace {

// With Outbox::most_in_flight, these stay within the 20 unacknowledged messages that Mosquitto allows, so
// that a status never queues in the client behind something less urgent.
constexpr std::size_t most_statuses_in_flight = 4;
constexpr std::size_t most_in_flight_before_an_answer = 5;
constexpr std::size_t most_answer_bytes = 4 * limits::mebibyte;

}  // namespace

void Publisher::answer(std::string topic, std::string payload) {
  if (answer_bytes_ > most_answer_bytes) return;
  answer_bytes_ += topic.size() + payload.size();
  answers_.push_back({std::move(topic), std::move(payload)});
}

void Publisher::connected() {
  status_waits_ = online_waits_ = true;
  statuses_in_flight_.clear();
  outbox_.rewind();
  answers_.clear();
  answer_bytes_ = 0;
}

bool Publisher::acknowledged(const mqtt::Acknowledged& acknowledged, Time now) {
  if (!acknowledged.refusal.empty()) {
    if (const auto held_back = complaints_.admit(now)) {
      log_error(fmt::format("the broker refused a message of ours ({}); check its access rules{}",
                            acknowledged.refusal, held_back_note(*held_back)));
    }
  }
  std::erase(statuses_in_flight_, acknowledged.id);
  return outbox_.acknowledge(acknowledged.id);
}

std::optional<int> Publisher::publish(mqtt::Client& client, const std::string& topic,
                                      const std::string& payload, mqtt::Delivery delivery) {
  const std::optional<int> id = client.publish(topic, payload, delivery);
  if (id) return id;
  if (const auto held_back = complaints_.admit(Clock::now())) {
    log_warning(fmt::format("could not publish {} bytes to {}{}", payload.size(), quote(topic),
                            held_back_note(*held_back)));
  }
  return std::nullopt;
}

void Publisher::send_status(mqtt::Client& client, const mqtt::Topics& topics, const Status& status) {
  if (status_waits_ && statuses_in_flight_.size() < most_statuses_in_flight) {
    status_waits_ = false;
    if (const auto id = publish(client, topics.status(), status_json(status), mqtt::Delivery::retained)) {
      statuses_in_flight_.push_back(*id);
    }
  }
  // Only after the status, or the retained one of an earlier connection would pass for current.
  if (std::exchange(online_waits_, false)) {
    publish(client, topics.availability(), std::string(mqtt::online), mqtt::Delivery::retained);
  }
}

void Publisher::send_alerts(mqtt::Client& client, const mqtt::Topics& topics) {
  while (const Alert* alert = outbox_.next()) {
    const auto id = publish(client, topics.alerts(), alert_json(*alert), mqtt::Delivery::acknowledged);
    if (!id) return;
    outbox_.sent(*id);
  }
}

void Publisher::send_answers(mqtt::Client& client) {
  while (!answers_.empty() && client.unacknowledged() < most_in_flight_before_an_answer) {
    const Answer& answer = answers_.front();
    publish(client, answer.topic, answer.payload, mqtt::Delivery::acknowledged);
    answer_bytes_ -= answer.topic.size() + answer.payload.size();
    answers_.pop_front();
  }
}

}  // namespace dord
