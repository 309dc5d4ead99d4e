#include "health/timeouts.hpp"

namespace dord::health {

void Timeouts::restart(int claim, Duration length, Time now) {
  if (std::cmp_greater_equal(claim, timers_.size())) timers_.resize(claim + 1);
  Timer& timer = timers_[claim];
  if (!timer.queued) queue_.emplace(now + length, claim);
  timer = {.due = now + length, .length = length, .renewable = true, .queued = true};
}

void Timeouts::stop(int claim) {
  if (running(claim)) timers_[claim].due = Time::max();
}

bool Timeouts::running(int claim) const {
  return std::cmp_less(claim, timers_.size()) && timers_[claim].due != Time::max();
}

void Timeouts::hold(Time now) {
  if (!held_since_) held_since_ = now;
}

void Timeouts::resume(Time now) {
  if (!held_since_) return;
  queue_ = {};
  for (int claim = 0; std::cmp_less(claim, timers_.size()); ++claim) {
    Timer& timer = timers_[claim];
    timer.queued = running(claim);
    if (!timer.queued) continue;
    timer.due = now + (timer.renewable ? timer.length : timer.due - *held_since_);
    timer.renewable = false;
    queue_.emplace(timer.due, claim);
  }
  held_since_.reset();
}

Time Timeouts::next_deadline() const {
  return held_since_ || queue_.empty() ? Time::max() : queue_.top().first;
}

std::optional<int> Timeouts::take_expired(Time now) {
  while (next_deadline() <= now) {
    const int claim = queue_.top().second;
    queue_.pop();
    Timer& timer = timers_[claim];
    if (timer.due <= now) {
      timer = {};
      return claim;
    }
    timer.queued = running(claim);
    if (timer.queued) queue_.emplace(timer.due, claim);
  }
  return {};
}

void Timeouts::carry(int claim, Duration length, const Timeouts& before, int old_claim) {
  const Timer& old = before.timers_[old_claim];
  restart(claim, length, old.due - old.length);
  timers_[claim].renewable = old.renewable;
}

}  // namespace dord::health
