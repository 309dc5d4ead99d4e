#include "campaign/model/consumer.hpp"

#include <algorithm>
#include <bit>

namespace campaign {
namespace {

/// A status is marked stale 250 ms after a change, and then has to reach the broker.
constexpr Duration status_lag = 400ms;
/// A stale status is as old as the solver is slow, and stands for 5 s at most before the level is unknown.
constexpr Duration stale_lag = 31s;
constexpr Duration stale_stay = 5s + status_lag;
/// A map is marked stale a second after the status that it lacks.
constexpr Duration map_lag = 1200ms;
/// More than a slow spell of the simulation lasts.
constexpr Duration slow_map_lag = 30s;

std::string status_too_high(const Json& status, const Site& site, Set may_be_up) {
  if (status.at("level") == "unknown") return status.at("dor").is_null() ? "" : "it has a DoR";
  if (const Set dead = up_in(status, site) & ~may_be_up; dead != 0)
    return fmt::format("{} must not count as up", component_names[std::countr_zero(dead)]);
  return status_fault(status, site);
}

std::string fresh_map_too_high(const Json& map, const Site& site, Set may_be_up) {
  return map.at("stale") ? "" : map_too_high(map, site, may_be_up);
}

std::string answer_fault(const Json& answer, const Site& site, Set) {
  const std::string fault = status_fault(answer, site);
  return fault.empty() ? map_too_high(answer, site, up_in(answer, site)) : fault;
}

}  // namespace

void Consumer::note(const Moment& moment) {
  const auto parts = [](const Moment& of) {
    return std::tie(of.site, of.may_be_up, of.slow_solver, of.slow_map);
  };
  if (!moments_.empty() && parts(moments_.back()) == parts(moment)) return;
  moments_.push_back(moment);
  for (auto [retained, test] :
       {std::pair(&status_, &status_too_high), std::pair(&map_, &fresh_map_too_high)}) {
    if (retained->json.is_null()) continue;
    const bool right = test(retained->json, *moment.site, moment.may_be_up).empty();
    retained->wrong_since = right ? Time::max() : std::min(retained->wrong_since, moment.from);
  }
}

std::vector<Moment>::const_iterator Consumer::moment_at(Time time) const {
  // The time of a payload is cut to whole milliseconds.
  return std::prev(
      std::ranges::lower_bound(moments_.begin() + 1, moments_.end(), time + 1ms, {}, &Moment::from));
}

const Moment& Consumer::require(const Test& test, const Json& message, Duration lag, Time until) const {
  const Time earliest = time_in(message) - lag;
  const auto last = moment_at(until);
  for (auto moment = last;; --moment) {
    if (test(message, *moment->site, moment->may_be_up).empty()) return *moment;
    if (moment == moments_.begin() || moment->from < earliest) break;
  }
  throw Fault("{}: {}", test(message, *last->site, last->may_be_up), message.dump());
}

void Consumer::retain(Retained& retained, Json message, const Test& test, Duration lag, Time now) {
  const Moment& right = require(test, message, lag, now);
  retained = {std::move(message), &right == &moments_.back() ? Time::max() : (&right)[1].from};
}

Duration Consumer::solver_lag(Time time) const {
  return moment_at(time)->slow_solver ? stale_lag : status_lag;
}

void Consumer::receive(std::string_view topic, std::string_view payload, Time now) {
  if (topic == "availability") {
    online_ = payload == "online";
    if (online_ && status_.json.is_null()) throw Fault("`online` vouches for an earlier connection's status");
    return;
  }
  Json json = Json::parse(payload);
  if (topic == "status") {
    receive_status(std::move(json), now);
  } else if (topic == "map") {
    receive_map(std::move(json), now);
  } else if (topic == "alerts") {
    receive_alert(json);
  } else if (topic == "alerts/changes") {
    receive_changes(json);
  } else if (!json.contains("error")) {
    ++counts_[Count::answers];
    require(answer_fault, json, solver_lag(time_in(json)), time_in(json));
  }
}

void Consumer::receive_status(Json status, Time now) {
  ++counts_[Count::statuses];
  if (status.value("reason", "").find("internal") != std::string::npos) throw Fault("{}", status.dump());
  const Time time = time_in(status);
  const Duration lag = status.at("stale") ? stale_lag : 0s;
  const Site& site = *require(status_too_high, status, lag, time).site;
  if (reachable_ && time > watched_since_) {
    for (const Scope& scope : site.scopes) {
      const Json* part = part_of(status, scope);
      if (part) ledger_.observe(site, scope, level_in(part->at("level")), time, true);
    }
  }
  if (!has_level()) map_awaited_since_ = now;
  retain(status_, std::move(status), status_too_high, lag, now);
  if (status_.json["stale"]) status_.wrong_since = std::max(status_.wrong_since, now);
}

void Consumer::receive_map(Json map, Time now) {
  ++counts_[Count::maps];
  const Time time = time_in(map);
  if (map.at("stale") || !reachable_ || time <= watched_since_) {
    variables_.interrupt();
  } else {
    variables_.observe(map, *moment_at(time)->site, now);
  }
  retain(map_, std::move(map), fresh_map_too_high, solver_lag(time), now);
}

void Consumer::receive_alert(const Json& alert) {
  const Sequence::Arrival arrival = ledger_.receive(alert);
  ++counts_[arrival == Sequence::Arrival::repeat ? Count::repeated_alerts : Count::alerts];
  if (arrival == Sequence::Arrival::repeat) return;
  if (arrival == Sequence::Arrival::after_leap) variables_.doubt_all();
  counts_[Count::dropped_alerts] += alert.at("dropped").get<unsigned>();
  const Time time = time_in(alert);
  require(alert_dor_too_high, alert, solver_lag(time), time);
  require(alert_level_too_high, alert,
          solver_lag(time) + (moment_at(time)->site->accept_design ? map_lag : 0s), time);
}

void Consumer::receive_changes(const Json& changes) {
  const Time time = time_in(changes);
  const Moment& moment = *moment_at(time);
  const Sequence::Arrival arrival = variables_.receive(changes, *moment.site);
  ++counts_[arrival == Sequence::Arrival::repeat ? Count::repeated_alerts : Count::change_alerts];
  if (arrival == Sequence::Arrival::repeat) return;
  const auto dropped = changes.at("dropped").get<unsigned>();
  counts_[Count::dropped_alerts] += dropped;
  // The variables of dropped messages are added to this one, with the figures of their own time.
  if (dropped == 0)
    require(changes_too_high, changes, solver_lag(time) + (moment.slow_map ? slow_map_lag : 0s), time);
}

void Consumer::set_reachable(bool reachable, Time now) {
  reachable_ = reachable;
  if (!reachable || !has_level()) variables_.interrupt();
  variables_.advance(now, solver_lag(now) + map_lag);
  if (reachable) return;
  ledger_.interrupt(now);
  watched_since_ = now;
}

void Consumer::check_retained(Time now) const {
  if (!reachable_ || !has_level()) return;
  if (status_.wrong_since < now - (status_.json["stale"] ? stale_stay : status_lag)) {
    const Moment& moment = moments_.back();
    throw Fault("{}, but this status has stayed for {} ms: {}",
                status_too_high(status_.json, *moment.site, moment.may_be_up),
                (now - status_.wrong_since) / 1ms, status_.json.dump());
  }
  const Time wrong_since = std::max(map_.json.is_null() ? Time() : map_.wrong_since, map_awaited_since_);
  if (wrong_since != Time::max() && now > wrong_since + solver_lag(now) + map_lag)
    throw Fault("this map has been too high for {} ms: {}", (now - wrong_since) / 1ms, map_.json.dump());
}

void Consumer::disconnected(bool planned, Time now) {
  status_ = map_ = {};
  ledger_.interrupt(now);
  watched_since_ = now;
  const Site& site = *moments_.back().site;
  for (const Scope& scope : site.scopes) ledger_.observe(site, scope, Level::unknown, now, planned);
}

void Consumer::reloaded(Time now) {
  map_awaited_since_ = now;
  ledger_.interrupt(now);
  variables_.interrupt();
  watched_since_ = now;
}

void Consumer::crashed(Time now, bool in_storm) {
  ledger_.crashed(now, in_storm);
  variables_.crashed(now, in_storm);
}

void Consumer::state_lost() {
  ledger_.state_lost();
  variables_.state_lost();
}

std::string Consumer::mismatch(Set up, Time not_before) const {
  const Site& site = *moments_.back().site;
  const Json& status = status_.json;
  if (!online_ || !has_level() || time_in(status) < not_before || status["stale"] || status["searching"])
    return "no current level is published: " + status.dump();
  if (up_in(status, site) != up) {
    const int sensor = std::countr_zero(up_in(status, site) ^ up);
    return fmt::format("{} is {}: {}", component_names[sensor], has(up, sensor) ? "up" : "down",
                       status.dump());
  }
  for (const Scope& scope : site.scopes) {
    const Level level = site.level(scope, up);
    const Json* part = part_of(status, scope);
    if (!part || level_in(part->at("level")) != level)
      return fmt::format("{} is {}: {}", scope.name, name_of(level), status.dump());
    if (!ledger_.has_told(scope.name, level))
      return fmt::format("no alert has said that {} is {}", scope.name, name_of(level));
  }
  if (map_.json.is_null()) return "no map is published";
  if (const std::string fault = map_mismatch(map_.json, site, up); !fault.empty())
    return fmt::format("{}: {}", fault, map_.json.dump());
  for (int variable = 0; variable < variable_count; ++variable) {
    const Level level = site.variable_level(variable, up);
    if (!variables_.has_told(variable, level, site))
      return fmt::format("no change alert has said that {} is {}", variable_names[variable], name_of(level));
  }
  return {};
}

}  // namespace campaign
