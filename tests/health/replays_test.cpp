// What the retained messages mean when the daemon subscribes again without having lost the connection.
#include <doctest/doctest.h>

#include "health/rig.hpp"

namespace dord::test {
namespace {

const std::string replays_by_name = "[[health]]\ntopic = 'p/{sensor}'\n";

TEST_CASE("a replay of what was heard changes nothing, and refreshes no timeout") {
  Rig rig(replays_by_name + "timeout_s = 10");
  rig.replay("p/FT-101", "ok");
  rig.send("p/FT-102", "ok");
  rig.replay("p/FT-103", "garbage");
  rig.wait(9s);
  rig.health.subscribed(rig.now);
  CHECK_FALSE(rig.health.settling());
  for (const char* topic : {"p/FT-101", "p/FT-102"}) CHECK(rig.replay(topic, "ok") == "++..");
  rig.replay("p/FT-103", "garbage");
  CHECK(rig.health.counters().unreadable == 1);
  CHECK(rig.wait(1s) == "---.");
  for (const char* topic : {"p/FT-101", "p/FT-102"}) CHECK(rig.replay(topic, "ok") == "---.");
}

TEST_CASE("a replay does not revive what a live message replaced") {
  Rig rig(replays_by_name);
  rig.replay("p/FT-101", "failed");
  rig.send("p/FT-102", "failed");
  rig.replay("p/FT-103", "ok");
  rig.send("p/FT-104", R"({"state":"ok","time":1})");
  for (int time = 0; time < 100; ++time) {
    for (const char* topic : {"p/FT-101", "p/FT-102"})
      rig.send(topic, R"({"state":"ok","time":)" + std::to_string(time) + "}");
  }
  for (const char* topic : {"p/FT-103", "p/FT-104"}) rig.send(topic, "failed");
  for (int round = 0; round < 3; ++round) {
    for (const char* topic : {"p/FT-101", "p/FT-102"}) rig.replay(topic, "failed");
    rig.replay("p/FT-103", "ok");
    CHECK(rig.replay("p/FT-104", R"({"state":"ok","time":1})") == "++--");
    if (round == 1) rig.reload(replays_by_name + "timeout_s = 60");
  }
}

TEST_CASE("a replayed up does not lift a later down, though that is what was replayed before") {
  Rig rig(replays_by_name);
  rig.replay("p/FT-101", "failed");
  rig.send("p/FT-101", "ok");
  rig.send("p/FT-101", "failed");
  for (int round = 0; round < 2; ++round) CHECK(rig.replay("p/FT-101", "ok") == "-...");
}

TEST_CASE("a retained down that was dropped is found, each time") {
  Rig rig(replays_by_name);
  rig.send("p/FT-101", "ok");
  rig.health.take_replay_request();
  rig.send("p/FT-101", "ok");
  CHECK_FALSE(rig.health.take_replay_request());
  for (int round = 0; round < 3; ++round) {
    CHECK(rig.replay("p/FT-101", "failed") == "-...");
    CHECK(rig.send("p/FT-101", "ok") == "+...");
    CHECK(rig.health.take_replay_request());
    CHECK(rig.replay("p/FT-101", "ok") == "+...");
  }
}

TEST_CASE("a retained up that was dropped is found once it has replaced the retained down") {
  Rig rig(replays_by_name);
  rig.send("p/FT-101", "failed");
  CHECK(rig.replay("p/FT-101", "failed") == "-...");
  CHECK(rig.replay("p/FT-101", "ok") == "+...");
}

TEST_CASE("a subscription that is refused after it was granted withdraws every up") {
  Rig rig(replays_by_name);
  rig.replay("p/FT-101", "ok");
  rig.health.subscription_refused(rig.now);
  CHECK(rig.states() == "....");
  CHECK(rig.replay("p/FT-101", "ok") == "+...");
  rig.health.subscription_refused(rig.now);
  CHECK(rig.states() == "+...");
}

TEST_CASE("a dropped up is found on a topic that was up before") {
  Rig rig(replays_by_name);
  rig.replay("p/FT-101", "ok");
  rig.send("p/FT-101", "failed");
  REQUIRE(rig.health.take_replay_request());
  rig.replay("p/FT-101", "failed");
  CHECK(rig.replay("p/FT-101", "ok") == "+...");
}

TEST_CASE("a down that was dropped is found although the up before it came in the same backlog") {
  Rig rig(replays_by_name);
  for (const char* topic : {"p/FT-101", "p/FT-102", "p/FT-103", "p/FT-104"}) rig.replay(topic, "failed");
  // This one came before the backlog, and the next was shown not to be retained before any lag.
  rig.send("p/FT-101", "ok");
  rig.wait(1s);
  for (const char* topic : {"p/FT-102", "p/FT-103", "p/FT-104"}) rig.send(topic, "ok");
  rig.replay("p/FT-102", "failed");
  rig.wait(10ms);
  // This replay comes with the answer that shows the lag.
  CHECK(rig.replay("p/FT-103", "failed") == "++++");
  rig.health.lagging(rig.now);
  for (const char* topic : {"p/FT-101", "p/FT-102", "p/FT-103", "p/FT-104"}) rig.replay(topic, "failed");
  CHECK(rig.states() == "++--");
}

TEST_CASE("a dropped change is found on a shared topic, while another sensor on it stays down") {
  const char* one_down = R"({"FT-101":"ok","FT-102":"failed"})";
  const char* both_down = R"({"FT-101":"failed","FT-102":"failed"})";
  Rig rig("[[health]]\ntopic = 'plc'\neach = ''");
  rig.replay("plc", one_down);
  // The broker retains each message, and sends it again if the daemon asks.
  const auto retain = [&rig](const char* payload) {
    rig.send("plc", payload);
    if (rig.health.take_replay_request()) rig.replay("plc", payload);
    return rig.wait(10s);
  };
  REQUIRE(retain(both_down) == "--..");
  CHECK(rig.replay("plc", one_down) == "+-..");
  retain(both_down);
  REQUIRE(retain(one_down) == "+-..");
  CHECK(rig.replay("plc", both_down) == "--..");

  SUBCASE("also if the recovery came in the same backlog") {
    rig.send("plc", one_down);
    rig.health.lagging(rig.now);
    CHECK(rig.replay("plc", both_down) == "--..");
  }
  SUBCASE("and a message that changes nothing causes no replay") {
    rig.send("plc", both_down);
    CHECK_FALSE(rig.health.take_replay_request());
  }
}

TEST_CASE("two topics that go on disagreeing about a sensor cause no more replays") {
  Rig rig("[[health]]\ntopic = 'plc/+'\neach = ''");
  for (int round = 0; round < 3; ++round) {
    rig.send("plc/1", R"({"FT-101":"failed"})");
    rig.send("plc/2", R"({"FT-101":"ok"})");
    CHECK(rig.health.take_replay_request() == (round == 0));
  }
}

TEST_CASE("an up is checked by a replay also if the down before it came before its sensor was added") {
  Rig rig(replays_by_name, {"FT-101"});
  rig.send("p/FT-102", "failed");
  rig.reload(replays_by_name);
  REQUIRE(rig.replay("p/FT-102", "failed") == ".-..");
  rig.health.take_replay_request();
  rig.send("p/FT-102", "ok");
  CHECK(rig.health.take_replay_request());
}

}  // namespace
}  // namespace dord::test
