#include "campaign/simulation/broker.hpp"

#include <algorithm>
#include <deque>
#include <set>

namespace campaign {

namespace mqtt = dord::mqtt;

namespace {

constexpr int not_authorized = 0x87;
constexpr std::string_view own_root = "dor/plant/";

bool matches(std::string_view filter, std::string_view topic) {
  while (filter != "#") {
    const std::size_t filter_end = filter.find('/');
    const std::size_t topic_end = topic.find('/');
    const std::string_view level = filter.substr(0, filter_end);
    if (level != "+" && level != topic.substr(0, topic_end)) return false;
    if (filter_end == std::string_view::npos) return topic_end == std::string_view::npos;
    if (topic_end == std::string_view::npos) return filter.substr(filter_end) == "/#";
    filter.remove_prefix(filter_end + 1);
    topic.remove_prefix(topic_end + 1);
  }
  return true;
}

}  // namespace

/// From the broker to the daemon.
struct Broker::Packet {
  enum class Kind { connack, publish, puback, suback, end };

  Kind kind;
  int id = 0;
  std::vector<int> codes;
  MessagePtr message;
  bool replayed = false;
  Time sent_at;
};

struct Broker::Link {
  Time arrival(Time sent_at) const { return std::max(sent_at + latency, stalled_until); }

  Duration latency;
  Duration max_silence;
  std::deque<Packet> to_daemon;
  /// When each packet was sent, and what the broker does with it.
  std::deque<std::pair<Time, std::function<void()>>> to_broker;
  std::set<std::string> filters;

  bool open = true;
  bool accepted = false;
  bool leaving = false;
  bool has_will = true;
  Time stalled_until;
  /// Until then the daemon may have left out a status, for a newer one.
  Time congested_until;
  /// Since when its status has been refused while `availability` said `online`.
  Time misleading_since = Time::max();
  bool online = false;
};

class Broker::Connection final : public mqtt::Connection {
 public:
  Connection(Broker& broker, int keepalive_s) : broker_(broker), agenda_(broker.agenda_) {
    link_->latency = agenda_.random.between(1ms, 20ms);
    link_->max_silence = 2s * keepalive_s;
    if (agenda_.now() < broker_.down_until_)
      failure_ = {mqtt::Failure::Kind::unreachable, "connection refused"};
  }

  /// This leaves the rest to an event, since a check may throw.
  ~Connection() override {
    if (broker_.link_ != link_) return;
    broker_.link_.reset();
    broker_.client_going_ = true;
    agenda_.after(0s, [&broker = broker_, link = link_] { broker.client_gone(*link); });
  }

  void begin(Time) override {
    broker_.link_ = link_;
    broker_.send(*link_, {Packet::Kind::connack});
  }
  bool accepted() const override { return link_->accepted; }
  const std::optional<mqtt::Failure>& failure() const override { return failure_; }

  mqtt::Subscriber& subscriber() override { return subscriber_; }
  bool fits(std::string_view, std::size_t) const override { return true; }
  std::size_t unacknowledged() const override { return in_flight_.size(); }
  void disconnect() override { link_->has_will = false; }

  std::optional<int> publish(const std::string& topic, std::string_view payload, mqtt::Delivery) override {
    if (failure_) return std::nullopt;
    const int id = ++last_id_;
    in_flight_[id] = topic.ends_with("/status");
    if (std::ranges::count_if(in_flight_, [](const auto& entry) { return entry.second; }) >= 4)
      link_->congested_until = agenda_.now() + 100ms;
    send([&broker = broker_, &link = *link_, id, topic, text = std::string(payload)] {
      broker.take(link, id, topic, text);
    });
    return id;
  }

  pollfd wanted() const override { return {-1, 0, 0}; }
  Time deadline() const override { return accepted() ? subscriber_.deadline() : Time::max(); }
  std::vector<mqtt::Event> take_events() override { return std::exchange(events_, {}); }

  void step(Time now) override {
    // As from a socket, packets that arrive together may be read in several steps.
    std::deque<Packet>& packets = link_->to_daemon;
    while (!failure_ && !packets.empty() && link_->arrival(packets.front().sent_at) <= now) {
      read(packets.front());
      packets.pop_front();
      if (agenda_.random.one_in(8)) break;
    }
    if (!failure_ && accepted()) subscriber_.step(now, events_);
  }

 private:
  void send(std::function<void()> effect) {
    if (!link_->open) return;
    link_->to_broker.emplace_back(agenda_.now(), std::move(effect));
    agenda_.after(link_->arrival(agenda_.now()) - agenda_.now(), [&broker = broker_, link = link_] {
      broker.serve(*link, broker.agenda_.now() - link->latency);
    });
  }

  int send_request(const mqtt::Subscriber::Request& request) {
    const int id = ++last_id_;
    send([&broker = broker_, &link = *link_, id, request] { broker.subscribe(link, id, request); });
    return id;
  }

