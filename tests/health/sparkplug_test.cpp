// Sparkplug B, on the bytes of an independent encoder: see sparkplug/generate.js.
#include <doctest/doctest.h>
#include <zlib.h>

#include "base/limits.hpp"
#include "health/rig.hpp"

namespace dord::test {
namespace {

using namespace std::string_literals;

std::string source(const std::string& keys = "", const std::string& topic = "spBv1.0/g/#") {
  return "[[health]]\nformat = 'sparkplug'\ntopic = '" + topic + "'\n" + keys;
}

/// Plays the node n, which has FT-104, and whose device plc has FT-101 and FT-102.
struct Edge : Rig {
  using Rig::Rig;

  std::string node(const std::string& type, const std::string& fixture) {
    if (type == "NBIRTH") seq = 0;
    return send("spBv1.0/g/" + type + "/n", type == "NDEATH" ? sparkplug(fixture) : next(fixture));
  }
  std::string device(const std::string& type, const std::string& fixture, const std::string& id = "plc") {
    return send("spBv1.0/g/" + type + "/n/" + id, next(fixture));
  }
  std::string data(const std::string& fixture) { return device("DDATA", fixture); }
  std::string births() {
    node("NBIRTH", "node_birth");
    return device("DBIRTH", "plc_birth");
  }
  std::string next(const std::string& fixture) { return sparkplug(fixture, seq++ % 256); }
  std::size_t requests() { return health.take_requests({}).size(); }

