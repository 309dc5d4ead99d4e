#include "campaign/model/ledger.hpp"

#include <algorithm>

namespace campaign {
namespace {

/// How long an alert may wait for a map.
constexpr Duration map_wait = 1100ms;
/// The broker gets 30 s to answer after a start, and then as long again beside the time to settle.
constexpr Duration grace = 61s;
/// What a crash in a storm may lose.
constexpr Duration last_minute = 61s;

}  // namespace

void Ledger::observe(const Site& site, const Scope& scope, Level level, Time since, bool in_grace) {
  told_.try_emplace(scope.name);
  if (const auto old = spells_.find(scope.name); old != spells_.end()) {
    if (old->second.level == level) return;
    ++counts_[Count::level_changes];
    end_spell(scope.name, old->second, since);
  }
  Time start = since;
  if (site.accepts_design(scope)) start += map_wait;
  if (level == Level::unknown && in_grace) start += grace + site.settle;
  spells_[scope.name] = {level, since, start + site.raise_after,
                         start + std::max(site.raise_after, site.clear_after)};
}

void Ledger::end_spell(const std::string& scope, const Spell& spell, Time end) {
  // With no delay, even the shortest spell is alerted.
  const auto reached = [&](Time due) { return due < end || (due == spell.since && due == end); };
  if (reached(spell.raised_by)) debts_.emplace(spell.raised_by, Debt{scope, spell.level, false});
  if (spell.told_by < end) debts_.emplace(spell.told_by, Debt{scope, spell.level, true});
}

void Ledger::interrupt(Time now) {
  for (const auto& [scope, spell] : std::exchange(spells_, {})) end_spell(scope, spell, now - in_transit);
}

Sequence::Arrival Ledger::receive(const Json& alert) {
  using enum Sequence::Arrival;
  const Sequence::Arrival arrival = sequence_.receive(alert);
  if (arrival == repeat) return arrival;
  const Time time = time_in(alert);
  if (arrival == after_leap) {
    ++counts_[Count::storm_crashes];
    for (const Time crash : crashes_) forgive(crash - last_minute, crash);
  }
  const int dropped = alert.at("dropped");
  collect_debts(time, dropped);
  if (arrival == after_leap) doubt_all(Doubt::leap);
  if (dropped > 0) doubt_all(Doubt::drop);
  std::erase_if(crashes_, [&](Time crash) { return crash < time; });

  Told& told = told_[alert.at("scope")];
  const Level level = level_in(alert.at("level"));
  const Level previous = level_in(alert.at("previous"));
  const bool follows = told.level ? previous == told.level && level != previous
                                  : previous == Level::ok || previous == Level::unknown;
  if (!follows && told.doubt == Doubt::none)
    throw Fault("this alert does not follow from the one before: {}", alert.dump());
  told = {level};
  return arrival;
}

void Ledger::collect_debts(Time before, int dropped) {
  int missing = 0;
  for (; !debts_.empty() && debts_.begin()->first < before; debts_.erase(debts_.begin())) {
    const auto& [due, debt] = *debts_.begin();
    Told& told = told_[debt.scope];
    // Before the first level, an outage needs no alert.
    if (told.doubt >= Doubt::drop || (!told.level && debt.level == Level::unknown)) continue;
    const Level believed = told.level.value_or(Level::ok);
    if (debt.exact ? believed == debt.level : believed >= debt.level) continue;
    if (++missing > dropped) {
      throw Fault("{} was {} for long enough {} ms ago, but the last alert by then said {}", debt.scope,
                  name_of(debt.level), (before - due) / 1ms, name_of(believed));
    }
    told.level = debt.level;
  }
}

void Ledger::forgive(Time from, Time to) {
  debts_.erase(debts_.lower_bound(from), debts_.upper_bound(to));
}

void Ledger::doubt_all(Doubt doubt) {
  for (auto& [scope, told] : told_) told.doubt = std::max(told.doubt, doubt);
}

void Ledger::crashed(Time now, bool in_storm) {
  interrupt(now);
  forgive(now - in_transit, now);
  sequence_.crashed(now, in_storm);
  crashes_.push_back(now);
}

void Ledger::state_lost() {
  sequence_.state_lost();
  debts_.clear();
  doubt_all(Doubt::lost_state);
}

bool Ledger::has_told(const std::string& scope, Level level) const {
  const auto found = told_.find(scope);
  const Told told = found == told_.end() ? Told() : found->second;
  return told.doubt == Doubt::lost_state || told.level.value_or(Level::ok) == level;
}

void Ledger::settle(Time now) {
  for (const auto& [scope, spell] : spells_) end_spell(scope, spell, now);
  collect_debts(now, 0);
}

}  // namespace campaign
