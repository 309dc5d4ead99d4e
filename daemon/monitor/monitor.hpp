// From health to status and alerts, by way of the solver's mailbox. It is handed the time, and does no I/O.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "alerts/rules.hpp"
#include "health/health.hpp"
#include "monitor/health_feed.hpp"
#include "monitor/mailbox.hpp"
#include "monitor/map_tracker.hpp"
#include "monitor/setup.hpp"
#include "report/status.hpp"
#include "state/format.hpp"

namespace dord {

class Monitor {
 public:
  /// Decided by each `update`. Only `current` and `behind` have a level; in the others it is unknown.
  enum class State {
    starting,        ///< Made or reloaded, and not updated since.
    disconnected,    ///< There is no connection to the broker.
    refused,         ///< The broker refuses a subscription to health.
    settling,        ///< Subscribed, and waiting for retained and periodic messages.
    factoring,       ///< The model is not yet factored. A reload with one that is ends this.
    current,         ///< The status answers the present health.
    behind,          ///< Health has changed, and the solver's outcome is awaited.
    solver_overdue,  ///< It has been awaited for longer than `solver_overdue_at` allows.
    failed,          ///< An invariant is broken, so health cannot be trusted. Only a restart ends this.
  };
  /// Configures `solver`, which must outlive this.
  Monitor(Setup setup, const StoredState& stored, std::string cache, Mailbox& solver, Time now);

  /// Returns whether the subscriptions must be made anew.
  bool reload(Setup setup, Time now);

  void connected() { connection_ = Connection::up; }
  /// `all_granted` is false if the broker refused a subscription to health, which makes the level unknown
  /// until a later call says that all are granted. Call it after each round of subscribing.
  void subscribed(bool all_granted, Time now);
  /// `planned` says that a reload ended the connection.
  void connection_lost(bool planned, Time now);
  void receive(Outcome outcome);
  /// For an InvariantError from any call on this monitor or its `health()`. `update` catches its own.
  void fail() { state_ = State::failed; }

  struct News {
    bool status = false;
    std::vector<Alert> alerts;
    std::optional<ChangeAlert> changes;
  };
  /// Call after anything has happened, and at `deadline()`.
  News update(Time now, WallTime wall_time);
  Time deadline() const;

  /// Tells the solver of all changes, burst or not, so that a what-if builds on them.
  void flush(Time now);
  /// Why health is not known; empty if it is.
  std::string_view unknown_reason() const;

  State state() const { return state_; }
  bool factored() const { return factored_; }
  Health& health() { return health_; }
  MapTracker& maps() { return maps_; }
  const LoadedConfig& loaded() const { return loaded_; }
  const Config& config() const { return loaded_.config; }
  const std::shared_ptr<const Plant>& plant() const { return loaded_.plant; }
  const Status& status() const { return status_; }
  AlertHistory history() const { return rules_.history(); }

 private:
  enum class Connection { down, refused, up };

  /// The state that keeps health from being known, if there is one.
  std::optional<State> obstacle() const;
  bool health_known() const {
    return state_ == State::current || state_ == State::behind || state_ == State::solver_overdue;
  }
  News advance(Time now, WallTime wall_time);
  bool answered() const { return outcome_ && outcome_->version == feed_.version() && !feed_.waiting(); }
  bool behind() const { return behind_since_ != Time::max(); }
  bool has_unshown_outcome() const;
  Time stale_due() const;
  Time minor_update_due() const;
  Time outage_due() const;
  Time solver_overdue_at() const;

  /// Each returns whether the status has changed.
  bool update_known(Time now, WallTime wall_time);
  bool update_behind(Time now, WallTime wall_time);
  bool update_unknown(bool in_grace_period, Time now, WallTime wall_time);

  void feed(Time now);
  void show_outcome(Time now, WallTime wall_time);
  void show(Status status, const HealthCounts& counts, Time now);

  LoadedConfig loaded_;
  std::shared_ptr<const Problem> problem_;
  Mailbox& solver_;
  Health health_;
  HealthFeed feed_;
  AlertRules rules_;
  MapTracker maps_;
  /// Until the model is factored the solver has no work, and the stored cache waits here.
  bool factored_;
  std::string stored_cache_;

  State state_ = State::starting;
  Connection connection_ = Connection::down;
  Time started_at_;
  /// Until then, an unknown level is expected, and raises no alert.
  Time grace_ends_;

  std::shared_ptr<const Outcome> outcome_;
  bool outcome_shown_ = false;
  /// An outcome for an earlier version dates from before the level was last unknown, and is not shown.
  std::uint64_t first_usable_version_ = 0;
  /// Since when the status has been behind health.
  Time behind_since_ = Time::max();

  Status status_;
  /// The state that the status gives as the reason for its unknown level. Empty while it shows an outcome.
  std::optional<State> shown_obstacle_;
  Time shown_at_;
  std::optional<std::uint64_t> commissioning_revision_;
  std::uint64_t why_revision_ = 0;
};

}  // namespace dord