  void read(const Packet& packet) {
    const bool refused = std::ranges::count(packet.codes, not_authorized) > 0;
    switch (packet.kind) {
      case Packet::Kind::connack:
        agenda_.trace("the daemon is connected");
        link_->accepted = true;
        events_.emplace_back(mqtt::Connected{});
        break;
      case Packet::Kind::publish:
        return hand_over(*packet.message, packet.replayed);
      case Packet::Kind::puback:
        in_flight_.erase(packet.id);
        events_.emplace_back(mqtt::Acknowledged{packet.id, refused ? "Not authorized" : ""});
        break;
      case Packet::Kind::suback:
        if (refused) broker_.evidence_.pause();
        return subscriber_.acknowledge(packet.id, packet.codes);
      case Packet::Kind::end:
        failure_ = {mqtt::Failure::Kind::closed, "the connection has ended"};
    }
  }

  void hand_over(const Message& message, bool replayed) {
    if (message.serial > 0)
      agenda_.trace("the daemon hears {} #{}{}", message.topic, message.serial, replayed ? ", replayed" : "");
    if (replayed) ++agenda_.counts[Count::replays];
    if (!replayed) subscriber_.count_live_message();
    if (message.topic.starts_with("dor/plant/ask/")) broker_.on_question();
    if (!link_->leaving) broker_.evidence_.hear(message, replayed);
    events_.emplace_back(mqtt::Message{message.topic, message.payload, replayed});
  }

  Broker& broker_;
  Agenda& agenda_;
  std::shared_ptr<Link> link_ = std::make_shared<Link>();
  mqtt::Subscriber subscriber_{[this](const auto& request) { return send_request(request); },
                               mqtt::max_packet_bytes};
  std::optional<mqtt::Failure> failure_;
  std::vector<mqtt::Event> events_;
  int last_id_ = 0;
  /// By id: whether it is a status.
  std::map<int, bool> in_flight_;
};

class Broker::Dialer final : public mqtt::Dialer {
 public:
  explicit Dialer(Broker& broker) : broker_(broker) {}
  ~Dialer() override { broker_.dialled_ = false; }

  void start(const mqtt::Options& options, bool, std::size_t) override {
    keepalive_s_ = options.keepalive_s;
    broker_.dialled_ = true;
  }
  int descriptor() const override { return -1; }
  std::unique_ptr<mqtt::Connection> take() override {
    return std::exchange(broker_.dialled_, false) ? std::make_unique<Connection>(broker_, keepalive_s_)
                                                  : nullptr;
  }

