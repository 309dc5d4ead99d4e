// What becomes of health when a reload or a restart brings other wiring or other entries.
#include <doctest/doctest.h>

#include "health/rig.hpp"
#include "health/sparkplug_writer.hpp"

namespace dord::test {
namespace {

const std::string probe_entry = "[[health]]\ntopic = 'probe/{sensor}'\n";
const std::string card_entry = "[[health]]\ntopic = 'card/{device}'\n";
const Wiring cards_by_pairs{{"card-1", {0, 1}}, {"card-2", {2, 3}}};

std::string sparkplug_entry(const std::string& keys, const std::string& topic = "spBv1.0/g/#") {
  return "[[health]]\nformat = 'sparkplug'\ntopic = '" + topic + "'\nrebirth = true\n" + keys + '\n';
}

TEST_CASE("a reload that moves sensors between cards takes down those now on the dead one") {
  const std::string config = probe_entry + card_entry;
  Rig rig(config, four_meters, cards_by_pairs);
  for (const std::string& meter : four_meters) rig.send("probe/" + meter, "online");
  rig.send("card/card-2", "online");
  REQUIRE(rig.send("card/card-1", "offline") == "--++ -+");
  CHECK_FALSE(rig.health.reload(site_of(config, four_meters, cards_by_pairs), rig.now));
  CHECK(rig.health.reload(site_of(config, four_meters, {{"card-1", {0, 2}}, {"card-2", {1, 3}}}), rig.now));
  CHECK(rig.states() == "-+-+ -+");
  CHECK(rig.reload(config, four_meters, {{"card-1", {0, 5}}, {"card-2", {1, 3}}}) == "--+- --");
  CHECK(rig.send("card/card-1", "online") == "++++ ++");
}

TEST_CASE("a sensor that a reload takes off a card is no longer up on that card's word") {
  const std::string config = card_entry + "covers_sensors = true";
  Rig rig(config, four_meters, cards_by_pairs);
  REQUIRE(rig.send("card/card-1", "online") == "++.. +.");
  CHECK(rig.reload(config, four_meters, {{"card-1", {0}}, {"card-2", {1, 2, 3}}}) == "+... +.");
  CHECK(rig.reload(config, four_meters, {{"card-1", {0}}, {"card-2", {2, 3}}}) == "+... +.");
}

TEST_CASE("a device that an entry does not list is ignored with one warning, until a reload lists it") {
  Rig rig(card_entry + "sensors = ['card-1']", four_meters, cards_by_pairs);
  CHECK(rig.send("card/card-2", "offline") == ".... .+");
  CHECK(mentions(rig.log(), R"(does not list the device "card-2")"));
  rig.send("card/card-2", "failed");
  CHECK(rig.log().empty());
  CHECK(rig.reload(card_entry + "sensors = ['card-1', 'card-2']", four_meters, cards_by_pairs) == ".... ..");
  CHECK(rig.replay("card/card-2", "failed") == "..-- .-");
  CHECK(rig.send("card/FT-101", "offline") == "..-- .-");
  CHECK(mentions(rig.log(), R"("FT-101" is a sensor)"));
}

TEST_CASE("once the timeout is removed silence means nothing, but a reported failure stands") {
  Rig rig(probe_entry + "timeout_s = 10");
  rig.send("probe/FT-101", "online");
  rig.send("probe/FT-102", "offline");
  REQUIRE(rig.wait(11s) == "--..");
  Rig restarted(probe_entry);
  restarted.health.restore(rig.health.known_down());
  CHECK(restarted.states() == ".-..");
  CHECK(rig.reload(probe_entry) == ".-..");
}

TEST_CASE("a doubtful replay that a reload makes good is still only a replay") {
  Rig rig(probe_entry);
  rig.replay("probe/FT-101", "sleeping");
  REQUIRE(rig.send("probe/FT-102", "sleeping") == "--..");
  CHECK(rig.reload(probe_entry + "doubtful = 'up'") == "++..");
  CHECK(rig.health.counts().retained == 1);
  CHECK(rig.reload(probe_entry + "doubtful = 'up'\ntrust_retained = false") == ".+..");
}

TEST_CASE("after a reload changes the lists of words, the replay is read by the new ones") {
  for (const auto& [lists, states] : {std::pair("down = ['ready']", "-..."), {"up = ['online']", "...."}}) {
    Rig rig(probe_entry);
    REQUIRE(rig.send("probe/FT-101", "ready") == "+...");
    rig.reload(probe_entry + lists);
    CHECK(rig.replay("probe/FT-101", "ready") == states);
  }
}

TEST_CASE("a reload that joins two entries keeps their failures, and restarts no timer") {
  const std::string timed = probe_entry + "timeout_s = 10\n";
  Rig rig(timed + "sensors = ['FT-101', 'FT-102']\n" + timed + "sensors = ['FT-101', 'FT-103']");
  rig.send("probe/FT-101", "online");
  rig.send("probe/FT-103", "offline");
  rig.wait(6s);
  rig.send("probe/FT-102", "online");
  CHECK(rig.reload(timed) == "++-.");
  CHECK(rig.wait(5s) == "-+-.");
  CHECK(rig.wait(6s) == "---.");
}

TEST_CASE("after a reload splits a Sparkplug entry, failures stand and a death leaves no sensor up") {
  const std::string entry = "[[health]]\nformat = 'sparkplug'\ntopic = 'spBv1.0/g/#'\n";
  Rig rig(entry);
  const std::vector<Tag> tags{{"FT-101", 1}, {"FT-102", 2, 0}, {"FT-103", 3}, {"FT-104", 4, 0}};
  REQUIRE(rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, tags, 1)) == "+-+-");
  const std::string split =
      rig.reload(entry + "sensors = ['FT-101', 'FT-102']\n" + entry + "sensors = ['FT-103', 'FT-104']");
  CHECK((split[1] == '-' && split[3] == '-'));
  CHECK_FALSE(mentions(rig.send("spBv1.0/g/NDEATH/n", sparkplug_payload({}, {}, 1)), "+"));
}

