// What systemd is told: readiness, a line of status, and the watchdog. Outside systemd, it does nothing.
#pragma once

#include <string>

#include "base/time.hpp"
#include "report/status.hpp"

namespace dord {

class Systemd {
 public:
  Systemd();

  static void ready();
  static void reloading();
  static void stopping();

  /// Sends the line that `systemctl status` shows, if it has changed.
  void show(const Status& status);

  /// How often to look at the threads and `feed_watchdog`.
  Duration beat() const;
  /// How long a thread may be silent and still count as alive.
  Duration longest_silence() const;
  void feed_watchdog() const;

 private:
  /// Zero if there is no watchdog.
  Duration watchdog_{};
  std::string line_;
};

}  // namespace dord
