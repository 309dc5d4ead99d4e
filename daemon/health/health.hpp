// The health of every sensor and device, from the messages of its sources. Does no I/O, and is handed the
// time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.hpp"
#include "config/config.hpp"
#include "health/settling.hpp"
#include "health/source.hpp"

namespace dord {

/// After any call that is handed the time, look at `settling` and the `take_` functions.
class Health {
 public:
  /// Keeps what it needs of `loaded`. All sensors start unknown, and settling.
  explicit Health(const LoadedConfig& loaded);

  /// Distinct topic filters. Subscribe at QoS 0, at which a broker replays any number of retained messages.
  const std::vector<std::string>& subscriptions() const { return filters_; }

  /// All subscriptions were granted: starts the time for settling, and the timeouts. Subscribing again to
  /// the same sources on the same connection changes nothing.
  void subscribed(Time now);
  /// If the subscriptions had been granted, messages may be missed from now on, as with a lost connection.
  void subscription_refused(Time now) {
    if (!subscribing_) connection_lost(now);
  }
  /// The daemon has been so far behind the broker that messages may have been dropped.
  void lagging(Time now) { replays_.lagging(now); }

  /// Withdraws every "up", holds the timeouts, and begins to settle again.
  void connection_lost(Time now);

  /// Takes any bytes. Ignores the daemon's own topics, and those that match no source. `retained`
  /// marks a replay. A replay of what was heard on this connection changes nothing, even if a live message
  /// has replaced it. Bad news that was not heard counts.
  void receive(std::string_view topic, std::string_view payload, bool retained, Time now) {
    dispatch({.topic = topic, .payload = payload, .retained = retained, .now = now});
  }
  /// The same for a message whose payload was too long to keep.
  void receive_oversize(std::string_view topic, bool retained, Time now) {
    dispatch({.topic = topic, .retained = retained, .oversize = true, .now = now});
  }

  /// When `tick` next has something to do, or Time::max(). It can move with every call.
  Time next_deadline() const;
  void tick(Time now);

  /// True until `settle_s` after `subscribed`, or until every sensor and expected device has been heard.
  bool settling() const { return settling_.active(); }

  /// The worst of what is known of the component, and of the devices that it depends on.
  SensorState state(int component) const { return context_->table.state(component); }
  /// Whether it is down, or unknown while [sensors] says that this counts as down.
  bool counts_as_down(int component) const { return is_failure(state(component)); }
  /// Whether it would count as down if its devices were up. Nothing if that cannot be told, because it is not
  /// heard and a failed device may be the reason.
  std::optional<bool> has_failed(int component) const;
  std::span<const int> dependants(int component) const { return context_->table.dependants(component); }
  /// Whether it is not up itself, though nothing has reported a failure: it is unknown, or silent past a
  /// timeout.
  bool not_heard(int component) const;
  /// What to do about such sensors, as a phrase that starts with a verb.
  std::string_view remedy_for_not_heard() const;
  HealthCounts counts() const { return context_->table.counts(); }
  HealthCounters counters() const { return context_->diagnostics.counters(); }

  /// The components whose state is not what it was at the last call, which at first means not unknown, and
  /// those behind a device for which `has_failed` may have changed. Takes time in proportion to the changes.
  std::vector<int> take_changes() { return context_->table.take_changes(); }

  /// Lines for the log, already limited in rate. They include the report made when settling ends.
  std::vector<std::string> take_warnings() { return context_->diagnostics.take_lines(); }
  /// Whether the topic of a message since the last call should be replayed soon. A live message does not
  /// show whether it is retained, which matters when it is empty, and when a dropped one is looked for.
  bool take_replay_request() { return std::exchange(wants_replay_, false); }
  /// Sparkplug's rebirth requests, dated `wall`.
  std::vector<HealthRequest> take_requests(WallTime wall);

  /// The first `max_count`, in the model's order. These two scan a byte for each sensor, unless there are
  /// none.
  std::vector<int> sensors_in(SensorState state, std::size_t max_count) const {
    return context_->table.sensors_in(state, max_count);
  }
  std::vector<int> never_heard(std::size_t max_count) const { return context_->table.never_heard(max_count); }

  /// Names heard that the model lacks, sorted: the first limits::listed_names of them.
  std::vector<std::string> not_in_model() const { return context_->diagnostics.names(); }

  /// Grows whenever `never_heard` or `not_in_model` changes.
  std::uint64_t commissioning_revision() const;

  /// Why it is down or unknown, as a phrase such as `offline (tele/pump/LWT)`. Empty if it is up.
  std::string why(int component) const;
  /// Changes when a source gives another reason against a sensor, as when a silent one reports a failure.
  std::uint64_t why_revision() const { return context_->table.reason_changes(); }

  std::vector<KnownDown> known_down() const;
  std::vector<KnownNode> known_nodes() const;

  /// Before the first message. Each report stands until its source speaks again; one whose source or
  /// sensor is gone from the configuration is dropped.
  void restore(const std::vector<KnownDown>& downs, const std::vector<KnownNode>& nodes = {});

  /// Takes a reloaded configuration, keeping what each remaining source has said of each remaining sensor.
  /// Indices are now those of the new model, so read `counts_as_down` afresh: no changes are pending.
  /// Returns true if the caller must subscribe to all of `subscriptions` again, for the sake of the
  /// retained messages, and then call `subscribed`. Settles again only if a sensor is newly unknown.
  bool reload(const LoadedConfig& loaded, Time now);

 private:
  bool is_failure(SensorState state) const {
    return state == SensorState::unknown ? !config_.unknown_is_up : state == SensorState::down;
  }
  std::string own_reason(int component) const;
  void dispatch(health::SourceMessage message);
  void replay_goes_on(Time now);
  void settle(Time now);
  void restore_down(const KnownDown& down);
  void restore_node(KnownNode node);
  void share_node(const KnownNode& node);
  bool same_sources(const Health& other) const;
  void migrate_from(Health& before, Time now);
  void await_newly_unknown(const Health& before);
  void begin_settling();

  /// On the heap, and the sources in a deque, because they refer to each other and a reload moves this
  /// object.
  std::unique_ptr<health::SourceContext> context_;
  std::deque<health::Source> sources_;
  /// The few whose decoders have timers.
  std::vector<health::Source*> stateful_sources_;
  std::multimap<std::string_view, health::Source*> by_key_;
  SensorsConfig config_;
  health::Replays replays_;
  mqtt::Topics own_topics_;
  mqtt::Router router_;
  std::vector<std::string> filters_;
  health::Settling settling_;
  bool wants_replay_ = false;
  bool listening_ = false;
  /// Whether the next call of `subscribed` is the first for this connection or these sources.
  bool subscribing_ = true;
  /// What earlier configurations have added to `commissioning_revision`.
  std::uint64_t revision_ = 0;
};

}  // namespace dord