  int seq = 0;
};

/// A length-delimited protobuf field, for payloads that no sound encoder makes.
std::string field(std::string key, const std::string& content) {
  std::size_t size = content.size();
  for (; size >= 128; size >>= 7) key += static_cast<char>(size | 128);
  return key + static_cast<char>(size) + content;
}

TEST_CASE("a metric is down when null or of a bad quality") {
  Edge edge(source());
  REQUIRE(edge.births() == "++.+");
  for (const char* fault : {"bad", "stale", "vendor_quality", "null_value", "named_bad"}) {
    CAPTURE(fault);
    for (const char* recovery : {"good", "good_192", "named_good", "bad_then_good"}) {
      CHECK(edge.data(fault) == "-+.+");
      CHECK(edge.data("historical_good") == "-+.+");
      CHECK(edge.data(recovery) == "++.+");
    }
  }
  CHECK(edge.data("historical_bad") == "++.+");
  CHECK(edge.data("cabinet_bad") == "++.+");
  CHECK(edge.node("NDATA", "node_bad") == "++.-");
  CHECK(edge.health.not_in_model() == std::vector{"Cabinet"s});
  CHECK(edge.health.counters().unreadable == 0);

  // Without a datatype, as the specification wants and the encoder cannot: alias 0, null.
  CHECK(edge.send("spBv1.0/g/DDATA/n/plc", "\x12\x04\x10\x00\x38\x01"s) == "-+.-");
}

TEST_CASE("a node that reports only changes stays up, also when seq wraps") {
  Edge edge(source());
  edge.births();
  CHECK(edge.wait(24h * 30) == "++.+");
  while (edge.seq != 32) edge.data("good");
  CHECK(edge.send("spBv1.0/g/DDATA/n/plc", sparkplug("ends_in_space")) == "-+.+");
  for (++edge.seq; edge.seq < 600;) edge.data("good");
  CHECK(edge.states() == "++.+");
}

TEST_CASE("the dates in payloads affect no timer") {
  Edge edge(source("timeout_s = 10"));
  edge.births();
  for (const char* fixture : {"dated_1970", "dated_2099"}) {
    edge.data(fixture);
    CHECK(edge.wait(9s).front() == '+');
    CHECK(edge.wait(1s).front() == '-');
  }
}

TEST_CASE("deaths") {
  Edge edge(source());
  edge.births();
  SUBCASE("of a device, whose data cannot revive it") {
    CHECK(edge.device("DDEATH", "nothing") == "--.+");
    CHECK(edge.data("good") == "--.+");
    CHECK(edge.device("DBIRTH", "plc_birth") == "++.+");
  }
  SUBCASE("of the node take its devices along") {
    CHECK(edge.node("NDEATH", "node_death") == "--.-");
    CHECK(edge.data("good") == "--.-");
    CHECK(edge.node("NBIRTH", "next_node_birth") == "--.+");
    CHECK(edge.device("DBIRTH", "plc_birth") == "++.+");
  }
  SUBCASE("from an old will are ignored") {
    edge.node("NBIRTH", "next_node_birth");
    edge.device("DBIRTH", "plc_birth");
    CHECK(edge.node("NDEATH", "node_death") == "++.+");
    CHECK(edge.data("good") == "++.+");
    CHECK(edge.node("NDEATH", "next_node_death") == "--.-");
  }
  SUBCASE("count when they cannot be compared") {
    for (const std::string& payload : {sparkplug("nothing"), "\xFF"s, ""s}) {
      edge.births();
      CHECK(edge.send("spBv1.0/g/NDEATH/n", payload) == "--.-");
    }
    edge.births();
    edge.outage();
    CHECK(edge.node("NDEATH", "next_node_death") == "--.-");
  }
  SUBCASE("of other nodes, commands and STATE mean nothing") {
    edge.send("spBv1.0/g/NDEATH/other", sparkplug("node_death"));
    edge.send("spBv1.0/g/DCMD/n/plc", sparkplug("bad", 99));
    edge.send("spBv1.0/g/NCMD/n", sparkplug("rebirth_request"));
    edge.reload(source() + source("", "spBv1.0/#"));
    CHECK(edge.send("spBv1.0/STATE/scada", R"({"online":false,"timestamp":1})") == "++.+");
    CHECK(edge.health.counters().unreadable == 0);
  }
}

TEST_CASE("a new birth replaces the old") {
  Edge edge(source());
  edge.births();
  edge.health.take_changes();
  SUBCASE("without a flicker") {
    CHECK(edge.node("NBIRTH", "node_birth") == "++.+");
    edge.wait(1s);
    edge.device("DBIRTH", "plc_birth");
    CHECK(edge.wait(1h) == "++.+");
    CHECK(edge.health.take_changes().empty());
  }
  SUBCASE("and a device that does not follow is unknown") {
    edge.node("NBIRTH", "next_node_birth");
    CHECK(edge.wait(2s) == "...+");
    CHECK(edge.data("good") == "...+");
  }
  SUBCASE("with its aliases") {
    edge.device("DBIRTH", "plc_birth_swapped");
    CHECK(edge.data("bad") == "+-.+");
  }
  SUBCASE("with its metrics") {
    CHECK(edge.device("DBIRTH", "plc_birth_smaller") == "+..+");
    CHECK(edge.device("DBIRTH", "plc_birth_faulty") == "-..+");
  }
}

TEST_CASE("a device's id names the sensor when its metrics do not") {
  Edge edge(source("names = { 'rtu/Flow' = 'FT-101' }"));
  edge.node("NBIRTH", "node_birth");
  CHECK(edge.device("DBIRTH", "meter_birth", "FT-103") == "..++");
  CHECK(edge.health.not_in_model().empty());
  CHECK(edge.device("DDATA", "meter_flow_bad", "FT-103") == "..-+");
  CHECK(edge.device("DDATA", "meter_density_good", "FT-103") == "..-+");
  CHECK(edge.device("DDATA", "meter_flow_good", "FT-103") == "..++");
  CHECK(edge.device("DBIRTH", "meter_birth", "rtu") == "+.++");
  CHECK(edge.device("DDEATH", "nothing", "FT-102") == "+-++");
  CHECK(edge.device("DBIRTH", "nothing", "FT-102") == "++++");
}

TEST_CASE("a template is down while any member is") {
  Edge edge(source());
  CHECK(edge.node("NBIRTH", "template_birth") == "..+.");
  CHECK(edge.node("NDATA", "template_pv_bad") == "..-.");
  CHECK(edge.node("NDATA", "template_total_good") == "..-.");
  CHECK(edge.node("NDATA", "template_pv_good") == "..+.");
  CHECK(edge.health.not_in_model().empty());
}

TEST_CASE("compressed payloads are read") {
  for (const char* fixture : {"gzip_plc_birth", "deflate_plc_birth"}) {
    Edge edge(source());
    edge.node("NBIRTH", "node_birth");
    CHECK(edge.send("spBv1.0/g/DBIRTH/n/plc", sparkplug(fixture)) == "++.+");
    CHECK(edge.send("spBv1.0/g/DDATA/n/plc", sparkplug("bad")) == "-+.+");
  }
}

TEST_CASE("in the middle of a stream, sensors are unknown, with a reason") {
  Edge edge(source());
  CHECK(edge.data("good") == "....");
  CHECK(edge.health.why(1) ==
        R"(never heard from; the node "g/n" may speak for it, but no Sparkplug birth has been seen)");
  CHECK(mentions(edge.log(),
                 "no Sparkplug birth has been seen, so its sensors are unknown until it sends them by name; "
                 "set rebirth"));
  CHECK(edge.data("named_good") == "+...");
  CHECK(edge.data("named_bad") == "-...");
  CHECK(edge.log().empty());
  CHECK(edge.requests() == 0);
  CHECK(edge.births() == "++.+");
  CHECK(edge.health.why(2) == "never heard from");
}

TEST_CASE("a retained birth teaches the aliases, and proves no life") {
  Edge edge(source());
  edge.replay("spBv1.0/g/NBIRTH/n", sparkplug("node_birth"));
  CHECK(edge.replay("spBv1.0/g/DBIRTH/n/plc", sparkplug("plc_birth")) == "....");
  CHECK(edge.data("bad") == "-...");
}

TEST_CASE("after a missed message, an alias brings no good news") {
  Edge edge(source());
  edge.births();
  const std::string last = edge.next("good");
  edge.send("spBv1.0/g/DDATA/n/plc", last);
  REQUIRE(edge.send("spBv1.0/g/DDATA/n/plc", last) == "++.+");

  SUBCASE("a gap") {
    ++edge.seq;
  }
  SUBCASE("a gap of 255") {
    edge.send("spBv1.0/g/DDATA/n/plc", sparkplug("good_192", edge.seq - 1));
  }
  SUBCASE("a lost connection") {
    edge.outage();
  }
  SUBCASE("an unreadable payload") {
    edge.send("spBv1.0/g/DDATA/n/plc", last.substr(0, 12));
  }
  SUBCASE("a payload that is too long") {
    edge.health.receive_oversize("spBv1.0/g/NDATA/n", false, edge.now);
  }
  CHECK(edge.data("good") == "....");
  CHECK(mentions(edge.health.why(0), "birth"));
  CHECK(mentions(edge.log(), R"(the Sparkplug node "g/n": )"));
  CHECK(edge.data("bad") == "-...");
  CHECK(edge.births() == "++.+");
}

TEST_CASE("rebirth requests are limited in rate, and end with the birth") {
  Edge edge(source("rebirth = true\nrebirth_interval_s = 30"));
  CHECK(edge.requests() == 0);
  for (int i = 0; i < 100; ++i) edge.data("good");
  const std::vector<HealthRequest> requests = edge.health.take_requests(WallTime(1s));
  REQUIRE(requests.size() == 1);
  CHECK(requests[0].topic == "spBv1.0/g/NCMD/n");
  CHECK(requests[0].payload == sparkplug("rebirth_request"));

  edge.births();
  ++edge.seq;
  edge.data("good");
  edge.wait(29s);
  CHECK(edge.requests() == 0);
  for (const Duration gap : {1s, 30s, 30s}) {
    edge.wait(gap - 1s);
    CHECK(edge.requests() == 0);
    edge.wait(1s);
    CHECK(edge.requests() == 1);
  }
  edge.births();
  edge.wait(1h);
  CHECK(edge.requests() == 0);
  edge.outage();
  CHECK(edge.requests() == 1);
  edge.node("NDEATH", "node_death");
  edge.wait(1h);
  CHECK(edge.requests() == 0);
}

TEST_CASE("a topic that names a node and a device is widened, and speaks for that device") {
  Edge edge(source("rebirth = true\nparent_of = ['FT-103']", "spBv1.0/g/DDATA/n/plc"));
  CHECK(edge.health.subscriptions() == std::vector{"spBv1.0/g/+/n/#"s});
  CHECK(edge.requests() == 1);
  CHECK(edge.births() == "++..");
  CHECK(edge.device("DBIRTH", "template_birth", "other") == "++..");
  CHECK(edge.device("DDEATH", "nothing") == "---.");
  CHECK(edge.device("DBIRTH", "plc_birth") == "++..");
}

TEST_CASE("as a parent, the source is down while any of its nodes is dead") {
  Edge edge(source("parent_of = ['FT-103']"));
  CHECK(edge.send("spBv1.0/g/NDEATH/other", "") == "..-.");
  CHECK(edge.births() == "++-+");
  CHECK(edge.send("spBv1.0/g/NBIRTH/other", sparkplug("nothing", 0)) == "++.+");
}

TEST_CASE("a reload keeps the births") {
  Edge edge(source("rebirth = true"));
  edge.births();
  SUBCASE("for another model, and asks for what they lack") {
    CHECK(edge.reload(source("rebirth = true"), {"Cabinet", "FT-101"}) == ".+");
    CHECK(edge.requests() == 1);
    CHECK(edge.data("bad") == ".-");
    CHECK(edge.births() == "++");
  }
  SUBCASE("but a device that becomes a sensor needs a new one") {
    edge.reload(source("rebirth = true"), {"plc"});
    CHECK(edge.data("cabinet_bad") == ".");
    CHECK(edge.births() == "+");
    CHECK(edge.data("cabinet_bad") == "-");
  }
  SUBCASE("and no up without them") {
    edge.reload(source("rebirth = true\nsensors = ['FT-101']\n") +
                source("rebirth = true\nsensors = ['FT-102']"));
    CHECK_FALSE(mentions(edge.node("NDEATH", "node_death"), "+"));
  }
}

TEST_CASE("payloads past the limits are unreadable") {
  std::string nested;
  for (int depth = 0; depth < 1000; ++depth) nested = field("\x12", field("\x92\x01", nested));
  std::string many;
  while (many.size() <= 2 * limits::sparkplug_metrics) many.append("\x12\x00", 2);
  const std::string zeros(limits::inflated_bytes + 1, '\0');
  std::string bomb(1 << 20, '\0');
  uLongf size = bomb.size();
  REQUIRE(compress2(reinterpret_cast<Bytef*>(bomb.data()), &size,
                    reinterpret_cast<const Bytef*>(zeros.data()), zeros.size(), 1) == Z_OK);
  bomb = field("\x22", "SPBV1.0_COMPRESSED") + field("\x2A", bomb.substr(0, size));

  for (const auto& [payload, why] : {std::pair{nested, "too deep"},
                                     {many, "too many"},
                                     {bomb, "beyond the limit"},
                                     {sparkplug("damaged_gzip"), "damaged"}}) {
    Edge edge(source());
    edge.births();
    CHECK(edge.send("spBv1.0/g/DDATA/n/plc", payload) == "....");
    CHECK(mentions(edge.log(), why));
  }
}

TEST_CASE("ever new nodes and devices cannot fill the memory") {
  Edge edge(source("rebirth = true"));
  edge.births();
  const std::string long_id(4000, 'x');
  SUBCASE("nodes without sensors make way") {
    for (int i = 0; i < 3000; ++i)
      edge.send("spBv1.0/g/NDATA/" + long_id + std::to_string(i), sparkplug("good"));
    CHECK(edge.requests() == 1000);
    CHECK(edge.data("bad") == "-+.+");
  }
  SUBCASE("nothing is up on a birth that was forgotten") {
    for (int i = 0; i < 1500; ++i) edge.device("DBIRTH", "plc_birth", long_id + std::to_string(i));
    CHECK(edge.states() == "....");
    CHECK(mentions(edge.log(), "more than can be kept"));
  }
}

}  // namespace
}  // namespace dord::test
