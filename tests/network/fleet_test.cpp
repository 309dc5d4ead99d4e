// Two gateways and a central broker, set up with the very files that docs/fleet.md shows.
#include <doctest/doctest.h>

#include <fstream>
#include <sstream>

#include "support/certificates.hpp"
#include "support/plant.hpp"

namespace dord::test {
namespace {

using Changes = std::vector<std::pair<std::string, std::string>>;

/// The code block that begins with the comment `title`, with the changes that this machine needs.
std::string from_the_manual(const std::string& title, const Changes& changes = {}) {
  std::ostringstream page;
  page << std::ifstream(DORD_SOURCE_DIR "/docs/fleet.md").rdbuf();
  std::string text = page.str();
  const std::size_t start = text.find("\n# " + title + '\n');
  REQUIRE_MESSAGE(start != std::string::npos, title);
  text = text.substr(start, text.find("```", start) - start);
  for (const auto& [from, to] : changes) {
    if (!contains(text, from)) throw std::runtime_error("the manual no longer has " + from);
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
      text.replace(at, from.size(), to);
    }
  }
  return text;
}

/// Each user's password is "pw-" and the name.
mqtt::Options login(const TempFolder& folder, int port, const std::string& user) {
  mqtt::Options options = mqtt::loopback_options(port);
  options.username = user;
  options.password_file = folder.write(user + ".password", "pw-" + user);
  return options;
}

std::string passwords(const TempFolder& folder, const std::vector<std::string>& users) {
  Changes entries;
  for (const std::string& user : users) entries.emplace_back(user, "pw-" + user);
  return write_passwords(folder, entries);
}

struct Centre {
  std::string settings() const {
    return from_the_manual(
        "Centre: /etc/mosquitto/conf.d/fleet.conf",
        {{"listener 8883\n", ""},
         {"/etc/mosquitto/certs/central.crt", made.certificate("by-address")},
         {"/etc/mosquitto/certs/central.key", made.key("by-address")},
         {"/etc/mosquitto/passwords", passwords(folder, {"boiler-house", "dairy", "control-room"})},
         {"/etc/mosquitto/acl", folder.write("acl", from_the_manual("Centre: /etc/mosquitto/acl"))}});
  }

  mqtt::Options as(const std::string& user) const {
    mqtt::Options options = login(folder, broker.port(), user);
    options.ca_file = made.certificate("ca");
    return options;
  }

  Outcome command(std::vector<std::string> words, const std::string& plant = "boiler-house") const {
    const std::string config = from_the_manual("Control room: fleet.toml",
                                               {{"boiler-house", plant},
                                                {"central.example.com", "127.0.0.1"},
                                                {"8883", std::to_string(broker.port())},
                                                {"fleet-ca.crt", made.certificate("ca")},
                                                {"control-room.password", as("control-room").password_file}});
    words.insert(words.begin() + 1, {"--config", folder.write("fleet.toml", config)});
    return run_dord(words);
  }

  const Certificates& made = Certificates::get();
  TempFolder folder;
  PrivateBroker broker{settings()};
};

struct Gateway {
  Gateway(const Centre& centre, const std::string& name)
      : broker(settings(centre, name)),
        devices(login(folder, broker.port(), "devices"), {}),
        daemon(broker, {.name = name,
                        .mqtt = "username = 'dord'\npassword_file = '" +
                                folder.write("dord.password", "pw-dord").string() + "'",
                        .tables = long_settle}) {
    report(devices, "ABCD", "online");
  }

  std::string settings(const Centre& centre, const std::string& name) const {
    const std::string acl = from_the_manual("Gateway: /etc/mosquitto/acl", {{"boiler-house", name}});
    return from_the_manual("Gateway: /etc/mosquitto/conf.d/fleet.conf",
                           {{"listener 1883\n", ""},
                            {"boiler-house", name},
                            {"central.example.com:8883", "127.0.0.1:" + std::to_string(centre.broker.port())},
                            {"CHANGE-ME", "pw-" + name},
                            {"/etc/mosquitto/certs/fleet-ca.crt", centre.made.certificate("ca")},
                            {"/etc/mosquitto/passwords", passwords(folder, {"dord", "devices"})},
                            {"/etc/mosquitto/acl", folder.write("acl", acl)}});
  }

