// Sparkplug B as a passive host sees it: hands each message to its node, and asks nodes for births.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/limits.hpp"
#include "base/rate_limit.hpp"
#include "base/text.hpp"
#include "health/formats/sparkplug/node.hpp"
#include "mqtt/topics.hpp"

namespace dord::health {
namespace {

using sparkplug::Node;
using sparkplug::Payload;

constexpr std::size_t bytes_per_node = 400;

/// Timers are served by a walk over all nodes, no more often than this.
constexpr Duration between_walks = std::chrono::milliseconds(250);

/// spBv1.0/GROUP/TYPE/NODE[/DEVICE]
struct Address {
  /// The topic of commands to the node, which also identifies it.
  std::string node;
  std::string_view type;
  std::string_view device;
};

std::optional<Address> address_of(std::string_view topic) {
  const std::vector<std::string_view> levels = mqtt::levels_of(topic);
  const auto space = std::ranges::find(levels, mqtt::sparkplug_level);
  const std::ptrdiff_t count = levels.end() - space;
  if (count != 4 && count != 5) return {};
  const std::string_view type = space[2];
  std::string node(topic.substr(0, type.data() - topic.data()));
  return Address{std::move(node.append("NCMD/").append(space[3])), type, count == 5 ? space[4] : ""};
}

/// Commands, and the STATE of hosts, are no evidence of health.
bool bears_on_health(const Address& address) {
  const std::string_view type = address.type;
  if (!type.starts_with(address.device.empty() ? 'N' : 'D')) return false;
  return type.substr(1) == "BIRTH" || type.substr(1) == "DATA" || type.substr(1) == "DEATH";
}

/// GROUP/NODE
std::string id_of_node(std::string_view command_topic) {
  const std::vector<std::string_view> levels = mqtt::levels_of(command_topic);
  return fmt::format("{}/{}", levels.end()[-3], levels.back());
}

class Sparkplug final : public Decoder {
 public:
  explicit Sparkplug(std::string_view only_device) : only_device_(only_device) {}

  void decode(const SourceMessage& message, ReportSink& sink) override {
    const std::optional<Address> address = address_of(message.topic);
    if (!address || !bears_on_health(*address)) return;
    Entry& entry = node_at(address->node);
    Node& node = entry.second;
    // A replay is older than what the node has said since its birth, unless it is a death that was dropped.
    const bool missed_death = address->type.ends_with("DEATH") && message.order != Order::older;
    if (message.retained && node.in_sync() && !missed_death) return;

    bytes_ -= node.bytes();
    dead_nodes_ -= node.dead();
    hand_over(*address, message, node, sink);
    bytes_ += node.bytes();
    dead_nodes_ += node.dead();

    is_parent_ = !sink.config().parent_of.empty();
    if (is_parent_ && (dead_nodes_ > 0 || !message.retained)) {
      sink.report_topic(dead_nodes_ > 0 ? HealthReport{Quality::down, "a Sparkplug node has died"} : is_up);
    }
    log_desync(entry, sink);
    serve(entry, message.now, sink);
    keep_within_memory(sink);
  }

  void subscribed(Time now, ReportSink& sink) override {
    // A node that reports only changes may stay silent for hours, so ask one that the topic names.
    const std::optional<Address> named = address_of(sink.config().filter());
    if (named && named->node.find('+') == std::string::npos) {
      Node& node = node_at(named->node).second;
      node.needs_birth |= !node.in_sync();
    }
    // Nodes that were in sync until now have seen a reload, and their births may hold more of use.
    for (auto& [topic, node] : nodes_) {
      if (!reloaded_ || !node.in_sync()) continue;
      node.needs_birth = true;
      node.may_ask_at = Time::min();
    }
    reloaded_ = true;
    walk(now, sink);
  }

  void connection_lost() override {
    for (Entry& entry : nodes_) entry.second.connection_lost();
    reloaded_ = false;
  }

  Time next_deadline() const override { return std::max(due_, walked_ + between_walks); }

  void tick(Time now, ReportSink& sink) override {
    if (now >= next_deadline()) walk(now, sink);
  }

  std::vector<KnownNode> known_nodes() const override {
    std::vector<KnownNode> known;
    for (const auto& [topic, node] : nodes_) {
      if (node.has_sensors() || node.restored || (is_parent_ && node.dead())) {
        known.push_back({.command_topic = topic, .dead = node.dead(), .faults = node.faults()});
      }
    }
    return known;
  }

  void restore(const KnownNode& known) override {
    if (!address_of(known.command_topic)) return;
    const bool is_new = !nodes_.contains(known.command_topic);
    Node& node = node_at(known.command_topic).second;
    // Several entries may have known the node, and only one of them its death.
    if (is_new || (known.dead && node.restored && !node.dead())) {
      node.restore(known.dead);
      dead_nodes_ += node.dead();
      if (!known.dead) last_unsynced_ = known.command_topic;
    }
    bytes_ -= node.bytes();
    for (const KnownFault& fault : known.faults) {
      if (only_device_.empty() || fault.device == only_device_) node.restore_fault(fault);
    }
    bytes_ += node.bytes();
  }

  std::string unknown_reason() const override {
    const auto found = nodes_.find(last_unsynced_);
    if (found == nodes_.end() || found->second.in_sync()) return {};
    return fmt::format("the node {} may speak for it, but {}", quote(found->second.id()),
                       found->second.desync_reason());
  }

