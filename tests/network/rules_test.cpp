// The parts of the client that do no I/O.
#include <doctest/doctest.h>
#include <mosquitto.h>

#include <algorithm>
#include <random>
#include <set>

#include "mqtt/backoff.hpp"
#include "mqtt/topics.hpp"

namespace dord::mqtt {
namespace {

using Kind = Failure::Kind;
using std::chrono::milliseconds;
using std::chrono::seconds;

/// Every path of one to `depth` of these levels.
std::vector<std::string> paths(const std::vector<std::string>& levels, int depth) {
  std::vector<std::string> all = levels;
  if (depth == 1) return all;
  for (const std::string& stem : paths(levels, depth - 1)) {
    for (const std::string& level : levels) all.push_back((stem + '/').append(level));
  }
  return all;
}

std::set<std::string> matched(const std::vector<Subscription>& subscriptions) {
  static const std::vector<std::string> topics = paths({"a", "b", "z", "$s"}, 4);
  std::set<std::string> result;
  for (const std::string& topic : topics) {
    for (const Subscription& subscription : subscriptions) {
      bool matches = false;
      mosquitto_topic_matches_sub(subscription.filter.c_str(), topic.c_str(), &matches);
      if (matches) result.insert(topic);
    }
  }
  return result;
}

TEST_CASE("leaving out covered filters changes nothing that is heard") {
  std::vector<std::string> filters = paths({"a", "b", "$s", "+", "#"}, 3);
  std::erase_if(filters,
                [](const std::string& filter) { return mosquitto_sub_topic_check(filter.c_str()) != 0; });
  std::mt19937 random(1);
  for (int round = 0; round < 400; ++round) {
    std::vector<Subscription> given(4);
    for (Subscription& subscription : given) subscription.filter = filters[random() % filters.size()];
    INFO(given[0].filter, " ", given[1].filter, " ", given[2].filter, " ", given[3].filter);
    CHECK(matched(without_covered(given)) == matched(given));
  }
}

TEST_CASE("a covered filter is left out, and a repeated one keeps its highest QoS") {
  const auto kept = without_covered({{"a/b"}, {"a"}, {"a/+/c"}, {"a/#"}, {"q/+", 1}, {"q/+", 0}, {"q/r"}});
  REQUIRE(kept.size() == 2);
  CHECK(kept[0].filter == "q/+");
  CHECK(kept[0].qos == 1);
  CHECK(kept[1].filter == "a/#");
}

TEST_CASE("a daemon owns its five topics and no others") {
  const Topics topics("site/dor", "gw");
  for (const std::string& topic :
       {topics.availability(), topics.status(), topics.alerts(), topics.ask("1"), topics.answer("1")}) {
    CHECK(topics.owns(topic));
  }
  CHECK_FALSE(topics.owns("site/dor/gw/health"));
  CHECK_FALSE(topics.owns("site/dor/gw2/status"));
  CHECK(topics.question_id("site/dor/gw/ask/7").value_or("") == "7");
  CHECK_FALSE(topics.question_id("site/dor/gw/answer/7"));
  CHECK_FALSE(topics.question_id("site"));
}

TEST_CASE("the back-off grows to ten seconds, with jitter, and starts again after a connection") {
  Backoff one(1);
  Backoff other(2000);
  CHECK(one.failed(Kind::unreachable, {}) <= milliseconds(100));
  other.failed(Kind::unreachable, {});
  for (int attempt = 1; attempt < 3000; ++attempt) {
    const Duration delay = one.failed(Kind::unreachable, {});
    CHECK(delay != other.failed(Kind::unreachable, {}));
    CHECK(delay <= seconds(10));
    CHECK(delay >= (attempt < 7 ? milliseconds(60 << attempt) : seconds(6)));
  }
  one.connected({});
  CHECK(one.failed(Kind::closed, {}) <= milliseconds(100));
}

TEST_CASE("evictions raise the back-off until a connection lasts or the broker is seen away") {
  Backoff backoff(1);
  const Time start{};
  Duration delay{};
  for (int eviction = 1; eviction <= 5; ++eviction) {
    backoff.connected(start);
    const Duration longer = backoff.failed(Kind::closed, start + seconds(10));
    CHECK(longer > delay);
    delay = longer;
  }
  CHECK(backoff.evictions() == 5);
  SUBCASE("a connection lasts") {
    backoff.connected(start);
    CHECK(backoff.failed(Kind::closed, start + seconds(31)) <= milliseconds(100));
  }
  SUBCASE("the broker is away") {
    CHECK(backoff.failed(Kind::unreachable, start) <= milliseconds(100));
  }
  CHECK(backoff.evictions() == 0);
}

}  // namespace
}  // namespace dord::mqtt
