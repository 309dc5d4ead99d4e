#include "campaign/model/evidence.hpp"

#include <algorithm>

namespace campaign {

/// The timer of a Sparkplug device is the wait for its birth after that of its node.
Duration Evidence::timeout_of(int reporter) const {
  return reporters[reporter].source == Source::sparkplug ? Duration(2300ms) : site_->timeout;
}

void Evidence::advance(Time now) {
  const Duration passed = now - std::exchange(now_, now);
  for (int reporter = 0; listening_ && reporter < reporter_count; ++reporter) {
    Row& row = rows_[reporter];
    if (!row.silence || (*row.silence += passed) < timeout_of(reporter)) continue;
    ++counts_[Count::timeouts];
    take_down(row);
    row.silent = !row.contested;
  }
}

Time Evidence::next_timeout() const {
  Time next = Time::max();
  for (int reporter = 0; listening_ && reporter < reporter_count; ++reporter) {
    if (const auto& silence = rows_[reporter].silence)
      next = std::min(next, now_ + timeout_of(reporter) - *silence);
  }
  return std::max(next, now_);
}

void Evidence::configure(std::shared_ptr<const Site> site) {
  site_ = std::move(site);
  for (int reporter = 0; reporter < reporter_count; ++reporter) {
    if (!reporters[reporter].is_read_at(*site_)) rows_[reporter] = {.ambiguous = rows_[reporter].ambiguous};
  }
}

void Evidence::take_down(Row& row) const {
  row.says = Says::not_up;
  row.not_up_since = now_;
  row.silent = false;
  row.silence.reset();
}

void Evidence::hear(const Message& message, bool replayed) {
  if (!replayed && now_ - std::exchange(last_live_, now_) >= 200ms) burst_began_ = now_;
  if (message.kind != Message::Kind::plain) return hear_sparkplug(message);
  for (const Message::Claim& claim : message.claims) {
    if (reporters[claim.reporter].is_read_at(*site_)) {
      hear_claim(message, claim, replayed);
    } else if (!replayed) {
      // An empty message puts the next replay in doubt, even if a reload adds the sensor in between.
      rows_[claim.reporter].ambiguous = message.payload.empty();
    }
  }
}

/// A live message does not show whether it is retained. Until a replay has shown that, a dropped change back
/// looks just like the older message that an unretained one has left in place.
bool Evidence::must_heed_replay(Row& row, const Message& message, bool good) const {
  const std::optional<Time> turned_at = std::exchange(row.turned_at, std::nullopt);
  const bool restated = std::exchange(row.restated, false);
  if (message.serial == row.serial || !row.heard_live) return true;
  // The daemon asks for that replay at once, but a stall or a refusal can hold it up.
  const bool open = turned_at && now_ < *turned_at + 15min;
  row.ambiguous = row.ambiguous || (good ? open || restated : open && *turned_at < burst_began_);
  if (open) row.deferred = message.serial;
  return message.all_retained && !row.ambiguous && message.serial != row.deferred;
}

void Evidence::hear_claim(const Message& message, const Message::Claim& claim, bool replayed) {
  const Reporter& reporter = reporters[claim.reporter];
  Row& row = rows_[claim.reporter];
  row.contested = replayed && (row.contested || (row.heard_live && message.serial != row.serial));
  if (message.serial < row.serial) return;
  if (replayed && !must_heed_replay(row, message, claim.good) && !claim.good) return;
  row.serial = message.serial;
  const bool turned = std::exchange(row.good, claim.good) != claim.good;
  if (!replayed) {
    if (turned || !row.heard_live) row.turned_at = now_;
    row.restated = (!turned && !claim.good) || message.payload.empty();
    row.heard_live = true;
    row.ambiguous = false;
  }
  if (!claim.good) {
    if (row.says != Says::not_up || row.silent) take_down(row);
    return;
  }
  if (reporter.source == Source::heartbeat) {
    const bool changed = row.last_beat.value_or(message.serial) != message.serial;
    if (!replayed || !row.last_beat) row.last_beat = message.serial;
    if (!changed) return;
  }
  if (replayed && (!reporter.trusts_replays() || row.silent)) return;
  row.says = Says::up;
  row.silent = false;
  if (!reporter.has_timeout() || (replayed && row.silence)) return;
  row.silence = 0s;
  row.renewable = true;
}

void Evidence::hear_sparkplug(const Message& message) {
  using enum Message::Kind;
  if (std::exchange(sparkplug_serial_, message.serial) == message.serial) return;
  const bool gap = message.kind != node_birth && message.seq && sparkplug_seq_ &&
                   message.seq != (*sparkplug_seq_ + 1) % 256;
  const bool follows = message.kind != node_birth && message.seq && sparkplug_seq_ && !gap;
  const bool hides_birth = follows && message.births != sparkplug_births_;
  if (message.seq) {
    sparkplug_seq_ = message.seq;
    sparkplug_births_ = message.births;
    hidden_birth_ = follows && (hidden_birth_ || hides_birth);
  }
  if (gap) ++counts_[Count::sparkplug_gaps];
  for (int reporter = 0; reporter < reporter_count; ++reporter) {
    Row& row = rows_[reporter];
    if (reporters[reporter].source != Source::sparkplug) continue;
    // The node has shown life, and nothing shows that what it said before no longer holds.
    if (hides_birth) row = {.says = Says::up, .born = true};
    if (!gap && message.kind != node_birth) continue;
    row.born = false;
    if (gap) take_down(row);
    if (row.says == Says::up) row.silence = 0s;
  }
  for (const auto& [reporter, good] : message.claims) {
    Row& row = rows_[reporter];
    row.born = message.kind == device_birth || (row.born && message.kind == data);
    if (!good) take_down(row);
    if (good && row.born) row = {.says = Says::up, .born = true};
  }
}

void Evidence::pause() {
  listening_ = false;
  for (Row& row : rows_) {
    if (row.silence && row.renewable) row.silence = 0s;
  }
}

void Evidence::connection_lost() {
  pause();
  sparkplug_seq_.reset();
  for (Row& row : rows_) {
    if (row.says == Says::up) row.says = Says::nothing;
    row.serial = 0;
    row.renewable = row.heard_live = row.ambiguous = row.born = false;
  }
}

void Evidence::restarted(Time stored_at) {
  connection_lost();
  for (Row& row : rows_) {
    const bool stands = row.says == Says::not_up && row.not_up_since < stored_at;
    row = stands ? Row{Says::not_up, row.not_up_since, row.silent} : Row();
  }
}

Set Evidence::may_be_up() const {
  Set vouched = only(rack);
  Set down = 0;
  for (int index = 0; index < reporter_count; ++index) {
    const Reporter& reporter = reporters[index];
    if (rows_[index].says == Says::not_up) down |= reporter.takes_down();
    if (rows_[index].says == Says::up && reporter.source != Source::gateway)
      vouched |= only(reporter.component);
  }
  return site_->plant->sensors() & ~site_->plant->behind(down | ~vouched);
}

}  // namespace campaign
