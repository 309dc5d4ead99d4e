// A broker in memory, with one client: the daemon. It stands in for libmosquitto's connection alone, so the
// daemon's own client and subscriber run on top of it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "campaign/model/consumer.hpp"
#include "campaign/model/evidence.hpp"
#include "campaign/simulation/agenda.hpp"
#include "mqtt/connection.hpp"

namespace campaign {

using MessagePtr = std::shared_ptr<const Message>;

class Broker {
 public:
  /// The least that the manual asks of a broker. It drops what does not fit.
  static constexpr std::size_t max_queued = 500;

  /// It tells `evidence` what the daemon is handed, and `consumer` what the daemon publishes.
  Broker(Agenda& agenda, Evidence& evidence, Consumer& consumer)
      : agenda_(agenda), evidence_(evidence), consumer_(consumer) {}

  // The daemon's side.

  std::unique_ptr<dord::mqtt::Dialer> make_dialer();
  /// When there is something for the daemon to read.
  Time readable_at() const;
  /// The daemon is closing its connection, and heeds nothing more that comes over it.
  void client_leaves();
  bool has_client() const;
  /// Whether all that the daemon has to say, but for its alerts, gets through at once.
  bool reachable() const;

  // The plant's side.

  void publish(const MessagePtr& message);
  /// Null if there is none.
  MessagePtr retained(const std::string& topic) const;
  /// Called for each Sparkplug command.
  std::function<void()> on_command;
  /// Called for each alert, after it is taken and before its acknowledgement can have arrived.
  std::function<void()> on_alert;
  /// Called just before the daemon is handed a what-if.
  std::function<void()> on_question;

  // Faults.

  /// After a power cut, it has the retained messages of the last `save`.
  void go_down(Duration length, bool power_cut);
  void save() { saved_ = retained_; }
  void cut_link();
  /// Nothing passes in either direction. The daemon gives up on a link that is silent for too long.
  void stall(Duration length);
  /// For all filters or topics that begin with `prefix`.
  void refuse_subscriptions(std::string prefix, Duration length);
  void refuse_messages(std::string prefix, Duration length);

 private:
  struct Packet;
  struct Link;
  class Connection;
  class Dialer;

  struct Refusal {
    std::string prefix;
    Time until;

    bool covers(const std::string& name, Time now) const { return now < until && name.starts_with(prefix); }
  };

  void send(Link& link, Packet packet);
  void serve(Link& link, Time sent_by);
  void subscribe(Link& link, int id, const dord::mqtt::Subscriber::Request& request);
  void take(Link& link, int id, const std::string& topic, const std::string& payload);
  void refuse(Link& link, const std::string& topic);
  void close(Link& link);
  void client_gone(Link& link);

  Agenda& agenda_;
  Evidence& evidence_;
  Consumer& consumer_;
  /// Null unless the daemon has a connection.
  std::shared_ptr<Link> link_;
  /// From the end of a connection until `client_gone`.
  bool client_going_ = false;
  bool dialled_ = false;
  std::map<std::string, MessagePtr> retained_;
  std::map<std::string, MessagePtr> saved_;
  Time down_until_;
  Refusal subscriptions_;
  Refusal messages_;
  /// Until then a refusal may have held back a status or a map.
  Time hindered_until_;
};

}  // namespace campaign
