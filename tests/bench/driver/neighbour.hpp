// Another client of the broker, on a thread of its own.
#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <utility>

#include "mqtt/blocking_client.hpp"

namespace dord::bench {

/// Connects, and then calls `step` over and over until it is stopped.
class Neighbour {
 public:
  Neighbour(int port, mqtt::Subscription subscription, std::function<void(mqtt::BlockingClient&)> step)
      : client_(mqtt::loopback_options(port), {std::move(subscription)}),
        step_(std::move(step)),
        thread_(std::async(std::launch::async, [this] {
          while (!stopped_) step_(client_);
        })) {}
  ~Neighbour() { stopped_ = true; }

  /// Throws what a step threw.
  void stop() {
    stopped_ = true;
    thread_.get();
  }

 private:
  mqtt::BlockingClient client_;
  std::function<void(mqtt::BlockingClient&)> step_;
  std::atomic<bool> stopped_ = false;
  std::future<void> thread_;
};

}  // namespace dord::bench
