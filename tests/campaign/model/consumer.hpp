// Reads all that the daemon publishes, and holds it against the sensors that may count as up at the time.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/model/ledger.hpp"
#include "campaign/model/variable_ledger.hpp"

namespace campaign {

/// What the daemon may believe from a time on.
struct Moment {
  Time from;
  std::shared_ptr<const Site> site;
  Set may_be_up = 0;
  /// Whether those threads are slow, or were just now.
  bool slow_solver = false;
  bool slow_map = false;
};

/// Any call may throw Fault.
class Consumer {
 public:
  explicit Consumer(Counts& counts) : counts_(counts), ledger_(counts) {}

  void note(const Moment& moment);
  /// `topic` is what follows `dor/plant/`.
  void receive(std::string_view topic, std::string_view payload, Time now);

  /// Says whether the daemon can get its messages to the broker at once. While it can, the retained status
  /// and map must keep up with the truth, and the levels in both must be alerted.
  void set_reachable(bool reachable, Time now);
  void check_retained(Time now) const;

  /// The daemon has no connection. `planned` says that a start or a reload is the cause.
  void disconnected(bool planned, Time now);
  void reloaded(Time now);
  void crashed(Time now, bool in_storm);
  void state_lost();

  /// Whether the last status of this connection has a level.
  bool has_level() const { return !status_.json.is_null() && status_.json["level"] != "unknown"; }
  /// How the messages so far differ from the exact truth, if they do. An older status does not count.
  std::string mismatch(Set up, Time not_before = {}) const;
  /// For a time when all alerts have arrived.
  void settle(Time now) {
    ledger_.settle(now);
    variables_.collect_debts(now);
  }

 private:
  /// Returns what is wrong with a message under the given moment, or nothing.
  using Test = std::function<std::string(const Json&, const Site&, Set up)>;

  struct Retained {
    Json json;
    /// When it ceased to be right.
    Time wrong_since = Time::max();
  };

  std::vector<Moment>::const_iterator moment_at(Time time) const;
  /// Returns the last moment under which the message is right, from `lag` before its own time up to `until`.
  const Moment& require(const Test& test, const Json& message, Duration lag, Time until) const;
  void retain(Retained& retained, Json message, const Test& test, Duration lag, Time now);
  Duration solver_lag(Time time) const;

  void receive_status(Json status, Time now);
  void receive_map(Json map, Time now);
  void receive_alert(const Json& alert);
  void receive_changes(const Json& changes);

  Counts& counts_;
  std::vector<Moment> moments_;
  Ledger ledger_;
  VariableLedger variables_;

  Retained status_;
  Retained map_;
  /// The wait for a map starts afresh with the first level, and with each reload.
  Time map_awaited_since_;
  bool online_ = false;
  bool reachable_ = false;
  /// An earlier status does not show what the alerts rest on.
  Time watched_since_;
};

}  // namespace campaign
