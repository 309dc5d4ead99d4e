#include "mqtt/connection.hpp"

#include <fmt/core.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>
#include <utility>

#include "base/text.hpp"

namespace dord::mqtt {
namespace {

/// A step ends after about a millisecond, so that a flood cannot starve its owner's other work.
constexpr int packets_per_step = 512;
constexpr std::size_t bytes_per_step = limits::mebibyte;
/// Filters go in turns, so that their retained messages never overflow the broker's queue for us.
constexpr std::size_t filters_per_request = 256;
/// libmosquitto would queue without limit.
constexpr std::size_t most_unacknowledged = 2048;
constexpr std::size_t most_unacknowledged_bytes = 8 * limits::mebibyte;
constexpr Duration longest_silence_in_login = std::chrono::seconds(20);

void require(int result, std::string_view what) {
  if (result != MOSQ_ERR_SUCCESS) {
    throw std::runtime_error(fmt::format("cannot use {} ({})", what, mosquitto_strerror(result)));
  }
}

/// The connection that a callback is for. It also clears errno, where EAGAIN would make libmosquitto stop
/// reading early.
Connection& called(void* self) {
  errno = 0;
  return *static_cast<Connection*>(self);
}

}  // namespace

Connection::Connection(Options options, bool old_protocol)
    : options_(std::move(options)),
      old_protocol_(old_protocol),
      handle_(nullptr, mosquitto_destroy),
      keepalive_(std::chrono::seconds(options_.keepalive_s)) {
  static std::once_flag once;
  std::call_once(once, [] {
    std::signal(SIGPIPE, SIG_IGN);
    mosquitto_lib_init();
  });
}

void Connection::configure() {
  handle_.reset(mosquitto_new(options_.client_id.c_str(), true, this));
  require(handle_ ? MOSQ_ERR_SUCCESS : MOSQ_ERR_ERRNO, "the client id " + quote(options_.client_id));
  mosquitto* handle = handle_.get();
  mosquitto_int_option(handle, MOSQ_OPT_PROTOCOL_VERSION,
                       old_protocol_ ? MQTT_PROTOCOL_V311 : MQTT_PROTOCOL_V5);
  mosquitto_int_option(handle, MOSQ_OPT_TCP_NODELAY, 1);
  if (!options_.availability_topic.empty()) {
    require(mosquitto_will_set(handle, options_.availability_topic.c_str(), offline.size(), offline.data(), 1,
                               true),
            "the topic " + quote(options_.availability_topic));
  }
  if (!options_.username.empty()) {
    const std::string password = options_.password_file.empty() ? "" : read_password(options_.password_file);
    require(mosquitto_username_pw_set(handle, options_.username.c_str(),
                                      password.empty() ? nullptr : password.c_str()),
            "the user name");
  }
  if (!options_.ca_file.empty()) {
    tls_.emplace(options_);
    require(mosquitto_int_option(handle, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0), "TLS");
    require(mosquitto_void_option(handle, MOSQ_OPT_SSL_CTX, tls_->context()), "TLS");
  }
  set_callbacks();
}

void Connection::set_callbacks() {
  mosquitto* handle = handle_.get();
  mosquitto_connect_v5_callback_set(
      handle, [](mosquitto*, void* self, int code, int, const mosquitto_property* terms) {
        auto keepalive_s = static_cast<std::uint16_t>(called(self).options_.keepalive_s);
        mosquitto_property_read_int16(terms, MQTT_PROP_SERVER_KEEP_ALIVE, &keepalive_s, false);
        called(self).on_login(code, keepalive_s);
      });
  mosquitto_subscribe_callback_set(handle, [](mosquitto*, void* self, int id, int count, const int* granted) {
    called(self).on_subscribed(id, count, granted);
  });
  mosquitto_publish_v5_callback_set(
      handle, [](mosquitto*, void* self, int id, int reason, const mosquitto_property*) {
        called(self).on_published(id, reason);
      });
  mosquitto_message_callback_set(handle, [](mosquitto*, void* self, const mosquitto_message* message) {
    called(self).on_message(*message);
  });
}

void Connection::dial() {
  try {
    configure();
  } catch (const std::exception& error) {
    failure_ = {Failure::Kind::refused, error.what()};
    return;
  }
  mosquitto_property* terms = nullptr;
  if (!old_protocol_) mosquitto_property_add_int32(&terms, MQTT_PROP_MAXIMUM_PACKET_SIZE, max_packet_bytes);
  // In threaded mode the login is queued, not written.
  mosquitto_threaded_set(handle_.get(), true);
  const int result = mosquitto_connect_bind_v5(handle_.get(), options_.host.c_str(), options_.port,
                                               options_.keepalive_s, nullptr, terms);
  if (result == MOSQ_ERR_TLS) {
    fail(result, errno);
  } else if (result != MOSQ_ERR_SUCCESS) {
    failure_ = dial_failure(result, errno);
  }
  mosquitto_property_free_all(&terms);
}

void Connection::begin(Time now) {
  mosquitto_threaded_set(handle_.get(), false);
  heard_at_ = now;
}

pollfd Connection::wanted() const {
  // During a TLS handshake libmosquitto always wants to write, for the queued login, and cannot.
  const auto* tls = static_cast<SSL*>(mosquitto_ssl_get(handle_.get()));
  const bool writes =
      tls && !SSL_is_init_finished(tls) ? SSL_want_write(tls) : mosquitto_want_write(handle_.get());
  return {mosquitto_socket(handle_.get()), static_cast<short>(POLLIN | (writes ? POLLOUT : 0)), 0};
}

Time Connection::deadline() const {
  if (failure_ || !events_.empty() || has_decrypted_input()) return {};
  if (!accepted_) return heard_at_ + longest_silence();
  return keepalive_ == Duration::zero() ? Time::max() : std::min(next_tick_, heard_at_ + longest_silence());
}

bool Connection::has_decrypted_input() const {
  const auto* tls = static_cast<SSL*>(mosquitto_ssl_get(handle_.get()));
  return tls && SSL_pending(tls) > 0;
}

Duration Connection::longest_silence() const {
  // A ping goes out within 9/8 keepalives of the last word. libmosquitto's own limit counts in whole
  // seconds, and so can exceed two keepalives.
  const Duration silence = keepalive_ * 15 / 8;
  return accepted_ ? silence : std::min(silence, longest_silence_in_login);
}

void Connection::step(Time now) {
  pollfd socket = wanted();
  socket.events |= POLLRDHUP;
  poll(&socket, 1, 0);
  if (socket.revents & POLLIN) heard_at_ = now;
  // Only reading advances a TLS handshake, so it is tried on any event.
  if (!failure_ && (socket.revents || has_decrypted_input())) read(socket.revents, now);
  if (!failure_) subscribe_next();
  if (!failure_) keep_alive(now);
  if (!failure_ && (wanted().events & POLLOUT)) check(mosquitto_loop_write(handle_.get(), 1));
}

// In a flood, waking and acknowledging for each message costs us and the broker more than the messages
// do. A short pause lets them gather. It is taken only when all are read, and never at ordinary rates.
void Connection::pause_in_a_flood(Time now) {
  constexpr Duration window = std::chrono::milliseconds(10);
  constexpr int flood = 64;
  if (now >= window_began_ + window) {
    flooded_ = packets_in_window_ >= flood && now < window_began_ + 2 * window;
    window_began_ = now;
    packets_in_window_ = 0;
  }
  if (flooded_) std::this_thread::sleep_for(std::chrono::microseconds(400));
}

void Connection::read(short revents, Time now) {
  batch_bytes_ = 0;
  const int most = accepted_ ? packets_per_step : 1;
  for (int packets = 0; packets < most && batch_bytes_ < bytes_per_step; ++packets) {
    errno = 0;
    if (!check(mosquitto_loop_read(handle_.get(), 1))) return;
    if (errno == EAGAIN) {
      pause_in_a_flood(now);
      break;
    }
    ++packets_in_window_;
  }
  const auto* tls = static_cast<SSL*>(mosquitto_ssl_get(handle_.get()));
  if (tls && !SSL_is_init_finished(tls) && (revents & (POLLRDHUP | POLLHUP | POLLERR))) {
    // libmosquitto takes a handshake that was cut for one that needs more time, and would spin.
    fail(MOSQ_ERR_CONN_LOST, 0);
    return;
  }
  // A broker that keeps Nagle's algorithm on, as Mosquitto does by default, holds back the next message
  // until this one is acknowledged, and the kernel would put that off for 40 ms.
  const int on = 1;
  setsockopt(mosquitto_socket(handle_.get()), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
}

void Connection::keep_alive(Time now) {
  // An MQTT 5 broker may switch pings off, and then silence means nothing.
  if (keepalive_ == Duration::zero()) return;
  if (now >= heard_at_ + longest_silence()) {
    failure_ = accepted_ ? connection_failure(MOSQ_ERR_KEEPALIVE, 0)
                         : Failure{Failure::Kind::unreachable, "it does not answer the login"};
  } else if (accepted_ && now >= next_tick_) {
    next_tick_ = now + keepalive_ / 8;
    check(mosquitto_loop_misc(handle_.get()));
  }
}

bool Connection::check(int result) {
  const int error = errno;
  // A DISCONNECT from the broker closes the socket and counts as a success.
  if (result != MOSQ_ERR_SUCCESS || mosquitto_socket(handle_.get()) < 0) fail(result, error);
  return !failure_;
}

void Connection::fail(int result, int error) {
  if (failure_) return;
  if (accepted_) {
    failure_ = connection_failure(result, error);
  } else if (tls_ && !tls_->failure().empty()) {
    failure_ = {Failure::Kind::refused, tls_->failure()};
  } else {
    failure_ = handshake_failure(result, options_);
  }
}

void Connection::on_login(int code, int keepalive_s) {
  if (code != 0) {
    failure_ = login_failure(code, options_);
  } else if (!std::exchange(accepted_, true)) {
    keepalive_ = std::chrono::seconds(keepalive_s);
    events_.emplace_back(Connected{});
  }
}

void Connection::on_message(const mosquitto_message& message) {
  if (!accepted_) return;
  const auto size = static_cast<std::size_t>(message.payloadlen);
  Message copy{.topic = message.topic, .retained = message.retain, .oversize = size > max_payload_bytes};
  if (size > 0 && !copy.oversize) copy.payload.assign(static_cast<const char*>(message.payload), size);
  batch_bytes_ += size + copy.topic.size();
  events_.emplace_back(std::move(copy));
}

std::vector<Event> Connection::take_events() {
  // Settled here, since the callback for a message at QoS 0 comes before `publish` knows its id.
  for (const Event& event : events_) {
    const auto* acknowledged = std::get_if<Acknowledged>(&event);
    if (!acknowledged) continue;
    if (const auto sent = unacknowledged_.extract(acknowledged->id)) unacknowledged_bytes_ -= sent.mapped();
  }
  return std::exchange(events_, {});
}

void Connection::subscribe(const std::vector<Subscription>& subscriptions) {
  std::set<std::string_view> kept;
  for (const Subscription& subscription : subscriptions) kept.insert(subscription.filter);
  for (const Subscription& old : subscriptions_) {
    if (!kept.contains(old.filter)) mosquitto_unsubscribe(handle_.get(), nullptr, old.filter.c_str());
  }
  subscriptions_ = subscriptions;
  answered_ = asked_ = 0;
  request_id_ = 0;
  subscribing_ = Subscribed{};
  subscribe_next();
}

void Connection::subscribe_next() {
  if (!subscribing_ || answered_ < asked_) return;
  if (answered_ == subscriptions_.size()) {
    events_.emplace_back(*std::exchange(subscribing_, std::nullopt));
    return;
  }
  const int qos = subscriptions_[asked_].qos;
  std::vector<char*> filters;
  while (asked_ < subscriptions_.size() && subscriptions_[asked_].qos == qos &&
         filters.size() < filters_per_request) {
    filters.push_back(subscriptions_[asked_++].filter.data());
  }
  check(mosquitto_subscribe_multiple(handle_.get(), &request_id_, static_cast<int>(filters.size()),
                                     filters.data(), qos, 0, nullptr));
}

void Connection::on_subscribed(int id, int count, const int* granted) {
  if (!subscribing_ || id != request_id_) return;
  for (int i = 0; answered_ < asked_; ++i, ++answered_) {
    if (i >= count || granted[i] >= MQTT_RC_UNSPECIFIED)
      subscribing_->refused.push_back(subscriptions_[answered_].filter);
  }
}

std::optional<int> Connection::publish(const std::string& topic, std::string_view payload,
                                       Delivery delivery) {
  if (failure_ || unacknowledged() >= most_unacknowledged ||
      unacknowledged_bytes_ >= most_unacknowledged_bytes) {
    return std::nullopt;
  }
  int id = 0;
  const int result =
      mosquitto_publish(handle_.get(), &id, topic.c_str(), static_cast<int>(payload.size()), payload.data(),
                        delivery == Delivery::best_effort ? 0 : 1, delivery == Delivery::retained);
  if (result == MOSQ_ERR_ERRNO || result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_NO_CONN) {
    fail(result, errno);
    return std::nullopt;
  }
  // Any other error is about this message alone, and trying again would not help.
  if (result != MOSQ_ERR_SUCCESS) {
    id = --refused_id_;
    events_.emplace_back(Acknowledged{id, mosquitto_strerror(result)});
  }
  unacknowledged_.emplace(id, payload.size());
  unacknowledged_bytes_ += payload.size();
  return id;
}

void Connection::on_published(int id, int reason) {
  events_.emplace_back(
      Acknowledged{id, reason >= MQTT_RC_UNSPECIFIED ? mosquitto_reason_string(reason) : ""});
}

void Connection::disconnect() {
  mosquitto_disconnect(handle_.get());
}

}  // namespace dord::mqtt
