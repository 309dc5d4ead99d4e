#include "solving/mailbox.hpp"

#include <utility>

namespace dord {

void Mailbox::order(const std::function<void()>& change) {
  {
    const std::lock_guard lock(mutex_);
    change();
    rung_ = true;
  }
  ordered_.notify_one();
}

void Mailbox::configure(std::shared_ptr<const Problem> problem, std::optional<cogirth::Solver> solver,
                        std::string stored_cache) {
  order([&] {
    orders_.problem = std::move(problem);
    if (solver) {
      orders_.solver = std::move(solver);
      orders_.stored_cache = std::move(stored_cache);
      orders_.health.clear();
    }
    newer_health_ = true;
  });
}

void Mailbox::submit(std::uint64_t version, std::span<const HealthChange> changes) {
  order([&] {
    orders_.version = version;
    for (const HealthChange& change : changes) orders_.health[change.sensor] = change.down;
    newer_health_ = true;
  });
}

void Mailbox::ask(WhatIf question) {
  order([&] {
    orders_.questions.push_back(std::move(question));
    questions_wait_ = true;
  });
}

void Mailbox::ping() {
  order([] {});
}

void Mailbox::stop() {
  order([&] { stopping_ = true; });
}

Results Mailbox::take_results() {
  const std::lock_guard lock(mutex_);
  return std::exchange(results_, {});
}

Orders Mailbox::take_orders(Time until) {
  std::unique_lock lock(mutex_);
  if (until == Time::max()) {
    ordered_.wait(lock, [this] { return rung_; });
  } else if (until > Clock::now()) {
    ordered_.wait_until(lock, until, [this] { return rung_; });
  }
  rung_ = newer_health_ = questions_wait_ = false;
  Orders orders = std::exchange(orders_, {});
  orders_.version = orders.version;
  return orders;
}

void Mailbox::post(const std::function<void(Results&)>& add) {
  {
    const std::lock_guard lock(mutex_);
    add(results_);
  }
  wake_();
}

}  // namespace dord
