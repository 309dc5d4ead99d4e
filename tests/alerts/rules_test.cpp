#include "alerts/rules.hpp"

#include <doctest/doctest.h>

#include <utility>

#include "alerts/change_rules.hpp"

namespace dord {
namespace {

using namespace std::chrono_literals;
using Strings = std::vector<std::string>;

enum Sensor { A, B, C, D };

std::shared_ptr<const Problem> problem_with(std::vector<Scope> watches = {}) {
  auto plant = std::make_shared<Plant>(
      parse_plant(decode_text("m.csv", "tag,flow,level\nA,1,0\nB,1,0\nC,1,1\nD,0,1\n")));
  watches.insert(watches.begin(), Scope{"model"});
  return std::make_shared<Problem>(Problem{.plant = std::move(plant), .scopes = std::move(watches)});
}

ScopeResult exact(int dor, std::vector<int> weakest = {}, std::vector<int> lost = {}) {
  return {.answer = cogirth::Answer{dor, dor, std::move(weakest), std::move(lost)}, .searching = false};
}

ScopeResult bounds(int dor, int dor_max, bool searching = true) {
  return {.answer = cogirth::Answer{dor, dor_max, {B, C, D}}, .searching = searching};
}

struct Bench {
  std::shared_ptr<const Problem> problem = problem_with();
  AlertRules rules{problem, {}};
  Time now = Time() + 1000h;

  std::vector<Alert> after(Duration wait) { return rules.take_due(now += wait, {}); }

  std::vector<Alert> see(std::vector<ScopeResult> results, const std::vector<HealthChange>& changes = {}) {
    rules.observe(std::make_shared<Outcome>(Outcome{.problem = problem, .results = std::move(results)}),
                  changes, now);
    return after({});
  }

