// The log, on standard error. Under systemd each line carries its journal priority.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/time.hpp"

namespace dord {

/// Each writes one whole, printable line, from any thread. Warnings and errors are labelled as such.
void log_error(std::string_view message);
void log_warning(std::string_view message);
void log_info(std::string_view message);

/// Keeps one kind of message from flooding the log: `burst` pass at once, then one in each `interval`.
class RateLimiter {
 public:
  explicit RateLimiter(int burst = 5, Duration interval = std::chrono::minutes(1))
      : burst_(burst), interval_(interval) {}

  /// Empty if this event is held back. Otherwise, how many were held back since the last that passed.
  std::optional<std::uint64_t> admit(Time now);

 private:
  int burst_;
  Duration interval_;
  /// When the whole burst is available again.
  Time rested_ = Time::min();
  std::uint64_t held_back_ = 0;
};

/// To end a message that was admitted: " (and 12 more like it)", or nothing for 0.
std::string held_back_note(std::uint64_t count);

}  // namespace dord
