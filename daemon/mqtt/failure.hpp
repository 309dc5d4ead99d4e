// Why a connection ended or never began.
#pragma once

#include <string>

#include "mqtt/options.hpp"

namespace dord::mqtt {

struct Failure {
  enum class Kind {
    unreachable,    ///< No broker answers, or it has fallen silent.
    closed,         ///< The other end hung up.
    refused,        ///< A setting or a file is wrong, here or at the broker.
    wrong_version,  ///< The reply to our login shows that the other end does not speak this MQTT.
  };

  Kind kind;
  std::string cause;
};

/// Each takes one of libmosquitto's results, and `errno` as that call left it.
Failure dial_failure(int result, int error);
Failure handshake_failure(int result, const Options& options);
Failure connection_failure(int result, int error);

/// From a CONNACK's code, in either version of MQTT.
Failure login_failure(int code, const Options& options);

}  // namespace dord::mqtt
