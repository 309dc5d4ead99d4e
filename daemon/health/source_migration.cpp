// How a source's rows outlive a restart or a reload. They go by name, since indices may change.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "health/source.hpp"

namespace dord::health {
namespace {

std::string decoding_key(const SourceConfig& source) {
  const auto timeout =
      std::chrono::duration_cast<std::chrono::milliseconds>(source.timeout.value_or(Duration()));
  std::string text = fmt::format("\n{}\n{}", timeout.count(), source.doubtful_is_up);
  for (const auto* words : {&source.up, &source.down}) {
    text += '\n';
    for (const std::string& word : words->value_or(std::vector<std::string>()))
      text.append(word).append(1, '\t');
  }
  if (source.absent_is_unchanged) text += "\nabsent";
  if (source.must_change) text += "\nmust_change";
  if (!source.trust_retained) text += "\ntrust_retained";
  return text;
}

bool decode_alike(const SourceConfig& one, const SourceConfig& other) {
  return decoding_key(one) == decoding_key(other);
}

bool words_alike(const SourceConfig& one, const SourceConfig& other) {
  return one.up == other.up && one.down == other.down;
}

bool list_alike(const SourceConfig& one, const SourceConfig& other) {
  return one.sensors == other.sensors && one.parent_of == other.parent_of && one.names == other.names;
}

/// An entry without lists speaks for every sensor that its messages name.
bool lists_overlap(const SourceConfig& one, const SourceConfig& other) {
  const auto has_no_list = [](const SourceConfig& entry) {
    return entry.sensors.empty() && entry.parent_of.empty();
  };
  const auto share = [](const auto& these, const auto& those) {
    return std::ranges::find_first_of(these, those) != these.end();
  };
  return has_no_list(one) || has_no_list(other) || share(one.sensors, other.sensors) ||
         share(one.parent_of, other.parent_of);
}

/// For each of `before`, the one of `after` that is most likely the same entry, edited or not, or else null.
std::vector<Source*> successors_of(std::span<Source* const> before, std::span<Source* const> after) {
  std::vector<Source*> successors(before.size());
  std::vector<Source*> unpaired(after.begin(), after.end());
  const auto pair_if = [&](const auto& is_match) {
    for (std::size_t old = 0; old < before.size(); ++old) {
      if (successors[old] != nullptr) continue;
      const auto found = std::ranges::find_if(
          unpaired, [&](const Source* source) { return is_match(before[old]->config(), source->config()); });
      if (found == unpaired.end()) continue;
      successors[old] = *found;
      unpaired.erase(found);
    }
  };
  pair_if(
      [](const auto& one, const auto& other) { return list_alike(one, other) && decode_alike(one, other); });
  pair_if(list_alike);
  pair_if([](const auto& one, const auto& other) {
    return lists_overlap(one, other) && decode_alike(one, other);
  });
  pair_if(lists_overlap);
  pair_if(decode_alike);
  if (unpaired.size() == 1 && std::ranges::count(successors, nullptr) == 1)
    pair_if([](const auto&, const auto&) { return true; });
  return successors;
}

}  // namespace

// Keys are stored, so a setting that an earlier release lacked adds to them only where it is used.
std::string input_key(const SourceConfig& source) {
  std::string text = fmt::format("{}\n{}\n{}", name_of(source.format), source.topic, source.pointer);
  if (source.each) text += "\neach " + *source.each;
  if (source.name_pointer) text += "\nname_pointer " + *source.name_pointer;
  return text;
}

/// Tuning a timeout or a list of words should keep health, so these count only to tell entries apart.
std::vector<std::string> source_keys(const std::vector<SourceConfig>& sources) {
  std::map<std::string, std::set<std::string>> readings;
  for (const SourceConfig& source : sources) readings[input_key(source)].insert(decoding_key(source));
  std::vector<std::string> keys;
  for (const SourceConfig& source : sources) {
    std::string& key = keys.emplace_back(input_key(source));
    if (readings[key].size() > 1) key += decoding_key(source);
  }
  return keys;
}

void Source::list_downs(std::vector<KnownDown>& downs) const {
  for (const int id : rows_) {
    const SourceState& row = context_.table.row(id);
    if (row.state < ReportedState::unknown) continue;
    downs.push_back({key_, std::string(name_in(row)), row.silent, row.state == ReportedState::unknown,
                     std::string(publisher_of(row))});
  }
}

bool Source::restore(const KnownDown& down) {
  const std::optional<int> id =
      down.silent && !config_.timeout ? std::nullopt : row_named(down.name, down.publisher);
  if (!id) return false;
  SourceState& row = context_.table.row(*id);
  if (row.state == ReportedState::down) return true;
  if (down.unknown) {
    context_.table.set(*id, ReportedState::unknown, "was unknown when the daemon last ran");
  } else {
    context_.table.set(*id, ReportedState::down, down.silent ? silence : "was down when the daemon last ran");
    row.silent = down.silent;
  }
  row.reported_bad = !row.silent;
  return true;
}

void Source::restore(KnownNode node) {
  // Under another topic, the death may have been that of a single device.
  node.dead &= has_input_of(node.source);
  erase_foreign_faults(node);
  decoder_->restore(node);
}

void Source::erase_own_faults(KnownNode& node) const {
  std::erase_if(node.faults, [this](const KnownFault& fault) { return knows(fault.sensor); });
}

void Source::erase_foreign_faults(KnownNode& node) const {
  std::erase_if(node.faults, [this](const KnownFault& fault) { return !knows(fault.sensor); });
}

void Source::list_nodes(std::vector<KnownNode>& nodes) const {
  for (KnownNode& node : decoder_->known_nodes()) {
    node.source = key_;
    // The decoder may still hold faults of a sensor that has been moved away, and repaired since.
    erase_foreign_faults(node);
    nodes.push_back(std::move(node));
  }
}

std::vector<KnownNode> Source::migrate(std::span<Source* const> before, std::span<Source* const> after,
                                       Time now) {
  const std::vector<Source*> successors = successors_of(before, after);
  std::map<const Source*, const Source*> predecessors;
  std::vector<KnownNode> nodes;
  std::vector<std::vector<int>> left_over;
  for (std::size_t old = 0; old < before.size(); ++old) {
    Source* const successor = successors[old];
    const std::size_t first = nodes.size();
    before[old]->list_nodes(nodes);
    left_over.push_back(successor != nullptr ? successor->succeed(*before[old], now) : before[old]->rows_);
    if (successor == nullptr) continue;
    predecessors[successor] = before[old];
    for (KnownNode& node : std::span(nodes).subspan(first)) successor->erase_own_faults(node);
  }
  for (std::size_t old = 0; old < before.size(); ++old) {
    for (Source* source : after) {
      const auto found = predecessors.find(source);
      for (const int old_id : left_over[old]) {
        // The row on the lists has no name, so it would fit an entry that goes on with other sensors too.
        const bool is_unrelated = old_id == before[old]->list_row_ && found != predecessors.end() &&
                                  !lists_overlap(before[old]->config_, source->config_);
        if (!is_unrelated) source->adopt_row(*before[old], old_id, now);
      }
      if (found != predecessors.end()) source->adopt_reading(*found->second, *before[old], now);
    }
  }
  return nodes;
}

/// An entry that has taken over the words of `other` would have read the last message as that one did.
void Source::adopt_reading(const Source& predecessor, const Source& other, Time now) {
  if (!other.list_row_ || other.context_.table.row(*other.list_row_).silent) return;
  if (words_alike(config_, other.config_) && !words_alike(config_, predecessor.config_))
    adopt_row(other, *other.list_row_, now);
}

std::vector<int> Source::succeed(Source& before, Time now) {
  decoder_ = std::move(before.decoder_);
  std::vector<int> left_over;
  for (const int old_id : before.rows_) {
    const SourceState& old = before.context_.table.row(old_id);
    const std::optional<int> id = old.silent && !config_.timeout
                                      ? std::nullopt
                                      : row_named(before.name_in(old), before.publisher_of(old));
    if (id) {
      carry_row(*id, before, old);
      carry_timer(*id, before, old_id, now);
    }
    if (!id || (before.context_.timeouts.running(old_id) && !config_.timeout)) left_over.push_back(old_id);
  }
  return left_over;
}

/// The sensor may have been moved here. Its bad news and its timer go with it, and its good news only if this
/// source would have heard the same.
void Source::adopt_row(const Source& before, int old_id, Time now) {
  const SourceState& old = before.context_.table.row(old_id);
  if (old.silent && !config_.timeout) return;
  const std::optional<int> id = row_named(before.name_in(old), before.publisher_of(old));
  if (!id) return;
  const SourceState& row = context_.table.row(*id);
  if (old.state >= ReportedState::unknown) {
    if (old.state > row.state) carry_row(*id, before, old);
  } else if (old.is_up() && row.state == ReportedState::none && config_.format == Format::sparkplug) {
    // Without the birth behind it, no death could take it back, and another source would keep the sensor up.
    context_.table.set(*id, ReportedState::unknown, "no Sparkplug birth has been seen since the reload");
  } else if (!row.heard && row.state == ReportedState::none && decode_alike(config_, before.config_)) {
    carry_row(*id, before, old);
  }
  carry_timer(*id, before, old_id, now);
}

/// What `decoding_key` adds begins with a number, and a further setting of the input with a word.
bool Source::has_input_of(std::string_view key) const {
  if (!key.starts_with(input_)) return false;
  const std::string_view rest = key.substr(input_.size());
  return rest.empty() || (rest.size() > 1 && rest[0] == '\n' && rest[1] >= '0' && rest[1] <= '9');
}

void Source::carry_row(int id, const Source& before, const SourceState& old) {
  const bool known = old.is_up() || old.state == ReportedState::down;
  ReportedState state = old.state;
  const char* reason = old.reason;
  // The setting `doubtful` may have changed. A "down" from an earlier connection stands even so.
  if (known && old.doubtful && old.answered && old.is_up() != config_.doubtful_is_up) {
    state = old.is_up() ? ReportedState::down : old.live ? ReportedState::up : ReportedState::replayed_up;
  }
  if (state == ReportedState::replayed_up && !trusts_replays()) {
    state = ReportedState::none;
    reason = "only a retained message, of unknown age, was heard";
  }
  context_.table.set(id, state, reason);
  SourceState& row = context_.table.row(id);
  set_topic(row, old.topic);
  row.value = old.value;
  row.replayed_value = old.replayed_value;
  row.silent = old.silent;
  row.reported_bad = old.reported_bad || (state == ReportedState::down && !old.silent);
  row.doubtful = old.doubtful;
  // If the lists `up` and `down` have changed, the replay of a retained message may mean something new.
  row.live = old.live && words_alike(config_, before.config_);
  if (old.heard) context_.table.mark_heard(id);
  if (old.answered && known) context_.table.mark_answered(id);
}

void Source::carry_timer(int id, const Source& before, int old_id, Time now) {
  const SourceState& row = context_.table.row(id);
  if (row.state == ReportedState::down) return context_.timeouts.stop(id);
  if (!config_.timeout || context_.timeouts.running(id)) return;
  if (before.context_.timeouts.running(old_id)) {
    context_.timeouts.carry(id, *config_.timeout, before.context_.timeouts, old_id);
  } else if (row.is_up()) {
    start_timer_if_idle(id, now);
  }
}

std::optional<int> Source::row_named(std::string_view name, std::string_view publisher) {
  if (name.empty()) return list_row_;
  const std::optional<Subject> subject = subject_named(name);
  if (!subject) return {};
  return row_for(*subject, publisher);
}

}  // namespace dord::health
