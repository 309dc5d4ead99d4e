// The monitor on a simulated clock. The tests play the solver, on a pipe whose DoR is its live meters less
// one.
#include "monitor/monitor.hpp"

#include <doctest/doctest.h>

#include <random>
#include <set>

#include "base/json.hpp"
#include "base/timing.hpp"
#include "daemon/setups.hpp"

namespace dord {
namespace {

using namespace std::chrono_literals;

class Simulation {
 public:
  explicit Simulation(const std::string& tables = "[alerts]\nclear_after_s = 0",
                      const StoredState& stored = {})
      : Simulation(setup_of(four_meters, tables), stored) {}
  Simulation(Setup setup, const StoredState& stored, const std::string& cache = {})
      : monitor(std::move(setup), stored, cache, mailbox, now) {
    update();
  }

  void update() {
    Monitor::News news = monitor.update(now, {});
    statuses += news.status ? 1 : 0;
    if (!news.alerts.empty()) last_alert = news.alerts.back();
    for (const Alert& alert : news.alerts)
      alerts += (alerts.empty() ? "" : " ") + std::string(name_of(alert.level));
    if (monitor.deadline() <= now) FAIL("the loop would spin");
  }

  /// Wakes only when the monitor asks for it, as the daemon does.
  void pass(Duration time) {
    const Time end = now + time;
    while (monitor.deadline() <= end) {
      now = monitor.deadline();
      update();
      if (solver_is_quick) solve();
    }
    now = end;
  }

  /// Takes up the newest health, if there is any, and returns the outcome for it.
  std::optional<Outcome> take_up() {
    Requests requests = mailbox.take_requests(Time::min());
    if (requests.analysis) down_.clear();
    if (!requests.problem && requests.version == version_) return std::nullopt;
    if (requests.problem) problem_ = requests.problem;
    version_ = requests.version;
    for (const auto& [sensor, down] : requests.health) {
      down_.erase(sensor);
      if (down) down_.insert(sensor);
    }
    ++solves;
    const int dor = problem_->plant->sensors.size() - static_cast<int>(down_.size()) - 1;
    return Outcome{problem_,
                   version_,
                   {down_.begin(), down_.end()},
                   {{.answer = cogirth::Answer{dor, dor}, .searching = false}}};
  }

  void deliver(std::optional<Outcome> outcome) {
    if (!outcome) return;
    monitor.receive(std::move(*outcome));
    update();
  }
  void solve() { deliver(take_up()); }

  void say(char sensor, bool up) {
    monitor.health().receive(std::string("h/") + sensor, up ? "online" : "offline", false, now);
    update();
    if (solver_is_quick) solve();
  }

  /// Hears that the sensors in `up` are up.
  void connect(std::string_view up = "ABCD") {
    monitor.connected();
    monitor.subscribed(true, now);
    update();
    for (const char sensor : up) say(sensor, true);
  }

  void disconnect() {
    monitor.connection_lost(false, now);
    update();
  }

  const Status& status() const { return monitor.status(); }
  Level level() const { return status().model.level; }

  Time now = Time() + 1000h;
  bool solver_is_quick = true;
  int statuses = 0;
  int solves = 0;
  std::string alerts;
  Alert last_alert;
  Mailbox mailbox{[] {}};
  Monitor monitor;

