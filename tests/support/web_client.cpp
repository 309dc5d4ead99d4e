#include "support/web_client.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include <array>

#include "base/text.hpp"
#include "support/run.hpp"

namespace dord::test {
namespace {

bool is_whole(const WebReply& reply) {
  const std::string_view header = "\r\ncontent-length:";
  const std::size_t at = lower_ascii(reply.head).find(header);
  return at != std::string::npos && reply.body.size() >= std::stoul(reply.head.substr(at + header.size()));
}

}  // namespace

WebConnection::WebConnection(int port) : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const timeval timeout{.tv_sec = wait_limit.count()};
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  // A refusal shows later, as a reply of status 0.
  (void)connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address);
}

WebConnection::~WebConnection() {
  close(socket_);
}

void WebConnection::send(std::string_view bytes) const {
  ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

void WebConnection::await_server() const {
  char first = 0;
  recv(socket_, &first, 1, MSG_PEEK);
}

WebReply WebConnection::read_reply() const {
  WebReply reply;
  std::array<char, 65536> block{};
  while (!is_whole(reply)) {
    const ssize_t count = recv(socket_, block.data(), block.size(), 0);
    if (count <= 0) break;
    reply.body.append(block.data(), count);
    const std::size_t end = reply.head.empty() ? reply.body.find("\r\n\r\n") : std::string::npos;
    if (end == std::string::npos) continue;
    reply.head = reply.body.substr(0, end + 2);
    reply.body.erase(0, end + 4);
    reply.status = std::stoi(reply.head.substr(reply.head.find(' ')));
  }
  return reply;
}

std::string request_text(std::string_view method, std::string_view path, std::string_view body) {
  return fmt::format("{} {} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {}\r\n\r\n{}", method, path,
                     body.size(), body);
}

WebReply request(int port, std::string_view method, std::string_view path, std::string_view body) {
  const WebConnection connection(port);
  connection.send(request_text(method, path, body));
  return connection.read_reply();
}

WebReply get(int port, std::string_view path) {
  return request(port, "GET", path);
}

std::string loopback(int port) {
  return fmt::format("127.0.0.1:{}", port);
}

}  // namespace dord::test
