// What an MQTT client tells its owner.
#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <variant>
#include <vector>

#include "base/limits.hpp"
#include "base/time.hpp"

namespace dord::mqtt {

using dord::Clock;

/// A longer payload is reported as `oversize`, without its bytes.
inline constexpr std::size_t max_payload_bytes = 4 * limits::mebibyte;
/// An MQTT 5 broker is told to send no longer packet, since libmosquitto allocates whatever is announced.
inline constexpr std::size_t max_packet_bytes = 16 * limits::mebibyte;

/// The broker accepted the login. Nothing published on an earlier connection is sent again.
struct Connected {};

/// The broker has answered for every filter. Retained messages may come before and after this.
struct Subscribed {
  std::vector<std::string> refused;
};

/// A connection ended, or an attempt to connect failed. The client tries again by itself.
struct Lost {
  std::string cause;  ///< For the log, with a remedy where one is known. Holds no secret.
  bool was_connected = false;
  bool repeated = false;  ///< The same cause as the last time, with no connection in between.
  std::chrono::milliseconds retry_in{};
};

struct Message {
  std::string topic;
  std::string payload;
  bool retained = false;  ///< Replayed from the broker's store, so of unknown age.
  bool oversize = false;  ///< The payload was dropped: treat it as unreadable, not as empty.
};

/// The broker has answered a publish of this connection.
struct Acknowledged {
  int id = 0;
  std::string refusal;  ///< Empty if it took the message.
};

using Event = std::variant<Connected, Subscribed, Lost, Message, Acknowledged>;

}  // namespace dord::mqtt
