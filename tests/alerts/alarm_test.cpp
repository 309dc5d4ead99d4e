#include "alerts/alarm.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

namespace dord {
namespace {

using namespace std::chrono_literals;
using enum Level;
using Alerts = std::vector<std::pair<int, Level>>;

constexpr Time start = Time() + 1000h;

/// The alerts, as second and level, for a level observed in each second.
Alerts alerts_for(const std::vector<Level>& levels, int raise_after, int clear_after,
                  std::optional<Level> alerted = ok) {
  Alarm alarm(alerted);
  Alerts alerts;
  for (int second = 0; second < std::ssize(levels); ++second) {
    const Time now = start + second * 1s;
    if (second == 0 || levels[second] != levels[second - 1]) alarm.observe(levels[second], false, now);
    if (alarm.due({raise_after * 1s, clear_after * 1s}) > now) continue;
    alarm.raise(now);
    alerts.emplace_back(second, levels[second]);
  }
  return alerts;
}

/// The rules as docs/alerts.md words them, by looking back over the whole record.
Alerts by_the_book(const std::vector<Level>& levels, int raise_after, int clear_after) {
  Level alerted = ok;
  Alerts alerts;
  for (int second = 0; second < std::ssize(levels); ++second) {
    const auto held = [&](int seconds, const auto& condition) {
      return second >= seconds &&
             std::all_of(levels.begin() + second - seconds, levels.begin() + second + 1, condition);
    };
    const Level level = levels[second];
    const int last_alert = alerts.empty() ? -1 : alerts.back().first;
    bool due = false;
    if (level > alerted) {
      due =
          second - raise_after > last_alert && held(raise_after, [&](Level then) { return then > alerted; });
    } else if (alerted == unknown && level != unknown && level != ok) {
      due = held(raise_after, [](Level then) { return then != unknown; });
    } else if (level < alerted) {
      due = held(clear_after, [&](Level then) { return then <= level; });
    }
    if (due) alerts.emplace_back(second, alerted = level);
  }
  return alerts;
}

std::vector<Level> spans(const std::vector<std::pair<Level, int>>& lengths) {
  std::vector<Level> levels;
  for (const auto& [level, seconds] : lengths) levels.insert(levels.end(), seconds, level);
  return levels;
}

TEST_CASE("levels follow the thresholds, at or below") {
  CHECK(level_of(4, 3, 1) == ok);
  CHECK(level_of(3, 3, 1) == warning);
  CHECK(level_of(2, 3, 1) == warning);
  CHECK(level_of(1, 3, 1) == critical);
  CHECK(level_of(0, 3, 1) == critical);
  CHECK(level_of(-1, 3, 1) == unobservable);
  CHECK(level_of(0, -1, -1) == ok);
  CHECK(level_of(-1, -1, -1) == unobservable);
}

TEST_CASE("with no earlier level, ok is no news and anything worse is") {
  CHECK(alerts_for(spans({{ok, 30}}), 0, 10, std::nullopt).empty());
  CHECK(alerts_for(spans({{warning, 30}}), 0, 10, std::nullopt) == Alerts{{0, warning}});
  CHECK(alerts_for(spans({{critical, 3}, {ok, 30}}), 5, 10, std::nullopt).empty());
}

TEST_CASE("a flapping sensor gives one alert, and one all-clear when it stops") {
  std::vector<Level> levels(630, ok);
  for (int second = 0; second < 600; second += 9) levels[second] = warning;
  CHECK(alerts_for(levels, 0, 10) == Alerts{{0, warning}, {605, ok}});
}

TEST_CASE("a level that keeps falling is alerted when the first step's delay ends") {
  CHECK(alerts_for(spans({{warning, 2}, {critical, 2}, {unobservable, 9}}), 5, 10) ==
        Alerts{{5, unobservable}});
}

TEST_CASE("a recovery in quick steps gives one alert") {
  CHECK(alerts_for(spans({{warning, 2}, {ok, 30}}), 0, 10, critical) == Alerts{{12, ok}});
}

TEST_CASE("an outage is alerted, and so is what is seen after it") {
  CHECK(alerts_for(spans({{unknown, 5}, {ok, 30}}), 0, 10) == Alerts{{0, unknown}, {15, ok}});
  CHECK(alerts_for(spans({{unknown, 5}, {critical, 30}}), 0, 10, critical) ==
        Alerts{{0, unknown}, {5, critical}});
  CHECK(alerts_for(spans({{unknown, 2}, {ok, 30}}), 3, 10).empty());
}

TEST_CASE("random levels give the alerts that the manual promises") {
  std::mt19937 random(1);
  for (int run = 0; run < 2000; ++run) {
    std::vector<Level> levels;
    while (levels.size() < 120) {
      const auto level = static_cast<Level>(random() % 5);
      levels.insert(levels.end(), 1 + random() % 7, level);
    }
    const auto raise_after = static_cast<int>(random() % 5);
    const auto clear_after = static_cast<int>(random() % 9);
    CAPTURE(run);
    REQUIRE(alerts_for(levels, raise_after, clear_after) == by_the_book(levels, raise_after, clear_after));
  }
}

TEST_CASE("bounds that straddle a threshold hold an alert for a second, and no longer") {
  Alarm alarm(ok);
  alarm.observe(critical, true, start);
  alarm.observe(warning, true, start + 900ms);
  CHECK(alarm.due({}) == start + 1s);

  SUBCASE("the search proves the old level") {
    alarm.observe(ok, false, start + 950ms);
    CHECK(alarm.due({}) == Time::max());
  }
  SUBCASE("the search proves the new one") {
    alarm.observe(warning, false, start + 950ms);
    CHECK(alarm.due({}) <= start + 950ms);
  }
  SUBCASE("a longer delay is not added to") {
    CHECK(alarm.due({.raise_after = 5s}) == start + 5s);
  }
}

TEST_CASE("each new level gets its second, however long the search has run") {
  Alarm alarm(warning);
  alarm.observe(warning, true, start);
  alarm.observe(critical, true, start + 1min);
  CHECK(alarm.due({}) == start + 1min + 1s);
}

TEST_CASE("a suspended alarm is silent, and its delays start again") {
  Alarm alarm(warning);
  alarm.observe(ok, false, start);
  alarm.suspend();
  CHECK(alarm.due({}) == Time::max());
  alarm.observe(ok, false, start + 8s);
  CHECK(alarm.due({.clear_after = 10s}) == start + 18s);
}

}  // namespace
}  // namespace dord