TEST_CASE("a failure stands when a reload adds an entry that reads the same topic with a timeout") {
  const std::string config = "[[health]]\ntopic = 'link/{sensor}'\n" + probe_entry + "sensors = ['FT-101']\n";
  Rig rig(config);
  rig.send("link/FT-101", "online");
  rig.send("probe/FT-101", "failed");
  const std::string second = probe_entry + "sensors = ['FT-102']\n";
  Rig restarted(config + second + "timeout_s = 60");
  restarted.health.restore(rig.health.known_down(), {});
  CHECK(restarted.send("link/FT-101", "online") == "-...");
  CHECK(rig.reload(config + second + "timeout_s = 60") == "-...");
  CHECK(rig.reload(config + second + "timeout_s = 60\ndoubtful = 'up'") == "-...");
  CHECK(rig.reload(config) == "-...");
  CHECK(rig.send("probe/FT-101", "ok") == "+...");
}

TEST_CASE("a silence goes on counting however a reload changes the entries on its topic") {
  const std::string link = "[[health]]\ntopic = 'link/{sensor}'\n";
  const auto timed = [](const std::string& keys) { return probe_entry + "timeout_s = " + keys + "\n"; };
  const std::string slow = timed("600\nsensors = ['FT-104']");
  const std::vector<std::string> configs{link + timed("10"), link + timed("10") + slow,
                                         link + slow + timed("9"),
                                         link + timed("8") + timed("700\nsensors = ['FT-104']")};
  for (const std::string& before : configs) {
    for (const std::string& after : configs) {
      CAPTURE(before);
      CAPTURE(after);
      Rig rig(before);
      rig.send("link/FT-101", "online");
      rig.send("probe/FT-101", "online");
      rig.wait(6s);
      CHECK(rig.reload(after) == "+...");
      CHECK(rig.wait(5s).starts_with('-'));
    }
  }
}

