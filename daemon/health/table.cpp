#include "health/table.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace dord::health {
namespace {

constexpr int end_of_chain = -1;

}  // namespace

Table::Table(int sensors)
    : first_link_(sensors, end_of_chain),
      states_(sensors),
      marks_(sensors),
      counts_{.total = sensors, .unknown = sensors},
      never_heard_(sensors),
      awaited_(sensors) {}

int Table::add_claim(int source, int sensor, int alias) {
  const int id = static_cast<int>(claims_.size());
  claims_.push_back({.source = source, .sensor = sensor, .alias = alias});
  link(sensor, id, false);
  return id;
}

int Table::add_claim(int source, const std::vector<int>& own, const std::vector<int>& children) {
  const int id = static_cast<int>(claims_.size());
  claims_.push_back({.source = source});
  if (std::cmp_greater_equal(source, lists_.size())) lists_.resize(source + 1);
  lists_[source] = {own, children};
  for (const int sensor : own) link(sensor, id, false);
  for (const int sensor : children) link(sensor, id, true);
  return id;
}

std::optional<int> Table::find_claim(int source, int sensor, int alias) const {
  for (int at = first_link_[sensor]; at != end_of_chain; at = links_[at].next) {
    const Claim& claim = claims_[links_[at].claim];
    if (claim.source == source && claim.sensor == sensor && claim.alias == alias) return links_[at].claim;
  }
  return {};
}

template <class Visit>
void Table::for_each_sensor(const Claim& claim, bool with_children, Visit visit) {
  if (claim.sensor != Claim::none) return visit(claim.sensor);
  for (const int sensor : lists_[claim.source].own) visit(sensor);
  if (!with_children) return;
  for (const int sensor : lists_[claim.source].children) visit(sensor);
}

void Table::set(int id, SensorState state, const char* reason) {
  Claim& claim = claims_[id];
  claim.reason = reason;
  if (std::exchange(claim.state, state) == state) return;
  for_each_sensor(claim, true, [this](int sensor) { update(sensor); });
}

void Table::mark_heard(int id) {
  if (std::exchange(claims_[id].heard, true)) return;
  for_each_sensor(claims_[id], false, [this](int sensor) {
    never_heard_ -= !marks_[sensor].heard;
    marks_[sensor].heard = true;
  });
}

void Table::mark_answered(int id) {
  Claim& claim = claims_[id];
  const bool down = claim.state == SensorState::down;
  if (down ? claim.answered_down : claim.answered) return;
  claim.answered = true;
  claim.answered_down |= down;
  for_each_sensor(claim, down, [this](int sensor) { stop_awaiting(sensor); });
}

void Table::stop_awaiting(int sensor) {
  awaited_ -= !marks_[sensor].answered;
  marks_[sensor].answered = true;
}

void Table::await_all() {
  for (Claim& claim : claims_) claim.answered = claim.answered_down = false;
  for (Marks& marks : marks_) marks.answered = false;
  awaited_ = counts_.total;
}

std::vector<int> Table::take_changes() {
  std::vector<int> changes = std::exchange(changed_, {});
  std::erase_if(changes, [this](int sensor) {
    Marks& marks = marks_[sensor];
    const bool same = marks.reported == states_[sensor];
    marks.reported = states_[sensor];
    marks.changed = false;
    return same;
  });
  return changes;
}

std::vector<int> Table::sensors_in(SensorState state, std::size_t most) const {
  const int count = state == SensorState::up     ? counts_.up
                    : state == SensorState::down ? counts_.down
                                                 : counts_.unknown;
  std::vector<int> sensors(std::min<std::size_t>(most, count));
  // This is on the way to every status, and memchr is many times faster than a loop.
  const SensorState* from = states_.data();
  const SensorState* const end = from + states_.size();
  for (int& sensor : sensors) {
    from = static_cast<const SensorState*>(std::memchr(from, static_cast<int>(state), end - from));
    sensor = static_cast<int>(from++ - states_.data());
  }
  return sensors;
}

std::vector<int> Table::never_heard(std::size_t most) const {
  std::vector<int> sensors;
  for (int sensor = 0; sensors.size() < std::min<std::size_t>(most, never_heard_); ++sensor) {
    if (!marks_[sensor].heard) sensors.push_back(sensor);
  }
  return sensors;
}

std::optional<Table::Cause> Table::cause(int sensor) const {
  std::optional<Cause> best;
  int best_rank = 0;
  for (int at = first_link_[sensor]; at != end_of_chain; at = links_[at].next) {
    const Link& link = links_[at];
    const Claim& claim = claims_[link.claim];
    // A sensor's own fault says more than its parent's, and a parent that is not down explains nothing.
    const int rank = claim.state == SensorState::down ? 4 - link.as_parent
                     : link.as_parent                 ? 0
                                                      : 1 + claim.heard;
    if (rank <= best_rank) continue;
    best = {&claim, link.as_parent};
    best_rank = rank;
  }
  return best;
}

void Table::link(int sensor, int claim, bool as_parent) {
  links_.push_back({claim, first_link_[sensor], as_parent});
  first_link_[sensor] = static_cast<int>(links_.size()) - 1;
}

/// Down when any source says so, up when one says so and none says down, and otherwise unknown.
void Table::update(int sensor) {
  SensorState state = SensorState::unknown;
  for (int at = first_link_[sensor]; at != end_of_chain && state != SensorState::down; at = links_[at].next) {
    const SensorState said = claims_[links_[at].claim].state;
    if (said == SensorState::down || (said == SensorState::up && !links_[at].as_parent)) state = said;
  }
  if (state == states_[sensor]) return;
  --count_of(states_[sensor]);
  ++count_of(state);
  states_[sensor] = state;
  if (!marks_[sensor].changed) changed_.push_back(sensor);
  marks_[sensor].changed = true;
}

int& Table::count_of(SensorState state) {
  return state == SensorState::up ? counts_.up : state == SensorState::down ? counts_.down : counts_.unknown;
}

}  // namespace dord::health
