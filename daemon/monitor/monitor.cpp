#include "monitor/monitor.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "analysis/blame.hpp"
#include "base/limits.hpp"
#include "base/timing.hpp"

namespace dord {
namespace {

std::string_view reason_for(Monitor::State state) {
  switch (state) {
    case Monitor::State::disconnected:
      return "there is no connection to the broker";
    case Monitor::State::refused:
      return "the broker refuses a subscription to sensor health";
    case Monitor::State::settling:
      return "sensor health is still settling";
    case Monitor::State::factoring:
      return "the rank of the model is not yet known";
    case Monitor::State::solver_overdue:
      return "the solver has not answered the latest change of health";
    case Monitor::State::failed:
      return "an internal check failed, so dord must be restarted";
    default:
      return {};
  }
}

Delays delays_of(const Config& config) {
  return {config.alerts.raise_after, config.alerts.clear_after};
}

std::optional<Level> last_level(const AlertHistory& history) {
  const auto stored = history.levels.find("model");
  return stored != history.levels.end() ? std::optional(stored->second) : std::nullopt;
}

std::size_t down_count(const HealthCounts& counts, const Config& config) {
  return counts.down + (config.sensors.unknown_is_up ? 0 : counts.unknown);
}

std::vector<int> counted_as_down(const Health& health, const Config& config) {
  std::vector<int> down = health.sensors_in(SensorState::down, limits::listed_names);
  if (config.sensors.unknown_is_up) return down;
  std::vector<int> both;
  std::ranges::merge(down, health.sensors_in(SensorState::unknown, limits::listed_names),
                     std::back_inserter(both));
  both.resize(std::min(both.size(), limits::listed_names));
  return both;
}

std::vector<int> devices_counted_as_down(const Health& health, const cogirth::Model& model) {
  std::vector<int> down;
  for (int device = model.sensors(); device < model.components(); ++device) {
    if (health.counts_as_down(device)) down.push_back(device);
  }
  return down;
}

void explain(Status& status, const Health& health, const cogirth::Model& model) {
  const std::vector<int> failed = outermost_failures(model, status.failed, status.failed_devices);
  std::ranges::copy_if(failed, std::back_inserter(status.not_heard),
                       [&health](int component) { return health.not_heard(component); });
  if (!status.not_heard.empty()) status.remedy = health.remedy_for_not_heard();

  constexpr std::size_t max_count = 10;
  const auto add = [&](int component) {
    if (health.state(component) != SensorState::up) status.why.emplace_back(component, health.why(component));
  };
  std::for_each_n(failed.begin(), std::min(failed.size(), max_count), add);
  for (const int component : status.never_heard) {
    if (status.why.size() >= max_count) break;
    if (!health.counts_as_down(component) && std::ranges::find(failed, component) == failed.end())
      add(component);
  }
}

/// A live message that only confirms a replay is a minor update. Otherwise the first live
/// message of each sensor would publish a status.
bool same_states(HealthCounts a, const HealthCounts& b) {
  a.retained = b.retained;
  return a == b;
}

}  // namespace

Monitor::Monitor(Setup setup, const StoredState& stored, std::string cache, Mailbox& solver, Time now)
    : loaded_(std::move(setup.loaded)),
      problem_(std::move(setup.problem)),
      solver_(solver),
      health_(loaded_),
      rules_(problem_, delays_of(loaded_.config), stored.history),
      maps_(problem_, delays_of(loaded_.config), stored.change_history, last_level(stored.history)),
      factored_(setup.factored),
      stored_cache_(std::move(cache)),
      started_at_(now),
      grace_ends_(now + timing::grace) {
  health_.restore(stored.down, stored.nodes);
  feed_.start_over(health_);
  // The solver starts on "all up" at once, which warms its cache while health settles.
  if (factored_) solver_.configure(problem_, std::move(setup.analysis), std::exchange(stored_cache_, {}));
}

bool Monitor::reload(Setup setup, Time now) {
  DORD_ASSERT(setup.factored);
  const bool same_matrix = setup.loaded.plant->model.fingerprint() == loaded_.plant->model.fingerprint();
  const bool resubscribe = health_.reload(setup.loaded, now);
  loaded_ = std::move(setup.loaded);
  problem_ = std::move(setup.problem);
  rules_.reconfigure(problem_, delays_of(loaded_.config));
  maps_.reconfigure(problem_, delays_of(loaded_.config), same_matrix);
  if (std::exchange(factored_, true) && same_matrix) {
    feed_.note_all(health_);
    solver_.configure(problem_, std::nullopt);
  } else {
    feed_.start_over(health_);
    solver_.configure(problem_, std::move(setup.analysis), std::exchange(stored_cache_, {}));
  }
  // The state is that of the last update, and the connection may have been lost since.
  if (health_known() && connection_ == Connection::up)
    grace_ends_ = now + timing::grace + loaded_.config.sensors.settle;
  if (state_ != State::failed) state_ = State::starting;
  outcome_.reset();
  commissioning_revision_.reset();
  shown_obstacle_.reset();
  return resubscribe;
}

void Monitor::subscribed(bool all_granted, Time now) {
  all_granted ? health_.subscribed(now) : health_.subscription_refused(now);
  connection_ = all_granted ? Connection::up : Connection::refused;
  if (now < grace_ends_) grace_ends_ = now + timing::grace + loaded_.config.sensors.settle;
}

void Monitor::connection_lost(bool planned, Time now) {
  if (!planned) grace_ends_ = now;
  connection_ = Connection::down;
  health_.connection_lost(now);
}

void Monitor::receive(Outcome outcome) {
  if (outcome.problem != problem_) return;
  DORD_ASSERT(outcome.results.size() == problem_->scopes.size());
  DORD_ASSERT(outcome.version <= feed_.version());
  outcome_ = std::make_shared<const Outcome>(std::move(outcome));
  outcome_shown_ = false;
}

std::optional<Monitor::State> Monitor::obstacle() const {
  if (state_ == State::failed) return State::failed;
  if (connection_ == Connection::down) return State::disconnected;
  if (connection_ == Connection::refused) return State::refused;
  if (health_.settling()) return State::settling;
  if (!factored_) return State::factoring;
  return {};
}

std::string_view Monitor::unknown_reason() const {
  return reason_for(obstacle().value_or(State::current));
}

Monitor::News Monitor::update(Time now, WallTime wall_time) {
  try {
    return advance(now, wall_time);
  } catch (const InvariantError&) {
    fail();
    // The alarms may be what is broken, so they start again from what consumers were told.
    rules_ = AlertRules(problem_, delays_of(loaded_.config), rules_.history());
    return advance(now, wall_time);
  }
}

Monitor::News Monitor::advance(Time now, WallTime wall_time) {
  News news;
  if (state_ != State::failed) {
    if (health_.next_deadline() <= now) health_.tick(now);
    feed_.note_changes(health_, behind(), now);
  }
  if (state_ != State::failed) maps_.tick(now, wall_time);
  if (maps_.level_is_outdated()) outcome_shown_ = false;
  if (const std::optional<State> state = obstacle()) {
    state_ = *state;
    behind_since_ = Time::max();
    news.status = update_unknown(now < outage_due(), now, wall_time);
  } else {
    news.status = update_known(now, wall_time);
  }
  if (std::min(rules_.next_due(), maps_.rules().next_due()) <= now) {
    const NotHeard not_heard{[this](int component) { return health_.not_heard(component); },
                             health_.remedy_for_not_heard()};
    news.alerts = rules_.take_due(now, wall_time, not_heard);
    news.changes = maps_.rules().take_due(now, wall_time, not_heard);
  }
  return news;
}

Time Monitor::deadline() const {
  if (state_ == State::failed) return rules_.next_due();
  const Time common = std::min({health_.next_deadline(), rules_.next_due(), maps_.deadline()});
  if (!health_known())
    return std::min({common, minor_update_due(), rules_.unknown() ? Time::max() : outage_due()});
  if (!behind()) return std::min(common, minor_update_due());
  return std::min({common, feed_.due(), stale_due(), rules_.unknown() ? Time::max() : solver_overdue_at()});
}

/// From when an unknown level is alerted. Until then, it is taken for a normal part of starting or reloading.
Time Monitor::outage_due() const {
  const bool is_starting = health_.settling() || state_ == State::factoring;
  if (!is_starting || state_ == State::refused || state_ == State::failed) return Time::min();
  if (rules_.in_doubt()) return std::min(grace_ends_, started_at_ + timing::grace_in_doubt);
  // Before the first level, no consumer relies on one, so an outage needs no alert.
  return rules_.knows_a_level() ? grace_ends_ : Time::max();
}

/// The solver goes on with a rank test that outlasts the time limit, since no level is safe without one.
Time Monitor::solver_overdue_at() const {
  return behind_since_ + std::clamp(problem_->time_limit, timing::min_solver_timeout, timing::solver_timeout);
}

void Monitor::flush(Time now) {
  feed_.note_changes(health_, behind(), now);
  feed(now);
}

void Monitor::feed(Time now) {
  const std::vector<HealthChange> changes = feed_.take(health_);
  if (changes.empty()) return;
  solver_.submit(feed_.version(), changes);
  behind_since_ = std::min(behind_since_, now);
}

bool Monitor::update_known(Time now, WallTime wall_time) {
  if (!health_known() || feed_.due() <= now) feed(now);
  if (!health_known()) {
    first_usable_version_ = feed_.version();
    outcome_shown_ = false;
    grace_ends_ = now;
  }
  if (!answered()) return update_behind(now, wall_time);
  // The solver must have counted the same sensors as down, or its figure is for another plant.
  DORD_ASSERT(outcome_->failed.size() ==
              std::min(down_count(health_.counts(), config()), limits::listed_names));
  state_ = State::current;
  behind_since_ = Time::max();
  const bool news = !outcome_shown_ || status_.stale || !same_states(status_.sensors, health_.counts()) ||
                    now >= minor_update_due();
  if (news) show_outcome(now, wall_time);
  return news;
}

bool Monitor::update_behind(Time now, WallTime wall_time) {
  state_ = State::behind;
  behind_since_ = std::min(behind_since_, now);
  if (now >= solver_overdue_at()) {
    if (!rules_.unknown()) first_usable_version_ = feed_.version();
    if (!has_unshown_outcome()) {
      outcome_.reset();
      state_ = State::solver_overdue;
      return update_unknown(false, now, wall_time);
    }
  }
  if (now < stale_due()) return false;
  if (has_unshown_outcome()) {
    show_outcome(now, wall_time);
    behind_since_ = now;
  }
  status_.stale = true;
  return true;
}

bool Monitor::has_unshown_outcome() const {
  return outcome_ && !outcome_shown_ && outcome_->version >= first_usable_version_;
}

Time Monitor::stale_due() const {
  if (has_unshown_outcome()) return behind_since_ + timing::stale_interval;
  return status_.stale || shown_obstacle_ ? Time::max() : behind_since_ + timing::stale_after;
}

Time Monitor::minor_update_due() const {
  const bool commissioning_changed =
      !health_.settling() && commissioning_revision_ != health_.commissioning_revision();
  const bool changed =
      commissioning_changed || status_.sensors != health_.counts() || why_revision_ != health_.why_revision();
  return changed ? shown_at_ + timing::minor_update_interval : Time::max();
}

bool Monitor::update_unknown(bool in_grace_period, Time now, WallTime wall_time) {
  const std::string_view reason = reason_for(state_);
  maps_.suspend();
  if (in_grace_period) {
    rules_.suspend();
  } else if (!rules_.unknown()) {
    rules_.observe_unknown(std::string(reason), now);
  }
  if (state_ == shown_obstacle_ && now < minor_update_due()) return false;
  shown_obstacle_ = state_;
  Status status = unknown_status(*problem_, std::string(reason), wall_time);
  status.failed = counted_as_down(health_, loaded_.config);
  status.failed_devices = devices_counted_as_down(health_, loaded_.plant->model);
  show(std::move(status), health_.counts(), now);
  return true;
}

void Monitor::show_outcome(Time now, WallTime wall_time) {
  const std::vector<HealthChange> changes = feed_.changes_up_to(outcome_->version);
  const std::shared_ptr<const Outcome> outcome = maps_.observe(outcome_, changes, now, wall_time);
  rules_.observe(outcome, changes, now);
  outcome_shown_ = true;
  // A stale status is true of its own moment throughout, counts included.
  const bool counts_are_older = !answered() && !changes.empty();
  const HealthCounts counts = counts_are_older ? feed_.counts() : health_.counts();
  shown_obstacle_.reset();
  show(status_of(*outcome, wall_time), counts, now);
}

void Monitor::show(Status status, const HealthCounts& counts, Time now) {
  status.sensors = counts;
  if (health_.settling()) {
    commissioning_revision_.reset();
  } else if (commissioning_revision_ == health_.commissioning_revision()) {
    status.never_heard = std::move(status_.never_heard);
    status.not_in_model = std::move(status_.not_in_model);
  } else {
    commissioning_revision_ = health_.commissioning_revision();
    status.never_heard = health_.never_heard(limits::listed_names);
    status.not_in_model = health_.not_in_model();
  }
  explain(status, health_, loaded_.plant->model);
  why_revision_ = health_.why_revision();
  status_ = std::move(status);
  shown_at_ = now;
}

}  // namespace dord