 private:
  std::shared_ptr<const Problem> problem_;
  std::uint64_t version_ = 0;
  std::set<int> down_;
};

StoredState stored_at(Level level) {
  return {.history = {5, {{"model", level}}}};
}

TEST_CASE("while health settles there is no figure, and then the silent are named") {
  Simulation plant;
  plant.connect("AB");
  plant.say('Z', true);
  plant.pass(4900ms);
  const Json settling = Json::parse(status_json(plant.status()));
  CHECK(settling["level"].string() == "unknown");
  CHECK(settling["dor"].is_null());
  CHECK(settling["sensors"]["up"].integer() == 2);
  CHECK(plant.alerts.empty());

  plant.pass(100ms);
  CHECK(plant.status().failed == std::vector{2, 3});
  CHECK(plant.status().never_heard == std::vector{2, 3});
  CHECK(plant.status().not_in_model == std::vector<std::string>{"Z"});
  CHECK(plant.status().why.size() == 2);
  CHECK(plant.alerts == "warning");
}

TEST_CASE("a broker that comes late is no news to a first start, and after the grace it is to a restart") {
  Simulation first;
  first.pass(24h);
  first.connect();
  CHECK(first.level() == Level::ok);
  CHECK(first.alerts.empty());

  Simulation again("", stored_at(Level::ok));
  again.pass(timing::grace - 1s);
  SUBCASE("in time, however long the settling") {
    again.connect("ABC");
    again.pass(1h);
    CHECK(again.alerts.empty());
  }
  SUBCASE("too late") {
    again.pass(1s);
    CHECK(again.alerts == "unknown");
    again.connect();
    again.pass(10s);
    CHECK(again.alerts == "unknown ok");
  }
}

TEST_CASE("after a crash in a storm, an old all-clear does not stand while health settles") {
  StoredState stored = stored_at(Level::unknown);
  stored.history.in_doubt = true;
  Simulation plant("[sensors]\nsettle_s = 600\n[alerts]\nraise_after_s = 60", stored);
  plant.connect("AB");
  plant.pass(timing::grace_in_doubt);
  CHECK(plant.alerts == "unknown");
  plant.pass(1h);
  CHECK(plant.alerts == "unknown warning");
}

TEST_CASE("until the model is factored the level is unknown, and health is kept for afterwards") {
  Simulation plant(unfactored_setup(setup_of(four_meters).loaded), stored_at(Level::ok), "cuts");
  plant.connect();
  plant.say('A', false);
  plant.pass(timing::grace);
  CHECK(plant.level() == Level::unknown);
  CHECK(plant.status().reason == "the rank of the model is not yet known");
  CHECK(plant.solves == 0);
  CHECK(plant.alerts.empty());
  plant.pass(1min);
  CHECK(plant.alerts == "unknown");

  plant.monitor.reload(setup_of(four_meters), plant.now);
  SUBCASE("the solver gets the model and the stored cache") {
    const Requests requests = plant.mailbox.take_requests(Time::min());
    CHECK(requests.analysis.has_value());
    CHECK(requests.stored_cache == "cuts");
  }
  SUBCASE("the first level counts what has failed meanwhile") {
    plant.update();
    plant.solve();
    CHECK(plant.level() == Level::ok);
    CHECK(plant.status().failed == std::vector{0});
  }
}

TEST_CASE("a solver that has no rank at its time limit makes the level unknown until it has") {
  Simulation plant("[solver]\ntime_limit_s = 2");
  plant.connect();
  plant.solver_is_quick = false;
  plant.say('A', false);
  plant.pass(1999ms);
  CHECK(plant.level() == Level::ok);
  plant.pass(1ms);
  CHECK(plant.level() == Level::unknown);
  plant.solve();
  CHECK(plant.level() == Level::ok);
}

TEST_CASE("a refused subscription makes the level unknown until it is granted") {
  for (const char* config : {"", "[sensors]\nunknown = 'up'"}) {
    Simulation plant(config);
    plant.monitor.connected();
    plant.monitor.subscribed(false, plant.now);
    plant.update();
    plant.pass(1min);
    CHECK(plant.level() == Level::unknown);
    CHECK(plant.alerts == "unknown");
    plant.connect("ABCD");
    plant.pass(1min);
    CHECK(plant.level() == Level::ok);
    CHECK(plant.alerts == "unknown ok");
  }
}

TEST_CASE("alerts and the status tell a reported failure from a sensor that is not heard") {
  Simulation plant;
  plant.connect("ABC");
  plant.pass(1min);
  plant.say('A', false);
  CHECK(plant.last_alert.not_heard == std::vector<std::string>{"D"});
  CHECK(plant.last_alert.message.starts_with(
      "A is down. D is not heard from, and counts as down without a report of failure: check the gateway"));
  const Json status = Json::parse(status_json(plant.status()));
  CHECK(status["failed"].dump() == R"(["A","D"])");
  CHECK(status["not_heard"].dump() == R"(["D"])");
  CHECK(status["remedy"].string().value_or("").starts_with("check the gateway"));

  plant.say('D', false);
  CHECK(plant.status().not_heard.empty());
  CHECK_FALSE(Json::parse(status_json(plant.status()))["remedy"].exists());
}

TEST_CASE("a silent sensor that reports its failure is no longer listed as not heard") {
  Simulation plant("[[health]]\ntopic = 'beat'\nsensors = ['A']\nformat = 'heartbeat'\ntimeout_s = 4");
  plant.connect();
  plant.pass(1min);
  CHECK(plant.status().not_heard == std::vector{0});
  plant.say('A', false);
  plant.pass(1s);
  CHECK(plant.status().failed == std::vector{0});
  CHECK(plant.status().not_heard.empty());
}

TEST_CASE("the status counts the sensors that rest on a replay, at one status a second") {
  Simulation plant;
  plant.connect("");
  for (const char* topic : {"h/A", "h/B", "h/C", "h/D"})
    plant.monitor.health().receive(topic, "ok", true, plant.now);
  plant.update();
  plant.solve();
  CHECK(Json::parse(status_json(plant.status()))["sensors"]["retained"].integer() == 4);
  const int before = plant.statuses;
  for (const char sensor : {'A', 'B', 'C'}) plant.say(sensor, true);
  plant.pass(1s);
  CHECK(plant.status().sensors.retained == 1);
  CHECK(plant.statuses == before + 1);
}

TEST_CASE("messages that change nothing cost no solve and no status, and new counts cost no solve") {
  Simulation plant;
  plant.connect("ABC");
  plant.pass(5s);
  plant.statuses = plant.solves = 0;
  for (int repeat = 0; repeat < 100; ++repeat) {
    plant.say('A', true);
    plant.pass(1s);
  }
  CHECK(plant.statuses == 0);
  plant.say('D', false);
  CHECK(plant.statuses == 1);
  CHECK(plant.status().sensors == HealthCounts{4, 3, 1, 0});
  CHECK(plant.solves == 0);
}

TEST_CASE("a burst gives one status and one alert") {
  Simulation plant;
  plant.connect();
  plant.solver_is_quick = false;
  plant.statuses = plant.solves = 0;
  plant.say('A', false);
  const std::optional<Outcome> overtaken = plant.take_up();
  plant.say('B', false);
  plant.deliver(overtaken);
  plant.solver_is_quick = true;
  plant.pass(1ms);
  plant.say('C', false);
  plant.pass(10ms);
  CHECK(plant.solves == 2);
  CHECK(plant.statuses == 1);
  CHECK(plant.alerts == "critical");
}

TEST_CASE(
    "under a flood that always overtakes the solver, statuses come, marked stale and true in themselves") {
  Simulation plant;
  plant.connect();
  plant.solver_is_quick = false;
  plant.statuses = 0;
  for (int step = 0; step < 1000; ++step) {
    const std::optional<Outcome> outcome = plant.take_up();
    plant.say("ABC"[step % 3], step / 3 % 2 == 1);
    plant.pass(3ms);
    plant.deliver(outcome);
    if (plant.statuses == 0) continue;
    REQUIRE(plant.status().stale);
    REQUIRE(plant.status().sensors.down == std::ssize(plant.status().failed));
  }
  CHECK(plant.statuses >= 50);
  plant.solve();
  CHECK_FALSE(plant.status().stale);
}

TEST_CASE("a solver that does not answer makes the status stale, then unknown") {
  Simulation plant;
  plant.connect();
  plant.solver_is_quick = false;
  plant.say('A', false);
  const std::optional<Outcome> late = plant.take_up();
  plant.pass(timing::stale_after);
  CHECK(plant.status().stale);
  plant.say('B', false);
  plant.pass(timing::solver_timeout);
  CHECK(plant.alerts == "unknown");

  plant.deliver(late);
  plant.pass(1s);
  CHECK(plant.level() == Level::unknown);
  plant.solve();
  CHECK(plant.alerts == "unknown warning");
}

TEST_CASE("an answer from before an outage is not shown after it") {
  Simulation plant;
  plant.connect();
  plant.disconnect();
  plant.solver_is_quick = false;
  plant.say('D', false);
  plant.connect("ABC");
  plant.pass(1s);
  CHECK(plant.level() == Level::unknown);
  plant.solve();
  CHECK(plant.status().model.answer.dor == 2);
}

TEST_CASE("a reload keeps health and raises no alert, also while a new sensor is awaited") {
  Simulation plant;
  plant.connect();
  plant.say('A', false);
  plant.say('B', false);
  plant.alerts.clear();
  const bool resubscribe = plant.monitor.reload(
      setup_of("[sensors]\nE = {flow = 1}\nC = {flow = 1}\nB = {flow = 1}\nA = {flow = 1}"), plant.now);
  plant.update();
  plant.solve();
  CHECK(plant.level() == Level::unknown);
  REQUIRE(resubscribe);
  plant.monitor.subscribed(true, plant.now);
  plant.say('E', true);
  plant.pass(1h);
  CHECK(plant.status().failed == std::vector{2, 3});
  CHECK(plant.level() == Level::warning);
  CHECK(plant.alerts.empty());
}

TEST_CASE("through a month of changes, outages and reloads, each level is shown and each change alerted") {
  const std::string tables = "[alerts]\nclear_after_s = 0";
  std::mt19937 random(3);
  Simulation plant(tables);
  plant.connect();
  std::set<char> up{'A', 'B', 'C', 'D'};
  Level level = Level::ok;
  const auto expect = [&](Level next) {
    plant.pass(10s);
    REQUIRE(plant.level() == next);
    REQUIRE(std::exchange(plant.alerts, {}) == (std::exchange(level, next) == next ? "" : name_of(next)));
  };
  for (const Time end = plant.now + 30 * 24h; plant.now < end; plant.pass(random() % 1200 * 1s)) {
    const auto event = random() % 100;
    if (event < 3) {
      plant.disconnect();
      expect(Level::unknown);
      plant.connect(std::string(up.begin(), up.end()));
    } else if (event < 5) {
      plant.monitor.reload(setup_of(four_meters, tables), plant.now);
      plant.update();
      plant.solve();
    } else {
      const char sensor = "ABCD"[random() % 4];
      if (up.erase(sensor) == 0) up.insert(sensor);
      plant.say(sensor, up.contains(sensor));
    }
    constexpr Level by_live_meters[] = {Level::unobservable, Level::critical, Level::warning, Level::ok,
                                        Level::ok};
    expect(by_live_meters[up.size()]);
  }
}

TEST_CASE("the monitor names its state") {
  using enum Monitor::State;
  Simulation plant;
  CHECK(plant.monitor.state() == disconnected);
  plant.connect("ABC");
  CHECK(plant.monitor.state() == settling);
  plant.say('D', true);
  CHECK(plant.monitor.state() == current);
  plant.solver_is_quick = false;
  plant.say('A', false);
  CHECK(plant.monitor.state() == behind);
  plant.pass(timing::solver_timeout);
  CHECK(plant.monitor.state() == solver_overdue);
  plant.monitor.subscribed(false, plant.now);
  plant.update();
  CHECK(plant.monitor.state() == refused);
}

TEST_CASE("an outcome that misses a failure makes the level unknown for good") {
  Simulation plant;
  plant.connect();
  plant.solver_is_quick = false;
  plant.say('A', false);
  Outcome wrong = plant.take_up().value_or(Outcome{});
  wrong.failed.clear();
  plant.deliver(wrong);
  CHECK(plant.level() == Level::unknown);
  CHECK(plant.alerts == "unknown");

  plant.solver_is_quick = true;
  plant.say('A', true);
  plant.pass(1h);
  CHECK(plant.monitor.state() == Monitor::State::failed);
  CHECK(plant.alerts == "unknown");
}

}  // namespace
}  // namespace dord