 private:
  using Nodes = std::map<std::string, Node>;
  using Entry = Nodes::value_type;

  static std::size_t bytes_of(const Entry& entry) {
    return bytes_per_node + entry.first.size() + entry.second.id().size() + entry.second.bytes();
  }

  Entry& node_at(const std::string& key) {
    if (const auto found = nodes_.find(key); found != nodes_.end()) return *found;
    Entry& entry = *nodes_.emplace(key, Node(id_of_node(key))).first;
    bytes_ += bytes_of(entry);
    return entry;
  }

  void hand_over(const Address& address, const SourceMessage& message, Node& node, ReportSink& sink) const {
    std::string inflated;
    std::string why = "it is empty";
    const std::optional<Payload> payload =
        message.payload.empty() ? std::nullopt : sparkplug::read_payload(message.payload, inflated, why);
    if (!payload && !message.empty()) sink.report_unreadable(why);
    // The topic alone tells of a death, whatever the payload.
    if (address.type == "NDEATH")
      return node.death(payload ? payload->bd_seq : std::nullopt, message.retained, sink);

    const std::size_t digest = hash_of(message.payload);
    if (!payload) {
      node.lose_sync("a Sparkplug message was unreadable, and no birth has followed", sink);
    } else if (address.type == "NBIRTH") {
      node.birth(*payload, digest, message.retained, message.now);
    } else if (!message.retained && !node.count(*payload, digest, sink)) {
      return;
    }
    if (!only_device_.empty() && address.device != only_device_) return;

    if (address.type == "DDEATH") {
      node.device_death(address.device, sink);
      node.only_device_dead = !only_device_.empty();
    } else if (payload && address.type.ends_with("BIRTH")) {
      node.device_birth(address.device, *payload, message.retained, sink);
      node.only_device_dead &= message.retained;
    } else if (payload) {
      node.only_device_dead &= !node.device_data(address.device, *payload, message.retained, sink);
    }
  }

  void log_desync(Entry& entry, ReportSink& sink) {
    Node& node = entry.second;
    const char* const desync_reason = node.needs_birth ? node.desync_reason() : nullptr;
    if (desync_reason) last_unsynced_ = entry.first;
    if (std::exchange(node.logged_desync_reason, desync_reason) == desync_reason || !desync_reason) return;
    sink.warn(
        fmt::format("the Sparkplug node {}: {}, so its sensors are unknown until it sends them by name; {}",
                    quote(node.id()), desync_reason,
                    sink.config().rebirth ? "asking for a rebirth"
                                          : "set rebirth = true to ask for one, or restart the node"));
  }

  /// Does what is due for one node, and notes when more will be.
  void serve(Entry& entry, Time now, ReportSink& sink) {
    Node& node = entry.second;
    if (now >= node.births_due()) node.end_wait_for_births(sink);
    due_ = std::min(due_, node.births_due());
    if (!node.needs_birth || !sink.config().rebirth) return;
    if (now >= node.may_ask_at) {
      if (all_requests_.admit(now)) sink.request_rebirth(entry.first);
      node.may_ask_at = now + sink.config().rebirth_interval;
    }
    due_ = std::min(due_, node.may_ask_at);
  }

  void walk(Time now, ReportSink& sink) {
    due_ = Time::max();
    walked_ = now;
    for (Entry& entry : nodes_) serve(entry, now, sink);
  }

  template <class Test>
  void forget_nodes(Test test) {
    std::erase_if(nodes_, [&](const Entry& entry) {
      if (!test(entry.second)) return false;
      bytes_ -= bytes_of(entry);
      dead_nodes_ -= entry.second.dead();
      return true;
    });
  }

  /// Forgetting a node is safe once no sensor is up on its report alone, since each "down" stands.
  /// At least a quarter of the room is freed, so the walk is paid for by the messages that filled it.
  void keep_within_memory(ReportSink& sink) {
    // The cap keeps the product within 32 bits.
    const std::size_t sensors = std::min(sink.sensors_in_model(), 500'000);
    const std::size_t room = limits::sparkplug_bytes + limits::sparkplug_bytes_per_sensor * sensors;
    if (bytes_ <= room) return;
    forget_nodes([](const Node& node) { return !node.has_sensors(); });
    if (bytes_ <= room / 4 * 3) return;
    sink.warn("Sparkplug nodes describe more than can be kept, so all are forgotten; narrow the topic");
    for (Entry& entry : nodes_) entry.second.lose_sync("its Sparkplug birth could not be kept", sink);
    forget_nodes([](const Node&) { return true; });
  }

  std::string only_device_;
  Nodes nodes_;
  std::size_t bytes_ = 0;
  int dead_nodes_ = 0;
  bool is_parent_ = false;
  /// The last node that was heard while out of sync.
  std::string last_unsynced_;
  /// Whether another call of `subscribed` would be for a reload.
  bool reloaded_ = false;
  Time due_ = Time::max();
  Time walked_ = Time::min();
  /// Limits the requests to all nodes together. The interval of each node does not, if new nodes keep
  /// appearing.
  RateLimiter all_requests_{1000, std::chrono::milliseconds(100)};
};

}  // namespace

std::unique_ptr<Decoder> sparkplug_decoder(const SourceConfig& source) {
  return std::make_unique<Sparkplug>(mqtt::sparkplug_device(source.topic));
}

}  // namespace dord::health
