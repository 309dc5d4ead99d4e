// One connection, from the look-up of the host to its end. Each has a libmosquitto handle of its own,
// because a handle that is used again sends its old messages again.
#pragma once

#include <poll.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mqtt/events.hpp"
#include "mqtt/failure.hpp"
#include "mqtt/options.hpp"
#include "mqtt/tls.hpp"
#include "mqtt/topics.hpp"

struct mosquitto;
struct mosquitto_message;

namespace dord::mqtt {

class Connection {
 public:
  Connection(Options options, bool old_protocol);

  /// Opens the socket, and may block for minutes. The login is not sent, so a connection that is
  /// dropped after this has evicted nobody.
  void dial();
  /// Lets the login go out. No call blocks from here on.
  void begin(Time now);

  bool accepted() const { return accepted_; }
  /// Once this is set, the connection is of no more use.
  const std::optional<Failure>& failure() const { return failure_; }

  /// Makes these the subscriptions. Only after `accepted()`.
  void subscribe(const std::vector<Subscription>& subscriptions);
  std::optional<int> publish(const std::string& topic, std::string_view payload, Delivery delivery);
  std::size_t unacknowledged() const { return unacknowledged_.size(); }
  /// Ends the connection so that the broker discards the will.
  void disconnect();

  pollfd wanted() const;
  Time deadline() const;
  void step(Time now);
  std::vector<Event> take_events();

 private:
  void configure();
  void set_callbacks();
  void read(short revents, Time now);
  void pause_in_a_flood(Time now);
  void keep_alive(Time now);
  void subscribe_next();
  bool has_decrypted_input() const;
  Duration longest_silence() const;
  /// Takes the result of a call of libmosquitto that uses the socket. False if the connection has failed.
  bool check(int result);
  void fail(int result, int error);

  void on_login(int code, int keepalive_s);
  void on_subscribed(int id, int count, const int* granted);
  void on_published(int id, int reason);
  void on_message(const mosquitto_message& message);

  Options options_;
  bool old_protocol_;
  std::optional<Tls> tls_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> handle_;
  bool accepted_ = false;
  std::optional<Failure> failure_;

  Duration keepalive_;
  Time heard_at_;
  Time next_tick_;

  std::vector<Event> events_;
  std::size_t batch_bytes_ = 0;
  Time window_began_ = Time::min();
  int packets_in_window_ = 0;
  bool flooded_ = false;
  /// The size of each, by id.
  std::map<int, std::size_t> unacknowledged_;
  std::size_t unacknowledged_bytes_ = 0;
  /// Messages that libmosquitto refuses get negative ids, apart from its own.
  int refused_id_ = 0;

  /// Those before `answered_` have their answer, and those from there to `asked_` await it.
  std::vector<Subscription> subscriptions_;
  std::size_t answered_ = 0;
  std::size_t asked_ = 0;
  int request_id_ = 0;
  /// Gathers the refusals while subscribing goes on.
  std::optional<Subscribed> subscribing_;
};

}  // namespace dord::mqtt
