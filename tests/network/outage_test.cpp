// The real daemon, while its broker, its login or its clock fails.
#include <doctest/doctest.h>

#include <csignal>
#include <cstdlib>
#include <fstream>

#include "support/certificates.hpp"
#include "support/plant.hpp"

namespace dord::test {
namespace {

using std::chrono::seconds;

std::string trusting(const std::string& authority) {
  return "ca_file = '" + Certificates::get().certificate(authority) + "'\n";
}

mqtt::Options over_tls(int port) {
  return {.host = "localhost", .port = port, .ca_file = Certificates::get().certificate("ca")};
}

/// The thread of a busy loop is never asleep, however loaded the machine is.
bool spins(const Daemon& daemon) {
  int asleep_in_a_row = 0;
  return !eventually([&] {
    std::string stat;
    std::getline(std::ifstream("/proc/" + std::to_string(daemon.pid()) + "/stat"), stat);
    asleep_in_a_row = contains(stat, ") S ") ? asleep_in_a_row + 1 : 0;
    return asleep_in_a_row == 20;
  });
}

/// Starts the broker with the daemon suspended, so that the plant listens before the daemon can speak.
Recorder bring_back(PrivateBroker& broker, Daemon& daemon, const mqtt::Options& options) {
  daemon.signal(SIGSTOP);
  broker.start();
  return {options, {"dor/#"}};
}

void survive_outages(bool tls, bool persistent) {
  const std::string store =
      persistent ? "persistence true\nautosave_on_changes true\nautosave_interval 1\n" : "";
  PrivateBroker broker(store + (tls ? Certificates::get().listener() : ""));
  const mqtt::Options options = tls ? over_tls(broker.port()) : mqtt::loopback_options(broker.port());
  broker.kill();
  Daemon daemon(broker, {.host = "localhost", .mqtt = tls ? trusting("ca") : "", .tables = long_settle});
  daemon.await_log("connection refused");
  {
    Recorder plant = bring_back(broker, daemon, options);
    daemon.signal(SIGCONT);
    plant.await_text(availability_topic, "online");
    report(plant, "ABCD", "online");
    plant.await_json(status_topic, {{"level", "ok"}, {"dor", 3}});
    // A broker saves its store between two messages.
    plant.publish("other", "x");
  }
  broker.kill();
  daemon.await_log("lost the broker");
  CHECK_FALSE(spins(daemon));

  Recorder plant = bring_back(broker, daemon, options);
  daemon.signal(SIGCONT);
  plant.await(availability_topic,
              [](const auto& message) { return !message.retained && message.payload == "online"; });
  plant.await_json(alerts_topic, {{"level", "unknown"}});
  if (!persistent) {
    plant.await_json(status_topic, {{"level", "unknown"}});
    report(plant, "ABCD", "online");
  }
  plant.await_json(alerts_topic, {{"level", "ok"}, {"previous", "unknown"}});
  report(plant, "A", "offline");
  plant.await_json(status_topic, {{"dor", 2}, {"failed", {"A"}}});
  CHECK(occurrences(daemon.log(), "connection refused") <= 2);
}

TEST_CASE("the broker starts after the daemon, is killed, and returns") {
  for (const bool tls : {false, true}) {
    for (const bool persistent : {false, true}) {
      CAPTURE(tls);
      CAPTURE(persistent);
      survive_outages(tls, persistent);
    }
  }
}

TEST_CASE("a frozen broker is noticed, and the level is unknown until it thaws") {
  PrivateBroker broker;
  Recorder plant(broker.port());
  report(plant, "ABCD", "online");
  Daemon daemon(broker, {.mqtt = "keepalive_s = 5", .tables = long_settle});
  plant.await_json(status_topic, {{"level", "ok"}});
  broker.freeze();
  CHECK_FALSE(spins(daemon));
  daemon.await_log("does not answer the keepalive");
  broker.thaw();
  plant.await_json(alerts_topic, {{"level", "unknown"}, {"previous", "ok"}});
  plant.await_json(alerts_topic, {{"level", "ok"}, {"previous", "unknown"}});
  Recorder(broker.port()).await_text(availability_topic, "online");
}

TEST_CASE("two daemons with one client id back off, and say why") {
  const PrivateBroker broker;
  const Daemon one(broker, {.name = "one", .mqtt = "client_id = 'twin'"});
  const Daemon other(broker, {.name = "other", .mqtt = "client_id = 'twin'"});
  one.await_log("another client has the same client id \"twin\"");
  other.await_log("another client has the same client id \"twin\"");
  // The delays are 0.1, 0.3 and then 0.9 s, less a jitter of up to 40%.
  const std::string log = one.log();
  const std::string_view lead = "trying again in ";
  const std::size_t delay = log.find(lead, log.find("the same client id"));
  REQUIRE(delay != std::string::npos);
  CHECK(std::stod(log.substr(delay + lead.size())) >= 0.5);
}

TEST_CASE("the daemon logs in with TLS, a certificate and a password, and logs no secret") {
  const Certificates& made = Certificates::get();
  const TempFolder folder;
  const PrivateBroker broker(made.listener() +
                             "require_certificate true\nallow_anonymous false\npassword_file " +
                             write_passwords(folder, {{"gw", "right-secret"}}));
  const std::string password_file = folder.write("password", "wrong-secret\n");
  const std::string login = "username = 'gw'\npassword_file = '" + password_file + "'\ncert_file = '" +
                            made.certificate("client") + "'\nkey_file = '" + made.key("client") + "'\n";

  Daemon(broker, {.host = "localhost", .mqtt = login + trusting("other-ca")}).await_log("unknown CA");
  Daemon(broker, {.host = "127.0.0.1", .mqtt = login + trusting("ca")})
      .await_log("does not match the host name");

  const Daemon daemon(broker, {.host = "localhost", .mqtt = login + trusting("ca"), .tables = short_settle});
  daemon.await_log("password is wrong");
  folder.write("password", "right-secret\n");
  const auto is_unobservable = [&] {
    return run_dord({"status", "--config", daemon.config_file()}).status == 2;
  };
  CHECK(eventually(is_unobservable));
  CHECK_FALSE(contains(daemon.log(), "secret"));

  folder.write("password", "\nright-secret\n");
  const Outcome check = run_dord({"check", "--config", daemon.config_file()});
  CHECK(check.status == 2);
  CHECK(contains(check.errors, "first line"));
  CHECK_FALSE(contains(check.errors, "secret"));
}

TEST_CASE("the daemon says when the broker's ACL forbids its topics") {
  const TempFolder folder;
  const PrivateBroker broker("acl_file " + folder.write("acl", "topic read plant/#\n").string());
  Daemon(broker).await_log("Not authorized");
}

Setup with_clock_step(const TempFolder& folder, seconds step, const std::string& timeout_s) {
  const char* sanitizer_options = std::getenv("ASAN_OPTIONS");
  return {.health = "[[health]]\ntopic = 'plant/{sensor}/health'\ntimeout_s = " + timeout_s,
          .tables = "[sensors]\nsettle_s = 600\n[alerts]\nraise_after_s = " + timeout_s,
          .environment = {"LD_PRELOAD=" STEPPED_CLOCK, "STEP_FILE=" + (folder.path() / "step").string(),
                          "STEP_SECONDS=" + std::to_string(step.count()),
                          "ASAN_OPTIONS=verify_asan_link_order=0:" +
                              std::string(sanitizer_options ? sanitizer_options : "")}};
}

long hours_ahead(const Json& status) {
  const WallTime time = parse_rfc3339(status["time"].get<std::string>()).value();
  return std::chrono::round<std::chrono::hours>(time - std::chrono::system_clock::now()).count();
}

TEST_CASE("a step of the wall clock, or a date in a payload, moves no timer") {
  const PrivateBroker broker;
  const TempFolder folder;
  Recorder plant(broker.port());
  const auto start_plant = [&] {
    plant.await_text(availability_topic, "online");
    report(plant, "AB", R"({"status":"up","time":0})");
    report(plant, "CD", R"({"status":"up","time":"2099-01-01T00:00:00Z"})");
    CHECK(hours_ahead(plant.await_json(status_topic, {{"observable", true}})) == 0);
    folder.write("step", "");
  };
  SUBCASE("a day forward expires nothing") {
    Daemon daemon(broker, with_clock_step(folder, std::chrono::hours(24), "3600"));
    start_plant();
    report(plant, "AB", "offline");
    CHECK(hours_ahead(await_counts(plant, 2, 2, 0)) == 24);
    report(plant, "C", "offline");
    await_counts(plant, 1, 3, 0);
    CHECK(alerted_levels(daemon, plant).empty());
    CHECK_FALSE(contains(daemon.log(), "lost the broker"));
  }
  SUBCASE("a day back holds nothing up") {
    const Daemon daemon(broker, with_clock_step(folder, std::chrono::hours(-24), "1.5"));
    start_plant();
    CHECK(hours_ahead(plant.await_json(alerts_topic, {{"level", "unobservable"}})) == -24);
  }
}

}  // namespace
}  // namespace dord::test