  TempFolder folder;
  PrivateBroker broker;
  Recorder devices;
  Daemon daemon;
};

void check_forbidden(const mqtt::Options& user, const std::string& topic) {
  INFO(user.username, " writes ", topic);
  CHECK_THROWS_WITH(Recorder(user, {}).publish(topic, "x"), doctest::Contains("Not authorized"));
}

void check_privileges(const Centre& centre, const Gateway& boiler_house) {
  check_forbidden(centre.as("dairy"), "dor/boiler-house/status");
  check_forbidden(centre.as("dairy"), "dor/boiler-house/ask/1");
  check_forbidden(centre.as("control-room"), "dor/dairy/availability");
  check_forbidden(centre.as("control-room"), "plant/A/health");
  check_forbidden(login(boiler_house.folder, boiler_house.broker.port(), "devices"),
                  "dor/boiler-house/status");
  check_forbidden(login(boiler_house.folder, boiler_house.broker.port(), "dord"), "plant/A/health");

  // Retained messages would come before the question does.
  Recorder dairy(centre.as("dairy"), {"#"});
  Recorder(centre.as("control-room"), {}).publish("dor/dairy/ask/1", "{}");
  CHECK(dairy.receive(Clock::now() + wait_limit).value().topic == "dor/dairy/ask/1");
}

TEST_CASE("a fleet works as the manual says") {
  Centre centre;
  std::optional<Recorder> room(std::in_place, centre.as("control-room"), std::vector<std::string>{"dor/#"});
  Gateway boiler_house(centre, "boiler-house");
  Gateway dairy(centre, "dairy");
  for (const std::string plant : {"dor/boiler-house/", "dor/dairy/"}) {
    room->await_json(plant + "status", {{"dor", 3}});
    room->await_text(plant + "availability", "online");
  }
  check_privileges(centre, boiler_house);

  report(dairy.devices, "AB", "offline");
  room->await_json("dor/dairy/alerts", {{"level", "warning"}});
  room->await_json("dor/dairy/status", {{"dor", 1}});
  Outcome outcome = centre.command({"status", "--all"});
  CHECK(outcome.status == 1);
  CHECK(outcome.output ==
        "Level         Plant          DoR         Up  Note\n"
        "WARNING       dairy            1        2/4  C and D must not fail together\n"
        "OK            boiler-house     3        4/4\n");
  CHECK(centre.command({"ask", "A"}).status == 0);
  CHECK(centre.command({"ask", "C"}, "dairy").status == 2);

  // While the centre is away, the gateway still answers for itself, and keeps its alerts.
  room.reset();
  centre.broker.stop();
  Recorder local(login(dairy.folder, dairy.broker.port(), "dord"), {"dor/dairy/#"});
  local.await_text("dor/dairy/link", "0");
  report(dairy.devices, "CD", "offline");
  local.await_json("dor/dairy/alerts", {{"level", "unobservable"}});
  report(dairy.devices, "D", "online");
  local.await_json("dor/dairy/alerts", {{"level", "critical"}});
  CHECK(run_dord({"status", "--config", dairy.daemon.config_file()}).status == 2);
  dairy.broker.freeze();
  centre.broker.start();
  room.emplace(centre.as("control-room"), std::vector<std::string>{"dor/#"});
  dairy.broker.thaw();
  room->await_json("dor/dairy/alerts", {{"level", "unobservable"}});
  room->await_json("dor/dairy/alerts", {{"level", "critical"}});
  room->await_json("dor/dairy/status", {{"dor", 0}});
  room->await_text("dor/dairy/link", "1");
  for (const auto& status : room->heard("dor/dairy/status")) CHECK(Json::parse(status.payload)["dor"] != -1);

  // A gateway that loses power leaves `online` behind at the centre.
  dairy.broker.kill();
  room->await_text("dor/dairy/link", "0");
  CHECK(room->heard("dor/dairy/availability").back().payload == "online");
  outcome = centre.command({"status", "--all"});
  CHECK(outcome.status == 3);
  CHECK(contains(outcome.output,
                 "UNKNOWN       dairy            -          -  the bridge to its broker is down\n"));
}

}  // namespace
}  // namespace dord::test
