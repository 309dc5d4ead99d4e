#include "service/link.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/phrases.hpp"

namespace dord {

Link::Link(const Config& config, std::vector<std::string> health_filters)
    : options_(mqtt::daemon_options(config)),
      topics_(config.mqtt.prefix, config.name),
      health_filters_(std::move(health_filters)),
      client_(std::make_unique<mqtt::Client>(options_)) {
  subscribe();
}

void Link::subscribe() {
  std::vector<mqtt::Subscription> subscriptions{{topics_.ask("+"), 1}};
  for (const std::string& filter : health_filters_) subscriptions.push_back({filter, 0});
  client_->subscribe(std::move(subscriptions));
}

bool Link::reconfigure(const Config& config, const std::vector<std::string>& health_filters, bool resubscribe,
                       Time now) {
  const bool new_filters = std::exchange(health_filters_, health_filters) != health_filters;
  mqtt::Options options = mqtt::daemon_options(config);
  if (options == options_) {
    if (!leaving_ && (resubscribe || new_filters)) subscribe();
    return false;
  }
  options_ = std::move(options);
  topics_ = {config.mqtt.prefix, config.name};
  leaving_ = true;
  client_->stop(now);
  return true;
}

void Link::close(Time now) {
  leaving_ = closed_ = true;
  client_->stop(now);
}

std::vector<mqtt::Event> Link::step(Time now) {
  if (leaving_ && !closed_ && client_->stopped()) {
    leaving_ = false;
    client_ = std::make_unique<mqtt::Client>(options_);
    subscribe();
  }
  std::vector<mqtt::Event> events = client_->step(now);
  if (leaving_) {
    std::erase_if(
        events, [](const mqtt::Event& event) { return !std::holds_alternative<mqtt::Acknowledged>(event); });
  }
  for (const mqtt::Event& event : events) log(event, now);
  return events;
}

Time Link::deadline() const {
  return client_->stopped() ? Time::min() : client_->deadline();
}

void Link::log(const mqtt::Event& event, Time now) {
  const auto say = [&](void (*write)(std::string_view), const std::string& line) {
    if (const auto held_back = chatter_.admit(now)) write(line + held_back_note(*held_back));
  };
  const auto* lost = std::get_if<mqtt::Lost>(&event);
  const auto* subscribed = std::get_if<mqtt::Subscribed>(&event);
  if (std::holds_alternative<mqtt::Connected>(event)) {
    say(log_info, "connected to the broker at " + mqtt::address(options_));
  } else if (lost && !lost->repeated) {
    say(log_warning,
        fmt::format("{}; trying again in {:.1f} s", lost->cause, to_milliseconds(lost->retry_in) / 1000));
  } else if (subscribed && !subscribed->refused.empty()) {
    say(log_error, fmt::format("the broker refused the subscription to {}; check its access rules",
                               listed(subscribed->refused)));
  }
}

}  // namespace dord
