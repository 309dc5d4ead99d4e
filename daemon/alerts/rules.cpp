#include "alerts/rules.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "analysis/blame.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace dord {

AlertRules::AlertRules(std::shared_ptr<const Problem> problem, const Delays& delays,
                       const AlertHistory& history)
    : problem_(std::move(problem)), delays_(delays), last_seq_(history.last_seq) {
  for (const Scope& scope : problem_->scopes) {
    const auto stored = history.levels.find(scope.name);
    const Alarm alarm = stored == history.levels.end() ? Alarm() : Alarm(stored->second);
    scopes_.push_back({history.in_doubt ? Alarm::doubted() : alarm});
  }
}

void AlertRules::reconfigure(std::shared_ptr<const Problem> problem, const Delays& delays) {
  const bool same_components = problem->plant->same_components(*problem_->plant);
  std::vector<Tracked> scopes;
  for (const Scope& scope : problem->scopes) {
    const auto old = std::ranges::find(problem_->scopes, scope.name, &Scope::name);
    scopes.push_back(old == problem_->scopes.end() ? Tracked() : scopes_[old - problem_->scopes.begin()]);
    if (!same_components) scopes.back().cause.clear();
  }
  scopes_ = std::move(scopes);
  problem_ = std::move(problem);
  delays_ = delays;
  outcome_.reset();
  unknown_reason_.clear();
  last_changes_.clear();
}

void AlertRules::observe(std::shared_ptr<const Outcome> outcome, std::span<const HealthChange> changes,
                         Time now) {
  DORD_ASSERT(outcome->results.size() == scopes_.size());
  outcome_ = std::move(outcome);
  unknown_reason_.clear();
  if (!changes.empty()) last_changes_.assign(changes.begin(), changes.end());
  for (std::size_t index = 0; index < scopes_.size(); ++index) {
    const Scope& scope = problem_->scopes[index];
    const ScopeResult& result = outcome_->results[index];
    const std::optional<cogirth::Answer>& answer = result.answer;
    const Level level = result.level_in(scope);
    Tracked& tracked = scopes_[index];
    tracked.ever_answered = tracked.ever_answered || answer;
    // A watch's very first answer can be slow, and waiting for it is part of starting.
    if (result.searching && !tracked.ever_answered) {
      tracked.alarm.suspend();
      continue;
    }
    const bool may_improve = result.searching && (!answer || scope.level_at(answer->dor_max) != level);
    tracked.alarm.observe(level, result.accepted_level ? result.awaits_map : may_improve, now);
    note_cause(tracked, changes, answer ? std::optional(std::pair(answer->dor, level)) : std::nullopt);
  }
}

// Changes that leave a scope's DoR and level where they were are no part of its cause: they happened
// elsewhere.
void AlertRules::note_cause(Tracked& tracked, std::span<const HealthChange> changes,
                            std::optional<std::pair<int, Level>> figures) const {
  const bool moved = std::exchange(tracked.figures, figures) != figures;
  if (tracked.alarm.at_rest()) {
    tracked.cause.clear();
    return;
  }
  for (const HealthChange& change : moved ? last_changes_ : changes) {
    const auto noted = tracked.cause.find(change.sensor);
    if (noted == tracked.cause.end()) {
      if (moved) tracked.cause.emplace(change.sensor, change.down);
    } else if (noted->second != change.down) {
      tracked.cause.erase(noted);
    }
  }
}

void AlertRules::observe_unknown(std::string reason, Time now) {
  outcome_.reset();
  unknown_reason_ = std::move(reason);
  last_changes_.clear();
  for (Tracked& tracked : scopes_) {
    tracked.alarm.observe(Level::unknown, false, now);
    tracked.figures.reset();
  }
}

void AlertRules::suspend() {
  outcome_.reset();
  unknown_reason_.clear();
  for (Tracked& tracked : scopes_) tracked.alarm.suspend();
}

bool AlertRules::knows_a_level() const {
  return std::ranges::any_of(scopes_,
                             [](const Tracked& tracked) { return tracked.alarm.alerted().has_value(); });
}

bool AlertRules::in_doubt() const {
  return std::ranges::any_of(scopes_, [](const Tracked& tracked) { return tracked.alarm.in_doubt(); });
}

Time AlertRules::next_due() const {
  Time due = Time::max();
  if (!outcome_ && !unknown()) return due;
  for (const Tracked& tracked : scopes_) due = std::min(due, tracked.alarm.due(delays_));
  return due;
}

std::vector<Alert> AlertRules::take_due(Time now, WallTime wall_time, const NotHeard& not_heard) {
  std::vector<Alert> alerts;
  if (next_due() > now) return alerts;
  for (std::size_t scope = 0; scope < scopes_.size(); ++scope) {
    if (scopes_[scope].alarm.due(delays_) <= now) alerts.push_back(raise(scope, now, wall_time, not_heard));
  }
  return alerts;
}

Alert AlertRules::raise(std::size_t index, Time now, WallTime wall_time, const NotHeard& not_heard) {
  const Scope& scope = problem_->scopes[index];
  Tracked& tracked = scopes_[index];
  const std::optional<Level> previous = tracked.alarm.alerted();
  tracked.alarm.raise(now);
  Alert alert{++last_seq_, wall_time, scope.name, Level::unknown, previous.value_or(Level::unknown)};

  const ScopeResult* result = outcome_ ? &outcome_->results[index] : nullptr;
  if (!result || !result->answer) {
    alert.message = unknown_message(scope, result ? result->error : unknown_reason_);
    return alert;
  }
  const Plant& plant = *problem_->plant;
  const cogirth::Answer& answer = *result->answer;
  std::vector<HealthChange> cause;
  for (const auto& [component, down] : std::exchange(tracked.cause, {})) cause.push_back({component, down});
  cause = blame_devices(plant.model, cause, outcome_->failed_devices);
  for (const HealthChange& change : first_of(cause, limits::listed_names))
    alert.cause.emplace_back(plant.components()[change.sensor]);
  const std::vector<int> failed = outermost_failures(plant.model, outcome_->failed, outcome_->failed_devices);
  std::vector<int> silent;
  std::ranges::copy_if(failed, std::back_inserter(silent), not_heard.includes);
  alert.not_heard = named(plant.components(), silent);
  alert.level = result->level_in(scope);
  alert.dor = answer.dor;
  alert.weakest = named(plant.components(), answer.weakest);
  alert.lost = named(plant.variables, answer.lost);
  alert.message = alert_message(plant, scope, answer, cause, previous == Level::unknown, failed, not_heard,
                                result->level_reason);
  return alert;
}

AlertHistory AlertRules::history() const {
  AlertHistory history{.last_seq = last_seq_, .in_doubt = in_doubt()};
  for (std::size_t scope = 0; scope < scopes_.size(); ++scope) {
    if (const auto level = scopes_[scope].alarm.alerted())
      history.levels[problem_->scopes[scope].name] = *level;
  }
  return history;
}

}  // namespace dord