TEST_CASE("tuning one of two entries on a topic leaves what each has heard") {
  const std::string trips = probe_entry + "down = ['trip']\n";
  Rig rig(trips + probe_entry + "timeout_s = 600");
  rig.send("probe/FT-102", "online");
  REQUIRE(rig.send("probe/FT-101", "trip") == "-+..");
  Rig restarted(trips + probe_entry + "timeout_s = 700");
  restarted.health.restore(rig.health.known_down());
  CHECK(restarted.states() == "-...");
  CHECK(rig.reload(trips + probe_entry + "timeout_s = 700") == "-+..");

  const auto lists = [](const char* timeout) {
    return probe_entry + "sensors = ['FT-101']\n" + probe_entry +
           "sensors = ['FT-102']\ntimeout_s = " + timeout;
  };
  Rig apart(lists("60"));
  apart.send("probe/FT-102", "online");
  CHECK(apart.reload(lists("70")) == ".+..");
}

TEST_CASE("however a reload rearranges Sparkplug entries, another source cannot outvote a death") {
  const std::string first = "sensors = ['FT-101', 'FT-102']\n";
  const std::string second = "sensors = ['FT-103', 'FT-104']\n";
  const std::vector<std::string> configs{
      sparkplug_entry(first) + sparkplug_entry(second),
      sparkplug_entry(second) + sparkplug_entry(first),
      sparkplug_entry(first + "timeout_s = 500") + sparkplug_entry(second + "timeout_s = 400"),
      sparkplug_entry("sensors = ['FT-101', 'FT-102', 'FT-103']") + sparkplug_entry("sensors = ['FT-104']"),
      sparkplug_entry(""),
  };
  const std::string birth =
      sparkplug_payload(0, {{"FT-101", 1}, {"FT-102", 2}, {"FT-103", 3}, {"FT-104", 4}}, 1);
  for (std::size_t before = 0; before < configs.size(); ++before) {
    for (std::size_t after = 0; after < configs.size(); ++after) {
      CAPTURE(before);
      CAPTURE(after);
      Rig rig(probe_entry + configs[before]);
      for (const std::string& meter : four_meters) rig.send("probe/" + meter, "online");
      REQUIRE(rig.send("spBv1.0/g/NBIRTH/n", birth) == "++++");
      const std::string reloaded = rig.reload(probe_entry + configs[after]);
      // The first three differ only in order and in timeouts.
      if (before < 3 && after < 3) CHECK(reloaded == "++++");
      if (reloaded != "++++") CHECK_FALSE(rig.health.take_requests({}).empty());
      CHECK_FALSE(mentions(rig.send("spBv1.0/g/NDEATH/n", sparkplug_payload({}, {}, 1)), "+"));
      CHECK(rig.send("spBv1.0/g/NBIRTH/n", birth) == "++++");
    }
  }
}

TEST_CASE("a failure stands when the entry that heard it drops the sensor, though another heard a beat") {
  const std::string beats = probe_entry + "format = 'heartbeat'\n";
  const std::string trips = beats + "down = ['trip']\n";
  Rig rig(trips + "timeout_s = 60\nsensors = ['FT-101']\n" + beats + "timeout_s = 600");
  REQUIRE(rig.send("probe/FT-101", "trip") == "-...");
  CHECK(rig.reload(trips + "timeout_s = 60\nsensors = ['FT-102']\n" + trips + "timeout_s = 600") == "-...");
}

TEST_CASE("a sensor that is moved to another entry on its topic takes its failure along") {
  const auto config = [](const std::string& first, const std::string& second) {
    return "[[health]]\ntopic = 'link/{sensor}'\n" + probe_entry + "sensors = [" + first + "]\n" +
           probe_entry + "doubtful = 'up'\nsensors = [" + second + "]";
  };
  Rig rig(config("'FT-101', 'FT-102'", "'FT-103'"));
  rig.send("link/FT-102", "online");
  REQUIRE(rig.send("probe/FT-102", "failed") == ".-..");
  const std::string moved = config("'FT-101'", "'FT-102', 'FT-103'");
  Rig restarted(moved);
  restarted.health.restore(rig.health.known_down());
  CHECK(restarted.send("link/FT-102", "online") == ".-..");
  CHECK(rig.reload(moved) == ".-..");
  CHECK(rig.send("probe/FT-102", "ok") == ".+..");
}

