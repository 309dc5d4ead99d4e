// A stretch of the solver's time, which ends when something else needs the thread.
#pragma once

#include <functional>
#include <stop_token>

#include "base/time.hpp"
#include "cogirth/solver.hpp"

namespace dord {

/// Asked at each of the solver's pulses whether the work in hand should give way. It must not call the
/// solver.
using GiveWay = std::function<bool(Time now)>;

/// The solver is told the real deadline, and is stopped through its token. So an answer that comes back
/// inexact from a turn that is not `over` is final: more turns would not improve it.
class Turn {
 public:
  /// `give_way` must outlive the turn.
  Turn(const GiveWay& give_way, Time deadline, Time end = Time::max()) {
    limits.deadline = deadline;
    limits.stop = stop_.get_token();
    limits.pulse = [this, &give_way, end] {
      const Time now = Clock::now();
      if (give_way(now) || now >= end) stop();
    };
    limits.pulse();
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;

  void stop() { stop_.request_stop(); }
  bool over() const { return stop_.stop_requested(); }

  cogirth::Limits limits;

 private:
  std::stop_source stop_;
};

}  // namespace dord
