// The time after subscribing in which retained and periodic messages come in, and no verdict is given.
#pragma once

#include <algorithm>
#include <chrono>

#include "base/time.hpp"

namespace dord::health {

class Settling {
 public:
  bool active() const { return active_; }

  void begin() { *this = {}; }

  void subscribed(Time now, Duration longest) { end_by_ = std::min(end_by_, now + longest); }

  /// Nothing marks the end of a replay of retained messages. A second source's "down" may follow the
  /// first one's "up", so with several sources, settling ends early only once the replay has paused.
  void replay_goes_on(Time now) { replay_over_ = now + std::chrono::milliseconds(100); }

  Time deadline(bool all_heard) const {
    if (!active_ || end_by_ == Time::max()) return Time::max();
    return all_heard ? std::min(end_by_, replay_over_) : end_by_;
  }

  /// True at the moment when it ends.
  bool end_if_due(Time now, bool all_heard) {
    if (now < deadline(all_heard)) return false;
    active_ = false;
    return true;
  }

 private:
  bool active_ = true;
  Time end_by_ = Time::max();
  Time replay_over_ = Time::min();
};

}  // namespace dord::health