TEST_CASE("a silence goes on when its entry loses the timeout, and another entry has one for the sensor") {
  const std::string link = "[[health]]\ntopic = 'link/{sensor}'\n";
  const auto entry = [](const std::string& keys) { return probe_entry + keys + '\n'; };
  const std::vector<std::pair<std::string, std::string>> edits{
      {entry("timeout_s = 10"), entry("") + entry("timeout_s = 10\nsensors = ['FT-101']")},
      {entry("timeout_s = 10\ndown = ['trip']"),
       entry("down = ['trip']") + entry("timeout_s = 10\nsensors = ['FT-101']")},
      {entry("timeout_s = 10\nsensors = ['FT-101', 'FT-102']") + entry("timeout_s = 9\nsensors = ['FT-103']"),
       entry("sensors = ['FT-102']") + entry("timeout_s = 9\nsensors = ['FT-101', 'FT-103']")},
  };
  for (const auto& edit : edits) {
    for (const Duration before_reload : {6s, 11s}) {
      CAPTURE(edit.second);
      Rig rig(link + edit.first);
      rig.send("link/FT-101", "online");
      rig.send("probe/FT-101", "online");
      rig.wait(before_reload);
      rig.reload(link + edit.second);
      CHECK(rig.wait(11s - before_reload).starts_with('-'));
    }
  }
}

TEST_CASE("when two entries swap their sensors, a failure that either has read stands for both") {
  const auto config = [](const std::string& first, const std::string& second, const std::string& keys) {
    const std::string entry = "[[health]]\ntopic = 'code'\n" + keys;
    return entry + "sensors = ['" + first + "']\nup = ['f2']\ndown = ['f1']\n" + entry + "sensors = ['" +
           second + "']\nup = ['f1']\ndown = ['f2']\n";
  };
  for (const std::string tuning : {"", "timeout_s = 60\n"}) {
    Rig rig(config("FT-101", "FT-102", ""));
    REQUIRE(rig.send("code", "f1") == "-+..");
    CHECK(rig.reload(config("FT-102", "FT-101", tuning)) == "--..");
    CHECK(rig.replay("code", "f1") == "+-..");
  }
}

TEST_CASE("a failure stands when its entry gets new words, and a new entry has the old ones") {
  const auto entry = [](const std::string& keys) { return "[[health]]\ntopic = 'code'\n" + keys + '\n'; };
  Rig rig(entry("sensors = ['FT-101']"));
  REQUIRE(rig.send("code", "failed") == "-...");
  CHECK(rig.reload(entry("sensors = ['FT-101']\ndown = ['failed', 'trip']") +
                   entry("sensors = ['FT-102']")) == "-...");
}

TEST_CASE("an entry that gets more sensors and words keeps its failure, whatever becomes of its neighbour") {
  const std::string entry = "[[health]]\ntopic = 'code'\n";
  const std::string first = entry + "up = ['f2']\n";
  Rig rig(first + "down = ['f1']\nsensors = ['FT-101']\n" + entry +
          "up = ['f1']\ndown = ['f2']\nsensors = ['FT-102']");
  REQUIRE(rig.send("code", "f1") == "-+..");
  CHECK(rig.reload(first + "down = ['f1', 'f3']\nsensors = ['FT-101', 'FT-103']\n" + first +
                   "down = ['f1']\nsensors = ['FT-102']") == "---.");
}

TEST_CASE("a failure stands when its list is merged into that of another entry") {
  const std::string entry = "[[health]]\ntopic = 'code'\n";
  const std::string lenient = entry + "up = ['failed']\ndown = ['trip']\n";
  Rig rig(entry + "sensors = ['FT-101']\n" + lenient + "sensors = ['FT-102']");
  REQUIRE(rig.send("code", "failed") == "-+..");
  CHECK(rig.reload(lenient + "sensors = ['FT-101', 'FT-102']") == "--..");
}

