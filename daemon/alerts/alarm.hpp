// When one scope's change of level becomes an alert. It is handed the time, and does no I/O.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

#include "analysis/level.hpp"
#include "base/time.hpp"
#include "base/timing.hpp"

namespace dord {

struct Delays {
  Duration raise_after{};
  Duration clear_after{};
};

class Alarm {
 public:
  explicit Alarm(std::optional<Level> alerted = {}) : alerted_(alerted) {}

  /// For when nobody knows what consumers were last told. The next level is alerted, even if it is `unknown`.
  static Alarm doubted() {
    Alarm alarm(Level::unknown);
    alarm.in_doubt_ = true;
    return alarm;
  }
  bool in_doubt() const { return in_doubt_; }

  /// `undecided` says that a running search may yet prove a better level.
  void observe(Level level, bool undecided, Time now) {
    if (!alerted_ && level == Level::ok) alerted_ = level;
    observed_ = true;
    level_ = level;
    undecided_ = undecided;
    for (std::size_t bound = 0; bound < no_worse_since_.size(); ++bound) {
      track(no_worse_since_[bound], level <= static_cast<Level>(bound), now);
    }
    track(worse_since_, level > alerted_.value_or(Level::ok), now);
    track(undecided_since_, undecided && level != alerted_, now);
  }

  /// Forgets the present level, so that nothing is due until it is observed again.
  void suspend() { *this = in_doubt_ ? doubted() : Alarm(alerted_); }

  /// When the present level is to be alerted if it lasts; Time::max() for never.
  Time due(const Delays& delays) const {
    if (!observed_ || (level_ == alerted_ && !in_doubt_)) return never;
    return std::max(delay_ends(delays),
                    undecided_ ? undecided_since_ + timing::undecided_timeout : Time::min());
  }

  /// Takes the present level as alerted.
  void raise(Time now) {
    alerted_ = level_;
    in_doubt_ = false;
    observe(level_, undecided_, now);
  }

  /// The level that consumers were last told, or `ok` if it began that way. Absent before either.
  std::optional<Level> alerted() const { return alerted_; }

  /// Whether the level is the one alerted, and no search can change that.
  bool at_rest() const { return observed_ && level_ == alerted_ && !undecided_; }

 private:
  /// Keeps `since` at the time from which `holds` has been true without a break.
  static void track(Time& since, bool holds, Time now) { since = holds ? std::min(since, now) : Time::max(); }

  static constexpr Time never = Time::max();

  Time delay_ends(const Delays& delays) const {
    // A consumer may hold an outdated all-clear, which no delay should prolong.
    if (in_doubt_ && level_ != Level::ok) return no_worse_since_.back();
    // Bad news is timed from the first step down, so that further steps cannot put it off.
    if (worse_since_ != never) return worse_since_ + delays.raise_after;
    // After `unknown`, any level but `ok` is bad news, so it does not wait for the longer delay of an
    // all-clear.
    if (alerted_ == Level::unknown && level_ != Level::ok) {
      return no_worse_since_[static_cast<std::size_t>(Level::unobservable)] + delays.raise_after;
    }
    // Good news must have held throughout: under flapping, the worse of the levels is the one alerted.
    return no_worse_since_[static_cast<std::size_t>(level_)] + delays.clear_after;
  }

  std::optional<Level> alerted_;
  bool in_doubt_ = false;
  bool observed_ = false;
  Level level_ = Level::unknown;
  bool undecided_ = false;
  /// For each level, since when the present one has been no worse, without a break.
  std::array<Time, 5> no_worse_since_{never, never, never, never, never};
  /// Since when the level has been worse than the one alerted, without a break.
  Time worse_since_ = never;
  /// Since when an undecided level has differed from the one alerted.
  Time undecided_since_ = never;
};

}  // namespace dord
