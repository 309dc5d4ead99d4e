// How a source's claims outlive a restart or a reload. They go by name, since indices may change.
#include <utility>

#include "health/source.hpp"

namespace dord::health {

void Source::list_downs(std::vector<KnownDown>& downs) const {
  for (const int id : claims_) {
    const Claim& claim = books_.table.claim(id);
    if (claim.state == SensorState::down) downs.push_back({key_, std::string(name_in(claim)), claim.silent});
  }
}

void Source::restore(const KnownDown& down) {
  if (down.silent && !config_.timeout) return;
  if (const std::optional<int> id = claim_named(down.name)) {
    set(*id, SensorState::down, down.silent ? silence : "was down when the daemon last ran", 0);
    books_.table.claim(*id).silent = down.silent;
  }
}

void Source::succeed(Source& before, Time now) {
  const bool inherits = before.decoder_ && !std::exchange(has_inherited_, true);
  if (inherits) decoder_ = std::move(before.decoder_);
  // Without the births behind an "up", no death could take it back.
  const bool only_downs = !inherits && config_.format == Format::sparkplug;
  for (const int old_id : before.claims_) {
    const Claim& old = before.books_.table.claim(old_id);
    if ((only_downs && old.state != SensorState::down) || (old.silent && !config_.timeout)) continue;
    if (const std::optional<int> id = claim_named(before.name_in(old))) {
      carry_claim(*id, before, old);
      carry_timer(*id, before, old_id, now);
    }
  }
}

void Source::carry_claim(int id, const Source& before, const Claim& old) {
  const bool known = old.state != SensorState::unknown;
  // The setting `doubtful` may have changed. A "down" from an earlier connection stands even so.
  const SensorState doubtful = config_.doubtful_is_up ? SensorState::up : SensorState::down;
  set(id, known && old.doubtful && old.answered ? doubtful : old.state, old.reason, old.topic);
  Claim& claim = books_.table.claim(id);
  claim.silent = old.silent;
  claim.doubtful = old.doubtful;
  // With other words, the replay of a retained message may mean something new.
  claim.live = old.live && config_.up == before.config_.up && config_.down == before.config_.down;
  if (old.heard) books_.table.mark_heard(id);
  if (old.answered && known) books_.table.mark_answered(id);
}

void Source::carry_timer(int id, const Source& before, int old_id, Time now) {
  const SensorState state = books_.table.claim(id).state;
  if (!config_.timeout || state == SensorState::down || books_.timeouts.running(id)) return;
  if (before.books_.timeouts.running(old_id)) {
    books_.timeouts.carry(id, *config_.timeout, before.books_.timeouts, old_id);
  } else if (state == SensorState::up) {
    start_timer_if_idle(id, now);
  }
}

std::optional<int> Source::claim_named(std::string_view name) {
  if (name.empty()) return list_claim_;
  const std::optional<Subject> subject = subject_named(name);
  if (!subject) return {};
  return claim_on(*subject);
}

}  // namespace dord::health
