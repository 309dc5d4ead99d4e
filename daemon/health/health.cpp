// A message goes: router -> source -> decoder -> reports -> rows in the table -> states of sensors.
#include "health/health.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "base/limits.hpp"
#include "config/subjects.hpp"
#include "health/formats/sparkplug/payload.hpp"

namespace dord {

using health::Source;

namespace {

/// Room for a few topics for each sensor, and for the other devices that a wildcard matches.
std::size_t max_topics(const LoadedConfig& loaded) {
  return 50'000 + 8 * static_cast<std::size_t>(loaded.plant->model.components());
}

/// Whether the row may be empty only because a Sparkplug birth was missed.
bool may_lack_birth(const health::SourceState& row) {
  return row.state == health::ReportedState::none &&
         (!row.heard || row.publisher != health::SourceState::none);
}

bool same_wiring(const Plant& one, const Plant& other) {
  if (!one.same_components(other)) return false;
  for (int component = 0; one.devices.size() > 0 && component < one.model.components(); ++component) {
    if (!std::ranges::equal(one.model.devices_of(component), other.model.devices_of(component))) return false;
  }
  return true;
}

}  // namespace

Health::Health(const LoadedConfig& loaded)
    : context_(std::make_unique<health::SourceContext>(health::SourceContext{
          loaded.plant, health::Table(loaded.plant->model, expected_devices(loaded.config, *loaded.plant))})),
      config_(loaded.config.sensors),
      replays_(max_topics(loaded)),
      own_topics_(loaded.config.topics()) {
  std::vector<std::string> keys = health::source_keys(loaded.config.health);
  std::set<std::string> distinct;
  for (const SourceConfig& entry : loaded.config.health) {
    const int index = static_cast<int>(sources_.size());
    Source& source = sources_.emplace_back(entry, std::move(keys[index]), index, *context_);
    by_key_.emplace(source.key(), &source);
    if (entry.format == Format::sparkplug) stateful_sources_.push_back(&source);
    const std::string filter = entry.filter();
    router_.add(filter, index);
    if (distinct.insert(filter).second) filters_.push_back(filter);
  }
}

void Health::dispatch(health::SourceMessage message) {
  if (own_topics_.owns(message.topic)) return;
  const std::vector<int>& matches = router_.match(message.topic);
  if (matches.empty()) return;
  if (message.retained) message.order = replays_.order_of(message);
  if (message.retained && replays_.survived_clearing(message)) {
    for (const int index : matches) sources_[index].receive({.topic = message.topic, .now = message.now});
  }
  if (message.order == health::Order::repeated) {
    replays_.record(message, {});
    return;
  }
  context_->diagnostics.count_message();
  message.clears = message.empty() && replays_.clears(message);
  const bool has_devices = context_->plant->devices.size() > 0;
  for (const int index : matches) {
    const Source& source = sources_[index];
    message.has_own_entry |=
        source.config().topic == message.topic || (has_devices && source.knows_name_in(message.topic));
  }
  health::Effect effect;
  for (const int index : matches) effect.add(sources_[index].receive(message));
  // Sparkplug retains nothing, and has a count of its own to show that a message was dropped.
  const bool may_be_retained = sources_[matches.front()].config().format != Format::sparkplug;
  wants_replay_ |= replays_.record(message, effect) && may_be_retained;
  if (message.retained) replay_goes_on(message.now);
  settle(message.now);
}

void Health::replay_goes_on(Time now) {
  // One source is enough for a device's "down" to follow the "up" of its sensors.
  if (sources_.size() > 1 || context_->plant->devices.size() > 0) settling_.replay_goes_on(now);
}

void Health::settle(Time now) {
  const health::Table& table = context_->table;
  if (!settling_.end_if_due(now, !table.awaits_any())) return;
  context_->diagnostics.commissioning_report(
      context_->plant->components(), table.never_heard(limits::listed_names), table.never_heard_count());
}

/// A key changes when a second entry on the same input comes, goes or is tuned, and a sensor may be moved
/// from one of them to the other. What was down must stay so.
void Health::restore_down(const KnownDown& down) {
  bool taken = false;
  const auto [first, last] = by_key_.equal_range(down.source);
  for (auto entry = first; entry != last; ++entry) taken |= entry->second->restore(down);
  if (taken) return;
  for (Source& source : sources_) {
    if (source.has_input_of(down.source)) source.restore(down);
  }
}

void Health::restore_node(KnownNode node) {
  const auto [first, last] = by_key_.equal_range(node.source);
  for (auto entry = first; entry != last; ++entry) entry->second->restore(node);
  for (auto entry = first; entry != last; ++entry) entry->second->erase_own_faults(node);
  share_node(node);
}

/// Any entry that hears the node may now speak for the sensors that its own entry has dropped.
void Health::share_node(const KnownNode& node) {
  for (const int index : router_.match(node.command_topic)) sources_[index].restore(node);
}

bool Health::same_sources(const Health& other) const {
  return same_wiring(*context_->plant, *other.context_->plant) &&
         std::equal(sources_.begin(), sources_.end(), other.sources_.begin(), other.sources_.end(),
                    [](const Source& a, const Source& b) { return a.config() == b.config(); });
}

void Health::migrate_from(Health& before, Time now) {
  listening_ = before.listening_;
  settling_ = before.settling_;
  revision_ = before.revision_ + before.context_->plant->model.components() + 1;
  context_->diagnostics = std::move(before.context_->diagnostics);
  context_->rebirths = std::move(before.context_->rebirths);
  context_->timeouts.hold_like(before.context_->timeouts);
  std::map<std::string_view, std::pair<std::vector<Source*>, std::vector<Source*>>> by_input;
  for (Source& old : before.sources_) by_input[old.input()].first.push_back(&old);
  for (Source& source : sources_) by_input[source.input()].second.push_back(&source);
  std::vector<KnownNode> nodes;
  for (const auto& [input, sources] : by_input)
    std::ranges::move(Source::migrate(sources.first, sources.second, now), std::back_inserter(nodes));
  for (const KnownNode& node : nodes) share_node(node);
  context_->diagnostics.forget_names([this](std::string_view name) {
    return std::ranges::any_of(sources_, [name](const Source& source) { return source.knows(name); });
  });
  context_->table.take_changes();
}

/// Settles again for the components that a reload has left unknown, and waits for no others.
void Health::await_newly_unknown(const Health& before) {
  const ComponentNames names = context_->plant->components();
  const health::Table& old_table = before.context_->table;
  bool any = false;
  for (int component = 0; component < names.size(); ++component) {
    const std::optional<int> old = before.context_->plant->components().find(names[component]);
    const bool was_unknown = old && old_table.own_state(*old) == SensorState::unknown;
    if (context_->table.own_state(component) == SensorState::unknown && !was_unknown) {
      any = true;
    } else if (!before.settling_.active() || (old && !old_table.awaits(*old))) {
      context_->table.stop_awaiting(component);
    }
  }
  if (any) begin_settling();
}

void Health::begin_settling() {
  settling_.begin();
  context_->diagnostics.await_commissioning_report();
}

void Health::subscribed(Time now) {
  if (!std::exchange(subscribing_, false)) return;
  listening_ = true;
  context_->timeouts.resume(now);
  for (Source& source : sources_) source.subscribed(now);
  settling_.subscribed(now, config_.settle);
  replay_goes_on(now);
  settle(now);
}

void Health::connection_lost(Time now) {
  subscribing_ = true;
  replays_.clear();
  listening_ = false;
  context_->timeouts.hold(now);
  for (Source& source : sources_) source.connection_lost();
  context_->table.await_all();
  begin_settling();
}

Time Health::next_deadline() const {
  if (!listening_) return Time::max();
  Time next = std::min(context_->timeouts.next_deadline(), settling_.deadline(!context_->table.awaits_any()));
  for (const Source* source : stateful_sources_) next = std::min(next, source->next_deadline());
  return next;
}

void Health::tick(Time now) {
  if (!listening_) return;
  while (const std::optional<int> row = context_->timeouts.take_expired(now)) {
    sources_[context_->table.row(*row).source].expire(*row);
  }
  for (Source* source : stateful_sources_) source->tick(now);
  settle(now);
}

std::optional<bool> Health::has_failed(int component) const {
  if (!is_failure(context_->table.own_state(component))) return false;
  const auto is_down = [this](int device) { return counts_as_down(device); };
  if (std::ranges::any_of(context_->plant->model.devices_of(component), is_down) && not_heard(component))
    return {};
  return true;
}

bool Health::not_heard(int component) const {
  const SensorState own = context_->table.own_state(component);
  if (own != SensorState::down) return own == SensorState::unknown;
  const auto cause = context_->table.cause(component);
  return cause && cause->row->silent;
}

std::string_view Health::remedy_for_not_heard() const {
  const auto lacks_births = [](const Source* source) {
    return !source->config().rebirth && !source->unknown_reason().empty();
  };
  return std::ranges::any_of(stateful_sources_, lacks_births)
             ? "restart the Sparkplug node, or set rebirth = true so that dord asks for its births"
             : "check the gateway, the network, the topics of [[health]] and the broker's access rules";
}

std::vector<HealthRequest> Health::take_requests(WallTime wall) {
  std::vector<HealthRequest> requests;
  for (const std::string& topic : std::exchange(context_->rebirths, {})) {
    requests.push_back({topic, health::sparkplug::rebirth_request(wall)});
  }
  return requests;
}

std::uint64_t Health::commissioning_revision() const {
  const int heard = context_->plant->model.components() - context_->table.never_heard_count();
  return revision_ + context_->diagnostics.revision() + heard;
}

std::string Health::why(int component) const {
  if (state(component) == SensorState::up) return {};
  const health::Table& table = context_->table;
  if (table.own_state(component) == SensorState::down && !not_heard(component)) return own_reason(component);
  // A device explains the silence of what is behind it, so the outermost that is not up is named.
  const cogirth::Model& model = context_->plant->model;
  std::optional<int> outermost;
  for (const int device : model.devices_of(component)) {
    if (table.own_state(device) != state(component)) continue;
    if (!outermost || model.devices_of(device).size() < model.devices_of(*outermost).size())
      outermost = device;
  }
  if (!outermost) return own_reason(component);
  return fmt::format("its device {}: {}", context_->plant->components()[*outermost], own_reason(*outermost));
}

std::string Health::own_reason(int component) const {
  const auto cause = context_->table.cause(component);
  std::string reason = cause ? sources_[cause->row->source].explain(*cause->row) : "never heard from";
  if (cause && cause->as_parent) return "its parent: " + reason;
  if (cause && !may_lack_birth(*cause->row)) return reason;
  for (const Source* source : stateful_sources_) {
    if (const std::string unknown_reason = source->unknown_reason(); !unknown_reason.empty())
      return reason.append("; ").append(unknown_reason);
  }
  return reason;
}

std::vector<KnownDown> Health::known_down() const {
  std::vector<KnownDown> downs;
  for (const Source& source : sources_) source.list_downs(downs);
  return downs;
}

std::vector<KnownNode> Health::known_nodes() const {
  std::vector<KnownNode> nodes;
  for (const Source* source : stateful_sources_) source->list_nodes(nodes);
  return nodes;
}

void Health::restore(const std::vector<KnownDown>& downs, const std::vector<KnownNode>& nodes) {
  for (const KnownDown& down : downs) restore_down(down);
  for (const KnownNode& node : nodes) restore_node(node);
}

bool Health::reload(const LoadedConfig& loaded, Time now) {
  Health next(loaded);
  const bool changed = !next.same_sources(*this);
  next.subscribing_ = changed || subscribing_;
  next.wants_replay_ = wants_replay_;
  next.replays_.take_over(std::move(replays_), changed);
  next.migrate_from(*this, now);
  next.await_newly_unknown(*this);
  *this = std::move(next);
  return changed;
}

}  // namespace dord
