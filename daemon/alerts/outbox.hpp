// Alerts on their way to the broker, in order. Each is kept until the broker acknowledges it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "alerts/alert.hpp"

namespace dord {

class Outbox {
 public:
  static constexpr std::size_t most_alerts = 1000;
  static constexpr std::size_t most_bytes = std::size_t{4} << 20;
  static constexpr std::size_t most_in_flight = 10;

  /// When full, it drops the oldest alerts that a later one of the same scope has overtaken, so that each
  /// scope's last word always arrives. The alert after a gap carries its size. Returns how many it dropped.
  std::size_t push(Alert alert);

  /// The alert to publish next; null if there is none, or enough are in flight.
  const Alert* next() const;
  /// Says that `next()` was published under this message id.
  void sent(int id);
  bool in_flight(int id) const;
  /// Returns whether `id` was that of an alert.
  bool acknowledge(int id);
  /// The connection is gone: what was in flight must be sent again.
  void rewind() { in_flight_.clear(); }

  const std::deque<Alert>& alerts() const { return alerts_; }

 private:
  bool drop_one();
  void erase(std::size_t index);

  std::deque<Alert> alerts_;
  /// The ids of the first alerts.
  std::vector<int> in_flight_;
  std::size_t bytes_ = 0;
};

}  // namespace dord
