#include "campaign/model/variable_ledger.hpp"

namespace campaign {

void VariableLedger::observe(const Json& map, const Site& site, Time now) {
  const auto before = std::exchange(spells_, {});
  for (const auto& entry : map.at("variables").items()) {
    const int variable = variable_named(entry.key());
    const Level level = site.model().level_at(entry.value());
    const std::optional<Spell>& old = before[variable];
    spells_[variable] = old && old->level == level
                            ? *old
                            : Spell{variable, level, site.design_level(variable), now + site.raise_after};
  }
}

void VariableLedger::advance(Time now, Duration lag) {
  for (std::optional<Spell>& spell : spells_) {
    if (!spell || spell->time + lag >= now) continue;
    // A recovery may have been on its way at the end of that time.
    spell->time += lag - in_transit;
    debts_.push_back(*spell);
    spell.reset();
  }
}

Sequence::Arrival VariableLedger::receive(const Json& changes, const Site& site) {
  const Sequence::Arrival arrival = sequence_.receive(changes);
  if (arrival == Sequence::Arrival::repeat) return arrival;
  const Time time = time_in(changes);
  if (arrival == Sequence::Arrival::next) collect_debts(time);
  drop_debts(time);
  for (const char* list : {"worse", "better"}) {
    for (const auto& entry : changes.at(list).items()) {
      const int variable = variable_named(entry.key());
      const Level level = entry.value().is_null() ? Level::ok : site.model().level_at(entry.value());
      told_[variable] = {level, level == site.design_level(variable)};
    }
  }
  return arrival;
}

void VariableLedger::collect_debts(Time time) {
  for (const Spell& debt : debts_) {
    const Told& told = told_[debt.variable];
    if (debt.time >= time || told.in_doubt || told.level >= debt.level ||
        (told.follows_design && debt.design >= debt.level))
      continue;
    throw Fault("{} was {} for long enough {} ms ago, but no change alert had said so by then",
                variable_names[debt.variable], name_of(debt.level), (time - debt.time) / 1ms);
  }
  drop_debts(time);
}

void VariableLedger::drop_debts(Time before) {
  std::erase_if(debts_, [before](const Spell& debt) { return debt.time < before; });
}

void VariableLedger::doubt_all() {
  for (Told& told : told_) told.in_doubt = true;
}

void VariableLedger::crashed(Time now, bool in_storm) {
  interrupt();
  sequence_.crashed(now, in_storm);
  if (in_storm) debts_.clear();
}

void VariableLedger::state_lost() {
  sequence_.state_lost();
  debts_.clear();
  doubt_all();
}

bool VariableLedger::has_told(int variable, Level level, const Site& site) const {
  const Told& told = told_[variable];
  return told.in_doubt || told.level == level ||
         (told.follows_design && site.design_level(variable) == level);
}

}  // namespace campaign
