// All that waits to be published, in order of urgency: the status, alerts, then answers.
#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <vector>

#include "alerts/outbox.hpp"
#include "base/limits.hpp"
#include "base/log.hpp"
#include "mqtt/client.hpp"
#include "report/status.hpp"

namespace dord {

/// Little is handed to the client at a time, so a slow broker gets the newest status and not a backlog.
class Publisher {
 public:
  void status_changed() { status_waits_ = true; }
  Outbox& outbox() { return outbox_; }
  /// Dropped if the broker has fallen far behind with the answers before it.
  void answer(std::string topic, std::string payload);

  /// What was in flight on an earlier connection is forgotten, but for the alerts, which are sent again.
  void connected();
  /// Returns whether it was an alert that the broker acknowledged.
  bool acknowledged(const mqtt::Acknowledged& acknowledged, Time now);

  void send_status(mqtt::Client& client, const mqtt::Topics& topics, const Status& status);
  void send_alerts(mqtt::Client& client, const mqtt::Topics& topics);
  void send_answers(mqtt::Client& client);

 private:
  struct Answer {
    std::string topic;
    std::string payload;
  };

  bool status_waits_ = false;
  bool online_waits_ = false;
  /// Where lists stop, on this connection.
  std::size_t status_names_ = limits::listed_names;
  std::size_t alert_names_ = limits::listed_names;
  std::vector<int> statuses_in_flight_;
  Outbox outbox_;
  std::deque<Answer> answers_;
  std::size_t answer_bytes_ = 0;
  RateLimiter complaints_{2};
};

}  // namespace dord
