// A bare HTTP client for a port on loopback, which can also misbehave as real clients do.
#pragma once

#include <string>
#include <string_view>

namespace dord::test {

struct WebReply {
  int status = 0;  ///< 0 if the connection ended without a reply.
  std::string head;
  std::string body;
};

class WebConnection {
 public:
  explicit WebConnection(int port);
  ~WebConnection();
  WebConnection(const WebConnection&) = delete;
  WebConnection& operator=(const WebConnection&) = delete;

  /// Does nothing if the server has hung up or was never there.
  void send(std::string_view bytes) const;
  /// Waits until the server has sent something or hung up, and reads nothing.
  void await_server() const;
  WebReply read_reply() const;

 private:
  int socket_;
};

std::string request_text(std::string_view method, std::string_view path, std::string_view body = {});
WebReply request(int port, std::string_view method, std::string_view path, std::string_view body = {});
WebReply get(int port, std::string_view path);

std::string loopback(int port);

}  // namespace dord::test
