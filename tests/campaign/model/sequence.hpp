// The promises of delivery for one topic of alerts: in order, at least once, and no gap that is not declared.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "campaign/model/figures.hpp"

namespace campaign {

/// An alert is raised at most this long before it is on the disk, and a status or a map before it arrives.
inline constexpr Duration in_transit = 300ms;

class Sequence {
 public:
  enum class Arrival { next, repeat, after_drop, after_leap };

  /// Throws Fault.
  Arrival receive(Json alert) {
    const auto seq = alert.at("seq").get<std::int64_t>();
    const auto dropped = alert.at("dropped").get<std::int64_t>();
    alert.erase("dropped");
    const std::size_t content = std::hash<Json>()(alert);
    if (const auto [known, is_new] = contents_.emplace(seq, content); !is_new && known->second != content)
      throw Fault("seq {} is used for a second alert: {}", seq, alert.dump());
    if (last_seq_ && seq <= *last_seq_) return Arrival::repeat;

    const std::int64_t gap = seq - last_seq_.value_or(seq - 1 - dropped) - 1;
    last_seq_ = seq;
    const Time previous_time = std::exchange(last_time_, time_in(alert));
    // A restart before every level has been alerted anew makes it leap again.
    if (gap > leap / 2 && last_storm_crash_ + 12h >= previous_time) return Arrival::after_leap;
    // An alert that has arrived can count as dropped too, if the daemon never learnt of its arrival.
    if (gap > dropped || (dropped > gap + 1 && last_crash_ < previous_time))
      throw Fault("{} alerts are missing before seq {}, which counts {} as dropped", gap, seq, dropped);
    return dropped > 0 ? Arrival::after_drop : Arrival::next;
  }

  void crashed(Time now, bool in_storm) {
    last_crash_ = now;
    if (in_storm) last_storm_crash_ = now;
  }
  /// The daemon may go on from any earlier alert.
  void state_lost() {
    contents_.clear();
    last_seq_.reset();
  }

 private:
  static constexpr std::int64_t leap = 1'000'000;

  std::map<std::int64_t, std::size_t> contents_;
  std::optional<std::int64_t> last_seq_ = 0;
  Time last_time_;
  Time last_crash_ = Time::min();
  Time last_storm_crash_ = Time::min();
};

}  // namespace campaign
