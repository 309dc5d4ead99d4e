#include "http/server.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <list>
#include <thread>

#include "base/error.hpp"
#include "base/json.hpp"
#include "demo/private_broker.hpp"
#include "http/connection_limits.hpp"
#include "http/samples.hpp"
#include "mqtt/blocking_client.hpp"
#include "support/daemon.hpp"
#include "support/run.hpp"
#include "support/web_client.hpp"

namespace dord::test {
namespace {

using namespace std::chrono_literals;

struct Served {
  Served() { server.show(shared(snapshot_at(fresh, 3))); }

  /// Stays fresh however slowly the test runs.
  Time fresh = Clock::now() + 1h;
  int port = free_port();
  HttpServer server{loopback(port)};
};

TEST_CASE_FIXTURE(Served, "replies carry their type and a strict security policy") {
  const WebReply page = get(port, "/?from=bookmark");
  CHECK(page.status == 200);
  CHECK(contains(page.head, "Content-Type: text/html; charset=utf-8\r\n"));
  CHECK(contains(page.head, "Content-Security-Policy: default-src 'none';"));
  CHECK_FALSE(contains(page.head, "unsafe"));
  CHECK(contains(get(port, "/metrics").head, "Content-Type: text/plain; version=0.0.4"));
  CHECK(contains(get(port, "/status").head, "Cache-Control: no-store\r\n"));

  const WebReply head = request(port, "HEAD", "/health");
  CHECK(head.status == 200);
  CHECK(head.body.empty());
}

TEST_CASE_FIXTURE(Served, "a bad request costs only its own connection") {
  CHECK(request(port, "PUT", "/status", "{}").status == 405);
  // The server hangs up on unread bytes, so a refusal may be lost, and the request is repeated.
  CHECK(eventually([&] { return get(port, "/health?" + std::string(20000, 'a')).status == 414; }));

  const WebConnection noise(port);
  noise.send("\x16\x03\x01 is not HTTP\r\n\r\n");
  CHECK(noise.read_reply().status == 400);

  const WebConnection upload(port);
  upload.send("POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 99999999999\r\n\r\n");
  CHECK(upload.read_reply().status == 405);

  CHECK(get(port, "/health").status == 200);
}

TEST_CASE_FIXTURE(Served, "a port that is taken is refused with the remedy") {
  const auto listen = [](const std::string& address) { HttpServer second(address); };
  CHECK_THROWS_WITH_AS(listen(loopback(port)), doctest::Contains("already in use; stop the"), InputError);
  CHECK_THROWS_WITH_AS(listen("9477"), doctest::Contains("no port"), InputError);
}

TEST_CASE_FIXTURE(Served, "stalled clients make way for new ones") {
  std::list<WebConnection> stalled;
  for (std::size_t i = 0; i < 3 * http::ConnectionLimiter::max_connections; ++i) {
    stalled.emplace_back(port).send("GET /health HTTP/1.1\r\n");
  }
  CHECK(get(port, "/health").status == 200);

  stalled.back().send("\r\n");
  CHECK(stalled.back().read_reply().status == 200);
  stalled.front().send("\r\n");
  CHECK(stalled.front().read_reply().status == 0);
}

TEST_CASE_FIXTURE(Served, "replies that nobody reads are not hoarded") {
  constexpr std::size_t reply_bytes = http::ConnectionLimiter::max_reply_bytes * 2 / 5;
  Snapshot large = snapshot_at(fresh, 3);
  large.name.assign(reply_bytes, 'x');
  server.show(shared(large));

  std::list<WebConnection> readers;
  for (int i = 0; i < 3; ++i) {
    readers.emplace_back(port).send(request_text("GET", "/page.json"));
    readers.back().await_server();
  }
  CHECK(readers.front().read_reply().body.size() < reply_bytes);
  readers.pop_front();
  for (const WebConnection& reader : readers) CHECK(reader.read_reply().body.size() > reply_bytes);
}

TEST_CASE_FIXTURE(Served, "a client never sees the status go back, while another thread shows new ones") {
  std::atomic<int> shown = 3;
  const std::jthread daemon([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      server.show(shared(snapshot_at(fresh, shown + 1)));
      server.record({.message = "news"});
      ++shown;
      std::this_thread::sleep_for(100us);
    }
  });
  for (int i = 0; i < 50; ++i) {
    const int before = shown;
    CHECK(Json::parse(get(port, "/page.json").body)["model"]["answer"]["dor"].integer() >= before);
  }
}

TEST_CASE("the server's thread is held to a tenth of a core, after a burst") {
  http::CpuThrottle throttle;
  Time now{1000h};
  Duration used{};
  const auto work = [&](Duration time) {
    const Duration rest = throttle.rest(used += time, now += time);
    now += rest;
    return rest;
  };
  for (int i = 0; i < 100; ++i) CHECK(work(1ms) == 0ms);
  for (int i = 0; i < 20; ++i) work(1ms);
  for (int i = 0; i < 100; ++i) CHECK(work(1ms) == 9ms);
  now += 1h;
  CHECK(work(100ms) == 0ms);
  CHECK_MESSAGE(work(100ms) == 900ms, "a long idle time earns no more than one burst");
}

TEST_CASE(
    "the daemon alerts while greedy and stalled clients are at it, and tells when the level is unknown") {
  PrivateBroker broker;
  const int port = free_port();
  const Daemon daemon(broker, {.tables = "[sensors]\nunknown = 'up'\nsettle_s = 0\n[http]\nlisten = '" +
                                         loopback(port) + "'"});
  REQUIRE(eventually([&] { return get(port, "/health").status == 200; }));
  {
    std::list<WebConnection> stalled;
    for (int i = 0; i < 100; ++i) stalled.emplace_back(port).send("GET /");
    const std::jthread greedy([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) get(port, "/metrics");
    });
    mqtt::BlockingClient plant(mqtt::loopback_options(broker.port()), {{"dor/test/alerts"}}, wait_limit);
    plant.publish("plant/A/health", "offline");
    plant.publish("plant/B/health", "offline");
    const auto alert = plant.receive(Clock::now() + wait_limit);
    REQUIRE(alert);
    CHECK(Json::parse(alert->payload)["level"].string() == "warning");
  }
  CHECK(eventually([&] { return contains(get(port, "/metrics").body, "\ndord_alerts_total 1\n"); }));
  CHECK(eventually([&] { return Json::parse(get(port, "/status").body)["dor"].integer() == 1; }));

  broker.kill();
  CHECK(eventually([&] { return get(port, "/health").status == 503; }));
  CHECK(contains(get(port, "/metrics").body, "\ndord_broker_connected 0\n"));
}

}  // namespace
}  // namespace dord::test