TEST_CASE("an edited entry keeps its good news when another is added on its topic") {
  Rig rig(probe_entry + "sensors = ['FT-101']");
  rig.send("probe/FT-101", "online");
  const std::string added = probe_entry + "sensors = ['FT-104']\n";
  CHECK(rig.reload(added + probe_entry + "sensors = ['FT-101', 'FT-102']\ndown = ['trip']") == "+...");
}

TEST_CASE("a silence does not pass to another list when its entry loses the timeout, or is removed") {
  const std::string quick = "[[health]]\ntopic = 'code'\nsensors = ['FT-101']\n";
  const std::string slow = "[[health]]\ntopic = 'code'\nsensors = ['FT-102']\ntimeout_s = 600\n";
  for (const std::string& after : {slow + quick, slow}) {
    Rig rig(slow + quick + "timeout_s = 1");
    rig.send("code", "ok");
    REQUIRE(rig.wait(2s) == "-+..");
    CHECK(rig.reload(after) == ".+..");
  }
}

TEST_CASE("a reload gives no entry a Sparkplug fault that its own metrics could not lift") {
  const std::string config = sparkplug_entry("") + sparkplug_entry("sensors = ['FT-102']\ntimeout_s = 600");
  Rig rig(config);
  rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {}, 1));
  rig.send("spBv1.0/g/DBIRTH/n/FT-102", sparkplug_payload(1, {{"flow", 1}, {"FT-101", 2, 0}}));
  Rig restarted(config);
  restarted.health.restore(rig.health.known_down(), rig.health.known_nodes());
  rig.reload(config);
  for (Rig* each : {&rig, &restarted})
    CHECK(each->send("spBv1.0/g/DDATA/n/FT-102", sparkplug_payload(2, {{"flow"}, {"FT-101"}})) == "++..");
}

TEST_CASE("a Sparkplug fault that was repaired after a move does not come back") {
  Rig rig(sparkplug_entry("sensors = ['FT-101', 'FT-102']") + sparkplug_entry("sensors = ['FT-103']"));
  rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {}, 1));
  rig.send("spBv1.0/g/DBIRTH/n/FT-102", sparkplug_payload(1, {{"flow", 1, 0}, {"temp", 2}}));
  const std::string moved =
      sparkplug_entry("sensors = ['FT-101']") + sparkplug_entry("sensors = ['FT-102', 'FT-103']");
  rig.reload(moved);
  REQUIRE(rig.send("spBv1.0/g/DDATA/n/FT-102", sparkplug_payload(2, {{"flow"}})) == ".+..");
  Rig restarted(moved);
  restarted.health.restore(rig.health.known_down(), rig.health.known_nodes());
  rig.reload(moved);
  for (Rig* each : {&rig, &restarted})
    CHECK(each->send("spBv1.0/g/DDATA/n/FT-102", sparkplug_payload(3, {{"temp"}})) == ".+..");
}

TEST_CASE("a sensor that was added since the birth does not stay up when an unknown alias turns bad") {
  Rig rig(sparkplug_entry("sensors = ['FT-101']"));
  rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {{"FT-101", 1}, {"FT-102", 2}}, 1));
  rig.reload(sparkplug_entry(""));
  REQUIRE(rig.send("spBv1.0/g/NDATA/n", sparkplug_payload(1, {{"FT-102", 2}})) == "++..");
  CHECK(rig.send("spBv1.0/g/NDATA/n", sparkplug_payload(2, {{"", 1, 0}})) == "-+..");
  CHECK(rig.send("spBv1.0/g/NDATA/n", sparkplug_payload(3, {{"", 2, 0}})) == "-...");
  CHECK(rig.send("spBv1.0/g/NDATA/n", sparkplug_payload(4, {{"FT-102", 2}})) == "-+..");
}