 private:
  Broker& broker_;
  int keepalive_s_ = 0;
};

std::unique_ptr<mqtt::Dialer> Broker::make_dialer() {
  return std::make_unique<Dialer>(*this);
}

Time Broker::readable_at() const {
  if (dialled_) return agenda_.now();
  return link_ && !link_->to_daemon.empty() ? link_->arrival(link_->to_daemon.front().sent_at) : Time::max();
}

void Broker::client_leaves() {
  if (!link_) return;
  link_->leaving = true;
  evidence_.pause();
}

bool Broker::has_client() const {
  return link_ && link_->accepted;
}

bool Broker::reachable() const {
  if (!link_) return !client_going_;
  return link_->open && !link_->leaving &&
         agenda_.now() >= std::max({hindered_until_, link_->stalled_until + 1s, link_->congested_until});
}

void Broker::send(Link& link, Packet packet) {
  // Only libmosquitto's connection copes with a PUBACK that is dropped.
  const bool may_drop = packet.kind == Packet::Kind::publish || packet.kind == Packet::Kind::suback;
  if (may_drop && link.to_daemon.size() >= max_queued) {
    if (!packet.message || packet.message->serial == 0) return;
    ++agenda_.counts[Count::dropped_messages];
    return agenda_.trace("the broker drops {} #{}", packet.message->topic, packet.message->serial);
  }
  packet.sent_at = agenda_.now();
  link.to_daemon.push_back(std::move(packet));
}

void Broker::serve(Link& link, Time sent_by) {
  while (agenda_.now() >= link.stalled_until && !link.to_broker.empty() &&
         link.to_broker.front().first <= sent_by) {
    const std::function<void()> effect = std::move(link.to_broker.front().second);
    link.to_broker.pop_front();
    effect();
  }
}

void Broker::subscribe(Link& link, int id, const mqtt::Subscriber::Request& request) {
  Packet answer{Packet::Kind::suback, id};
  std::vector<MessagePtr> replays;
  for (const std::string& filter : request.filters) {
    if (request.unsubscribe) {
      link.filters.erase(filter);
    } else if (subscriptions_.covers(filter, agenda_.now())) {
      ++agenda_.counts[Count::refused_subscriptions];
      agenda_.trace("the broker refuses the subscription to {}", filter);
      answer.codes.push_back(not_authorized);
    } else {
      link.filters.insert(filter);
      answer.codes.push_back(0);
      for (const auto& [topic, message] : retained_) {
        if (matches(filter, topic)) replays.push_back(message);
      }
    }
  }
  if (!request.unsubscribe) send(link, std::move(answer));
  for (const MessagePtr& message : replays)
    send(link, {.kind = Packet::Kind::publish, .message = message, .replayed = true});
}

void Broker::take(Link& link, int id, const std::string& topic, const std::string& payload) {
  const bool refused = messages_.covers(topic, agenda_.now());
  send(link, {Packet::Kind::puback, id, {refused ? not_authorized : 0}});
  if (refused) return refuse(link, topic);
  if (!topic.starts_with(own_root)) return on_command();

  agenda_.trace("{} {}", topic, payload);
  const std::string_view name = std::string_view(topic).substr(own_root.size());
  consumer_.receive(name, payload, agenda_.now());
  if (name == "availability") link.online = payload == "online";
  if (name.starts_with("alerts")) on_alert();
  if (name != "status") return;
  link.misleading_since = Time::max();
  if (!consumer_.has_level()) return;
  if (!link.leaving) evidence_.listening();
  // The silence of a parent takes no sensor down, so only the level can show that it cannot be heard.
  if (!link.filters.contains("gateway/state"))
    throw Fault("there is a level without a subscription to health");
}

void Broker::refuse(Link& link, const std::string& topic) {
  const Time now = agenda_.now();
  ++agenda_.counts[Count::refused_messages];
  if (!topic.ends_with("/status")) return;
  const bool can_say_offline = messages_.prefix == topic && now > link.stalled_until + 1s && !link.leaving;
  link.misleading_since = link.online && can_say_offline ? std::min(link.misleading_since, now) : Time::max();
  if (link.misleading_since < now - 10s) throw Fault("`online` stays although the status is refused");
}

void Broker::close(Link& link) {
  if (!std::exchange(link.open, false)) return;
  link.to_broker.clear();
  send(link, {Packet::Kind::end});
  if (link.has_will) consumer_.receive("availability", "offline", agenda_.now());
}

void Broker::client_gone(Link& link) {
  client_going_ = false;
  // What was on its way may still arrive.
  if (agenda_.random.one_in(2)) serve(link, agenda_.now());
  close(link);
  if (!link.accepted) return;
  agenda_.trace("the daemon is disconnected");
  evidence_.connection_lost();
  consumer_.disconnected(link.leaving, agenda_.now());
}

void Broker::publish(const MessagePtr& message) {
  if (agenda_.now() < down_until_) return;
  if (message->retain) retained_[message->topic] = message;
  if (message->retain && message->payload.empty()) retained_.erase(message->topic);
  if (!link_ || !link_->open) return;
  // As Mosquitto does, it sends a message once for each filter that matches.
  for (const std::string& filter : link_->filters) {
    if (matches(filter, message->topic)) send(*link_, {.kind = Packet::Kind::publish, .message = message});
  }
}

MessagePtr Broker::retained(const std::string& topic) const {
  const auto found = retained_.find(topic);
  return found == retained_.end() ? nullptr : found->second;
}

void Broker::go_down(Duration length, bool power_cut) {
  agenda_.trace("the broker is away for {} ms{}", length / 1ms, power_cut ? ", after a power cut" : "");
  ++agenda_.counts[power_cut ? Count::broker_power_cuts : Count::outages];
  down_until_ = std::max(down_until_, agenda_.now() + length);
  if (power_cut) retained_ = saved_;
  if (link_) close(*link_);
}

void Broker::cut_link() {
  if (!link_) return;
  agenda_.trace("the link is cut");
  ++agenda_.counts[Count::cut_links];
  if (link_->open) link_->to_daemon.clear();
  link_->stalled_until = {};
  close(*link_);
}

void Broker::stall(Duration length) {
  if (!link_ || agenda_.now() < link_->stalled_until) return;
  agenda_.trace("the link stalls for {} ms", length / 1ms);
  ++agenda_.counts[Count::stalls];
  link_->stalled_until = agenda_.now() + length;
  link_->misleading_since = Time::max();
  agenda_.after(std::min(length, link_->max_silence), [this, link = link_] {
    if (link == link_ && agenda_.now() < link->stalled_until) cut_link();
    serve(*link, agenda_.now() - link->latency);
  });
}

void Broker::refuse_subscriptions(std::string prefix, Duration length) {
  agenda_.trace("the broker refuses subscriptions to {}... for {} ms", prefix, length / 1ms);
  subscriptions_ = {std::move(prefix), agenda_.now() + length};
}

void Broker::refuse_messages(std::string prefix, Duration length) {
  agenda_.trace("the broker refuses messages on {}... for {} ms", prefix, length / 1ms);
  messages_ = {std::move(prefix), agenda_.now() + length};
  if (link_) link_->misleading_since = Time::max();
  // The daemon tries again within 2 s.
  if (messages_.prefix.find("alerts") == std::string::npos)
    hindered_until_ = std::max(hindered_until_, messages_.until + 3s);
}

}  // namespace campaign