  void configure(std::vector<Scope> watches, const Delays& delays = {}) {
    problem = problem_with(std::move(watches));
    rules.reconfigure(problem, delays);
  }
};

Alert only(const std::vector<Alert>& alerts) {
  REQUIRE(alerts.size() == 1);
  return alerts.front();
}

TEST_CASE_FIXTURE(Bench, "an alert says what failed, what margin is left, and what must not fail next") {
  CHECK(see({exact(2)}).empty());
  CHECK(
      only(see({exact(1, {B, C})}, {{A, true}})) ==
      Alert{1,
            {},
            "model",
            Level::warning,
            Level::ok,
            1,
            {"A"},
            {"B", "C"},
            {},
            "A is down. The margin of the plant is 1 more failure (DoR 1): B and C must not fail together."});
  CHECK(only(see({exact(0, {C})}, {{B, true}})).message ==
        "B is down. No margin is left for the plant (DoR 0): C must not fail next.");

  const Alert lost = only(see({exact(-1, {}, {0})}, {{C, true}}));
  CHECK(lost.lost == Strings{"flow"});
  CHECK(lost.message ==
        "C is down. Part of the plant is out of sight (DoR -1): flow can no longer be determined.");

  const Alert clear = only(see({exact(2, {A, B, C})}, {{A, false}, {B, false}, {C, false}}));
  CHECK(clear.seq == 4);
  CHECK(clear.previous == Level::unobservable);
  CHECK(clear.message.starts_with("A, B and C are back. The margin of the plant is 2 more failures"));
}

TEST_CASE_FIXTURE(Bench, "the cause is what moved the DoR, less what was undone") {
  configure({}, {.raise_after = 5s});
  see({exact(3)});
  see({exact(2)}, {{D, true}});
  see({exact(1)}, {{A, true}});
  see({exact(1)}, {{D, false}});
  see({exact(0)}, {{B, true}});
  see({exact(-1)}, {{C, true}});
  see({exact(0)}, {{C, false}});
  CHECK(only(after(5s)).cause == Strings{"A", "B"});
}

TEST_CASE_FIXTURE(Bench, "a return is the cause even when its effect is proved later") {
  see({exact(1)}, {{A, true}});
  CHECK(see({bounds(1, 2)}, {{A, false}}).empty());
  CHECK(only(see({exact(2)})).cause == Strings{"A"});
}

TEST_CASE_FIXTURE(Bench, "only a running search whose bounds straddle a threshold holds an alert") {
  see({exact(5)});
  SUBCASE("straddling") {
    CHECK(see({bounds(1, 2)}, {{A, true}}).empty());
    CHECK(rules.next_due() == now + 1s);
    const Alert alert = only(after(1s));
    CHECK(alert.dor == 1);
    CHECK(alert.message.find("DoR at least 1, at most 2") != std::string::npos);
  }
  SUBCASE("the search is over") {
    CHECK(only(see({bounds(0, 2, false)})).level == Level::critical);
  }
  SUBCASE("both bounds are at one level") {
    configure({{"wide", {0}, 9, 0}});
    CHECK(only(see({exact(5), bounds(5, 7)})).level == Level::warning);
  }
}

TEST_CASE_FIXTURE(Bench, "a watch has its own thresholds and level, and shares the sequence") {
  configure({{"feed", {0}, 3, 2}});
  CHECK(see({exact(2), exact(4)}).empty());
  CHECK(only(see({exact(2), exact(3, {B})}, {{A, true}}))
            .message.starts_with("A is down. The margin of the watch feed"));
  const std::vector<Alert> both = see({exact(1), exact(2)}, {{B, true}});
  REQUIRE(both.size() == 2);
  CHECK((both[0].seq == 2 && both[0].scope == "model" && both[0].level == Level::warning));
  CHECK((both[1].seq == 3 && both[1].scope == "feed" && both[1].level == Level::critical));
}

TEST_CASE_FIXTURE(Bench, "an outage and a failed solver are alerts with a reason and no figure") {
  see({exact(2)});
  SUBCASE("blindness") {
    rules.observe_unknown("it broke", now);
  }
  SUBCASE("the solver") {
    rules.observe(std::make_shared<Outcome>(
                      Outcome{.problem = problem, .results = {{.error = "it broke", .searching = false}}}),
                  {}, now);
  }
  const Alert unknown = only(after({}));
  CHECK((unknown.level == Level::unknown && unknown.previous == Level::ok && !unknown.dor));
  CHECK(unknown.message.starts_with("The margin of the plant is unknown: it broke."));

  const Alert seeing = only(see({exact(2)}, {{D, true}}));
  CHECK((seeing.level == Level::ok && seeing.previous == Level::unknown && seeing.cause == Strings{"D"}));
}

TEST_CASE_FIXTURE(Bench, "a reload keeps levels and running delays by the scope's name") {
  const Delays delays{.clear_after = 10s};
  configure({{"gone", {0}}, {"kept", {1}}}, delays);
  CHECK(see({exact(1), exact(1), exact(0)}).size() == 3);
  see({exact(2), exact(1), exact(0)}, {{A, false}});
  CHECK(after(6s).empty());

  configure({{"kept", {1}}, {"new", {0}}}, delays);
  CHECK(rules.next_due() == Time::max());
  CHECK(only(see({exact(2), exact(0), exact(1)})).scope == "new");
  CHECK(only(after(4s)).cause == Strings{"A"});
  CHECK(rules.history() ==
        AlertHistory{5, {{"model", Level::ok}, {"kept", Level::critical}, {"new", Level::warning}}});
}

TEST_CASE_FIXTURE(Bench, "a reload that renumbers the sensors blames none for what another did") {
  const Delays delays{.raise_after = 5s};
  configure({}, delays);
  see({exact(2)});
  see({exact(1)}, {{A, true}});
  auto plant = std::make_shared<Plant>(parse_plant(decode_text("m.csv", "tag,flow\nD,1\nC,1\nA,1\n")));
  problem = std::make_shared<Problem>(Problem{.plant = std::move(plant), .scopes = problem->scopes});
  rules.reconfigure(problem, delays);
  see({exact(1)});
  CHECK(only(after(5s)).cause.empty());
}

TEST_CASE_FIXTURE(Bench,
                  "a watch that the solver is slow to come to is news only once it has had an answer") {
  configure({{"slow", {0}}});
  const ScopeResult pending{.error = "not yet"};
  CHECK(only(see({exact(1), pending})).scope == "model");
  CHECK(after(1h).empty());
  see({exact(1), exact(2)});
  CHECK(see({exact(1), pending}).empty());
  CHECK(only(after(1s)).level == Level::unknown);
}

TEST_CASE_FIXTURE(Bench, "a restart goes on from the history") {
  rules = AlertRules(problem, {}, {41, {{"model", Level::warning}}});
  CHECK(see({exact(1)}).empty());
  const Alert alert = only(see({exact(2)}));
  CHECK((alert.seq == 42 && alert.previous == Level::warning));
}

TEST_CASE_FIXTURE(Bench,
                  "after a crash in a storm every scope is alerted anew, even if its level is unknown") {
  problem = problem_with({Scope{"made in the storm"}});
  rules = AlertRules(problem, {}, {.last_seq = 7, .levels = {{"model", Level::unknown}}, .in_doubt = true});
  rules.suspend();
  CHECK(rules.history().in_doubt);
  std::vector<Alert> alerts;
  SUBCASE("when the broker stays away") {
    rules.observe_unknown("there is no connection to the broker", now);
    alerts = after({});
  }
  SUBCASE("when all is well") {
    alerts = see({exact(2), exact(2)});
  }
  REQUIRE(alerts.size() == 2);
  for (const Alert& alert : alerts) CHECK(alert.previous == Level::unknown);
  CHECK_FALSE(rules.history().in_doubt);
  CHECK(after(1h).empty());
}

TEST_CASE_FIXTURE(Bench,
                  "after a crash in a storm no bad news waits, since the last alert may be an all-clear") {
  for (const int dor : {1, 0, -1}) {
    CAPTURE(dor);
    rules =
        AlertRules(problem, {.raise_after = 60s}, {.levels = {{"model", Level::unknown}}, .in_doubt = true});
    CHECK(only(see({exact(dor)})).previous == Level::unknown);
  }
}

TEST_CASE_FIXTURE(Bench, "a variable is alerted although its level in the design was at first only a bound") {
  problem = std::make_shared<Problem>(Problem{.plant = problem->plant, .scopes = {{"model", {}, 2, 0}}});
  ChangeRules changes(problem->plant, {.raise_after = 15s}, {.levels = {{"level", Level::critical}}});
  const auto observe = [&](int dor, int listed_to) {
    const cogirth::RedundancyMap design{.listed_to = listed_to, .complete = listed_to == 2};
    PlantMap map{.problem = problem, .down = {A}, .min_dor = dor, .map = design, .final = design.complete};
    map.map.variables = {{0, dor}, {1, 1}};
    map.design = std::make_shared<cogirth::RedundancyMap>(design);
    changes.observe(std::make_shared<PlantMap>(map), now);
  };
  observe(0, 1);
  REQUIRE(changes.take_due(now, {}, NotHeard()));
  // Otherwise its return to the design would go untold.
  CHECK(changes.history().levels.at("level") == Level::warning);
  observe(0, 2);
  observe(1, 2);
  const std::optional<ChangeAlert> alert = changes.take_due(now + 15s, {}, NotHeard());
  CHECK(alert.value_or(ChangeAlert()).worse == std::vector<ChangeAlert::Variable>{{"flow", 1}});
}

}  // namespace
}  // namespace dord
