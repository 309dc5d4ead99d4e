// The session of one Sparkplug edge node: births, deaths, and the count of its messages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "health/decoder.hpp"
#include "health/formats/sparkplug/device.hpp"
#include "health/formats/sparkplug/payload.hpp"

namespace dord::health::sparkplug {

/// A missed message may have been a death, or a birth that gave the aliases new meanings. So after one, good
/// news counts only where it names its metric. Bad news always counts.
class Node {
 public:
  /// `id` is GROUP/NODE.
  explicit Node(std::string id) : id_(std::move(id)) {}

  /// Checks `seq`, and takes the message as a sign of life. Call it for every live message but the node's
  /// birth and death, before the functions below. Returns false for a copy of the last message.
  bool count(const Payload& payload, std::size_t digest, ReportSink& sink);

  /// A retained birth proves no life, but tells what the aliases mean.
  void birth(const Payload& payload, std::size_t digest, bool retained, Time now);
  /// Ignores the will of an earlier connection whose birth was seen.
  void death(std::optional<std::uint64_t> bd_seq, bool retained, ReportSink& sink);

  /// `id` is empty for the node's own metrics.
  void device_birth(std::string_view id, const Payload& payload, bool retained, ReportSink& sink);
  /// Returns whether the data shows the device to be alive.
  bool device_data(std::string_view id, const Payload& payload, bool retained, ReportSink& sink);
  void device_death(std::string_view id, ReportSink& sink);

  /// Withdraws every "up". `reason` is a string literal.
  void lose_sync(const char* reason, ReportSink& sink);
  /// Forgets the session, and reports nothing: the source withdraws every "up" itself.
  void connection_lost();
  /// For a node that was known before a restart, or to another entry before a reload.
  void restore(bool dead);
  void restore_fault(const KnownFault& fault);
  std::vector<KnownFault> faults() const;

  /// When the devices that the node's last birth left without their own stop counting as up.
  Time births_due() const { return births_due_; }
  void end_wait_for_births(ReportSink& sink);

  const std::string& id() const { return id_; }
  /// Whether it is alive, and every message since its birth has been seen.
  bool in_sync() const { return desync_reason() == nullptr; }
  /// Why it is not in sync; null if it is.
  const char* desync_reason() const {
    return died_ ? "no Sparkplug birth has been seen since the node's death" : desync_reason_;
  }
  /// Whether its last message was a death, of itself or of the one device that the source is about.
  bool dead() const { return died_ || only_device_dead; }
  bool has_sensors() const { return !devices_.empty(); }
  /// About how much memory it takes.
  std::size_t bytes() const { return bytes_; }

  /// Whether a birth would tell what is not known now, and when the next request for one may go out.
  bool needs_birth = false;
  Time may_ask_at = Time::min();
  bool only_device_dead = false;
  /// It was restored, and has sent no birth since.
  bool restored = false;
  /// What the log last said of it.
  const char* logged_desync_reason = nullptr;

 private:
  template <class Change>
  void change_device(std::string_view id, Change change);
  void report_all(HealthReport report, ReportSink& sink) const;
  void forget_session();

  std::string id_;
  /// Only those with sensors.
  std::map<std::string, Device, std::less<>> devices_;
  const char* desync_reason_ = "no Sparkplug birth has been seen";
  bool died_ = false;
  /// Whether it may have reported a sensor up. If not, a gap in `seq` needs no walk over its sensors.
  bool has_reported_up_ = false;
  std::optional<std::uint64_t> bd_seq_;
  /// Those of the last few births before the latest one. A death with one of them is stale.
  std::vector<std::uint64_t> earlier_bd_seqs_;
  /// Whether two births in a row had one bdSeq, so that it does not tell the sessions apart.
  bool bd_seq_repeats_ = false;
  /// Whether the last death had another bdSeq than the birth before it.
  bool death_differed_ = false;
  std::optional<std::uint64_t> seq_;
  /// A hash of the last message.
  std::size_t digest_ = 0;
  Time births_due_ = Time::max();
  std::size_t bytes_ = 0;
};

}  // namespace dord::health::sparkplug