TEST_CASE("a bad Sparkplug metric keeps its sensor down, wherever a reload or a restart moves the sensor") {
  const std::vector<std::string> configs{
      sparkplug_entry(""),
      sparkplug_entry("sensors = ['FT-101', 'FT-102']") + sparkplug_entry("sensors = ['FT-103']"),
      sparkplug_entry("sensors = ['FT-103']") + sparkplug_entry("sensors = ['FT-101', 'FT-102']"),
      sparkplug_entry("sensors = ['FT-101']") + sparkplug_entry("sensors = ['FT-102', 'FT-103']"),
      sparkplug_entry("sensors = ['FT-101']\ntimeout_s = 60") + sparkplug_entry("sensors = ['FT-102']"),
      sparkplug_entry("sensors = ['FT-102']\ntimeout_s = 60") + sparkplug_entry("sensors = ['FT-101']"),
      sparkplug_entry("", "spBv1.0/#"),
      sparkplug_entry("", "spBv1.0/g/+/n/FT-101") + sparkplug_entry("", "spBv1.0/g/+/n/FT-102"),
  };
  for (const std::string& before : configs) {
    for (const std::string& after : configs) {
      CAPTURE(before);
      CAPTURE(after);
      Rig rig(before);
      rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {}, 1));
      rig.send("spBv1.0/g/DBIRTH/n/FT-101", sparkplug_payload(1, {{"flow", 1}}));
      REQUIRE(rig.send("spBv1.0/g/DBIRTH/n/FT-102", sparkplug_payload(2, {{"flow", 2, 0}, {"temp", 3}})) ==
              "+-..");
      Rig restarted(after);
      restarted.health.restore(rig.health.known_down(), rig.health.known_nodes());
      rig.reload(after);
      for (Rig* each : {&rig, &restarted}) {
        CHECK(each->send("spBv1.0/g/DDATA/n/FT-102", sparkplug_payload(3, {{"temp"}}))[1] == '-');
        CHECK(each->send("spBv1.0/g/DDATA/n/FT-102", sparkplug_payload(4, {{"flow"}}))[1] == '+');
        each->send("spBv1.0/g/NDEATH/n", sparkplug_payload({}, {}, 1));
        each->send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {}, 2));
        each->send("spBv1.0/g/DBIRTH/n/FT-101", sparkplug_payload(1, {{"flow", 1}}));
        CHECK(each->send("spBv1.0/g/DBIRTH/n/FT-102", sparkplug_payload(2, {{"flow", 2}})) == "++..");
      }
    }
  }
}

TEST_CASE("a parent's stored death stands after a restart, though another entry has stored the node too") {
  const std::string config =
      probe_entry + sparkplug_entry("", "spBv1.0/#") + sparkplug_entry("parent_of = ['FT-102']");
  Rig rig(config);
  rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {{"FT-101", 1}}, 1));
  REQUIRE(rig.send("spBv1.0/g/NDEATH/n", sparkplug_payload({}, {}, 1)) == "--..");
  Rig restarted(config);
  restarted.health.restore(rig.health.known_down(), rig.health.known_nodes());
  restarted.send("probe/FT-102", "online");
  CHECK(restarted.send("spBv1.0/g/NBIRTH/other", sparkplug_payload(0, {}, 1)) == "--..");
  CHECK(restarted.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {{"FT-101", 1}}, 2)) == "++..");
}

TEST_CASE("after a reload a known Sparkplug node is asked once, by whichever entries now hear it") {
  const auto requests_after = [](const std::string& config) {
    Rig rig(sparkplug_entry(""));
    rig.send("spBv1.0/g/NBIRTH/n", sparkplug_payload(0, {{"FT-101", 1}}, 1));
    rig.reload(config);
    return rig.health.take_requests({}).size();
  };
  CHECK(requests_after(sparkplug_entry("", "spBv1.0/#")) == 1);
  CHECK(requests_after(sparkplug_entry("sensors = ['FT-101']") + sparkplug_entry("sensors = ['FT-102']")) ==
        1);
  CHECK(requests_after(sparkplug_entry("", "spBv1.0/other/#")) == 0);
}

}  // namespace
}  // namespace dord::test
