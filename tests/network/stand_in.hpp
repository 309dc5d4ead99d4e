// A port on loopback that the test answers by hand, for what Mosquitto never does.
#pragma once

#include <arpa/inet.h>
#include <doctest/doctest.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <string>
#include <string_view>

#include "network/driver.hpp"

namespace dord::test {

class StandIn {
 public:
  /// With a `backlog` of 0, the kernel ignores every caller after the first, as a dead host would.
  explicit StandIn(int backlog = 8) : listener_(socket(AF_INET, SOCK_STREAM, 0)) {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    REQUIRE(bind(listener_, reinterpret_cast<sockaddr*>(&address), size) == 0);
    REQUIRE(getsockname(listener_, reinterpret_cast<sockaddr*>(&address), &size) == 0);
    REQUIRE(listen(listener_, backlog) == 0);
    port_ = ntohs(address.sin_port);
  }
  ~StandIn() {
    hang_up();
    close(listener_);
  }

  int port() const { return port_; }
  bool has_caller() const { return readable(listener_); }

  void answer(Driver& driver) {
    hang_up();
    driver.run_until([&] { return has_caller(); });
    caller_ = accept(listener_, nullptr, nullptr);
  }

  /// The caller's next short packet; empty if it has hung up.
  std::string receive(Driver& driver) const {
    driver.run_until([&] { return readable(caller_); });
    std::string bytes(4096, '\0');
    bytes.resize(std::max<ssize_t>(read(caller_, bytes.data(), bytes.size()), 0));
    return bytes;
  }

  void send(std::string_view bytes) const {
    REQUIRE(write(caller_, bytes.data(), bytes.size()) == std::ssize(bytes));
  }

  void hang_up() {
    if (caller_ >= 0) close(std::exchange(caller_, -1));
  }

 private:
  static bool readable(int descriptor) {
    pollfd wanted{descriptor, POLLIN, 0};
    return poll(&wanted, 1, 0) == 1;
  }

  int listener_;
  int caller_ = -1;
  int port_ = 0;
};

}  // namespace dord::test
