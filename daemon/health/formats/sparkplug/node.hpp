// The session of one Sparkplug edge node: births, deaths, and the count of its messages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "health/decoder.hpp"
#include "health/formats/sparkplug/device.hpp"
#include "health/formats/sparkplug/payload.hpp"

namespace dord::health::sparkplug {

/// A node's good news counts only while every message since its birth has been seen: a missed one may
/// have been a death, or a birth that gave the aliases new meanings. Bad news always counts.
class Node {
 public:
  /// Checks `seq`. Call it for every message that follows the birth, before the functions below.
  void count(const Payload& payload, std::size_t digest, Listener& listener);

  /// A retained birth proves no life, but tells what the aliases mean.
  void birth(const Payload& payload, std::size_t digest, bool retained, Time now);
  /// Ignores the will of an earlier connection.
  void death(std::optional<std::uint64_t> bd_seq, Listener& listener);

  /// `id` is empty for the node's own metrics.
  void device_birth(std::string_view id, const Payload& payload, Listener& listener);
  void device_data(std::string_view id, const Payload& payload, Listener& listener);
  void device_death(std::string_view id, Listener& listener);

  /// Withdraws every "up" until the next birth. `reason` is a string literal.
  void lose_track(const char* reason, Listener& listener);
  /// The same without a word to the listener, which withdraws them itself.
  void connection_lost();

  /// When the devices that the node's last birth left without their own stop counting as up.
  Time births_due() const { return births_due_; }
  void end_wait_for_births(Listener& listener);

  bool followed() const { return doubt_ == nullptr; }
  /// Why it is not followed.
  const char* doubt() const { return doubt_; }
  bool has_sensors() const { return !devices_.empty(); }
  /// About how much memory it takes.
  std::size_t bytes() const { return bytes_; }

  /// Whether a birth would tell what is not known now, and when the next request for one may go out.
  bool needs_birth = false;
  Time may_ask_at = Time::min();
  /// Whether its last word was a death, of itself or of the one device that the source is about.
  bool dead = false;
  /// What the log last said of it.
  const char* reported_doubt = nullptr;

 private:
  template <class Change>
  void change_device(std::string_view id, Change change);
  void tell_all(Word word, Listener& listener) const;

  /// Only those with sensors.
  std::map<std::string, Device, std::less<>> devices_;
  const char* doubt_ = "no Sparkplug birth has been seen";
  std::optional<std::uint64_t> bd_seq_;
  std::optional<std::uint64_t> seq_;
  /// A hash of the last message.
  std::size_t digest_ = 0;
  Time births_due_ = Time::max();
  std::size_t bytes_ = 0;
};

}  // namespace dord::health::sparkplug
