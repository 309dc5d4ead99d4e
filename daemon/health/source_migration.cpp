// How a source's rows outlive a restart or a reload. They go by name, since indices may change.
#include <fmt/core.h>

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

/// The ways of decoding that some of `sources` has, and none of `others`.
std::set<std::string> decodings_only_in(std::span<Source* const> sources, std::span<Source* const> others) {
  std::set<std::string> decodings;
  for (const Source* source : sources) decodings.insert(decoding_key(source->config()));
  for (const Source* other : others) decodings.erase(decoding_key(other->config()));
  return decodings;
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

bool Source::restore(const KnownNode& node) {
  decoder_->restore(node);
  return true;
}

void Source::list_nodes(std::vector<KnownNode>& nodes) const {
  for (KnownNode& node : decoder_->known_nodes()) {
    node.source = key_;
    nodes.push_back(std::move(node));
  }
}

void Source::migrate(std::span<Source* const> before, std::span<Source* const> after, Time now) {
  // If one way of decoding has gone and one has come, an entry has been tuned.
  const std::set<std::string> gone = decodings_only_in(before, after);
  const std::set<std::string> added = decodings_only_in(after, before);
  for (Source* source : after) {
    const std::string decoding = decoding_key(source->config_);
    const bool is_tuned = gone.size() == 1 && added.size() == 1 && added.contains(decoding);
    source->inherit(before, is_tuned ? *gone.begin() : decoding, now);
  }
}

/// The sources with that `decoding` are this one's former self. A sensor that they did not speak for may have
/// been moved here from another entry, whose bad news and timer must go with it.
void Source::inherit(std::span<Source* const> before, const std::string& decoding, Time now) {
  std::set<int> settled;
  std::vector<const Source*> others;
  bool has_decoder = false;
  for (Source* old : before) {
    if (decoding_key(old->config_) != decoding) {
      others.push_back(old);
      continue;
    }
    const bool takes_decoder = old->decoder_ && !std::exchange(has_decoder, true);
    if (takes_decoder) decoder_ = std::move(old->decoder_);
    // Without the births behind an "up", no death could take it back.
    const bool only_bad_news = !takes_decoder && config_.format == Format::sparkplug;
    for (const int id : carry_rows(*old, only_bad_news, {}, now)) settled.insert(id);
  }
  for (const Source* other : others) carry_rows(*other, true, settled, now);
}

/// What `decoding_key` adds begins with a number, and a further setting of the input with a word.
bool Source::has_input_of(std::string_view key) const {
  if (!key.starts_with(input_)) return false;
  const std::string_view rest = key.substr(input_.size());
  return rest.empty() || (rest.size() > 1 && rest[0] == '\n' && rest[1] >= '0' && rest[1] <= '9');
}

std::vector<int> Source::carry_rows(const Source& before, bool only_bad_news, const std::set<int>& settled,
                                    Time now) {
  std::vector<int> carried;
  for (const int old_id : before.rows_) {
    const SourceState& old = before.context_.table.row(old_id);
    const bool is_bad = old.state >= ReportedState::unknown;
    const bool is_timed = config_.timeout && before.context_.timeouts.running(old_id);
    if ((only_bad_news && !is_bad && !is_timed) || (old.silent && !config_.timeout)) continue;
    const std::optional<int> id = row_named(before.name_in(old), before.publisher_of(old));
    if (!id || settled.contains(*id)) continue;
    if (!only_bad_news || (is_bad && old.state > context_.table.row(*id).state)) carry_row(*id, before, old);
    carry_timer(*id, before, old_id, now);
    carried.push_back(*id);
  }
  return carried;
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
  row.live = old.live && config_.up == before.config_.up && config_.down == before.config_.down;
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
