// The daemon under the release's configuration: its topics, routes and metrics, and the commands that talk to
// it.
#include <fmt/core.h>

#include <fstream>
#include <sstream>

#include "release/fields.hpp"
#include "support/certificates.hpp"
#include "support/recorder.hpp"
#include "support/run.hpp"
#include "support/web_client.hpp"

namespace dord::test::release {
namespace {

const std::string root = "site/dor/works/";

/// Three sensors read x, and one of each other format reads y. So the DoR is 2, and 5 for the watch of y.
const std::string two_pipes =
    "tag,x,y\nA,1,0\nB,0.5,0\nC,1,0\nBEAT,0,1\nUA,0,1\nDA,0,1\nNE,0,1\nKW,0,1\nSP,0,1\n";

/// A broker that demands a certificate and a password, a client of it, and the files of the daemon.
struct Site {
  Site() {
    folder.write("model.csv", two_pipes);
    folder.write("password", "secret\n");
    std::ostringstream original;
    original << std::ifstream(DORD_SOURCE_DIR "/tests/release/dord.toml").rdbuf();
    std::string text = original.str();
    const auto fill = [&](std::string_view mark, const std::string& value) {
      for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark))
        text.replace(at, mark.size(), value);
    };
    fill("@BROKER_PORT@", std::to_string(broker.port()));
    fill("@HTTP_PORT@", std::to_string(http_port));
    fill("@CERTIFICATES@", std::filesystem::path(made.key("client")).parent_path());
    config = folder.write("dord.toml", text);
  }

  Json json_of(std::vector<std::string> arguments, int status) const {
    arguments.insert(arguments.end(), {"--config", config, "--json"});
    const Outcome outcome = run_dord(arguments);
    CHECK_MESSAGE(outcome.status == status, outcome.output, outcome.errors);
    return Json::parse(outcome.output);
  }

  /// The routes may follow the topics a moment later.
  void await_metric(const std::string& sample) const {
    REQUIRE_MESSAGE(
        eventually([&] { return contains(get(http_port, "/metrics").body, '\n' + sample + '\n'); }), sample);
  }

  const Certificates& made = Certificates::get();
  TempFolder folder;
  PrivateBroker broker{fmt::format("{}require_certificate true\nallow_anonymous false\npassword_file {}\n",
                                   made.listener(), write_passwords(folder, {{"dord", "secret"}}))};
  Recorder client{mqtt::Options{.host = "localhost",
                                .port = broker.port(),
                                .username = "dord",
                                .password_file = folder.write("client-password", "secret\n"),
                                .ca_file = made.certificate("ca"),
                                .cert_file = made.certificate("client"),
                                .key_file = made.key("client")},
                  {root + '#', "spBv1.0/+/NCMD/#"}};
  int http_port = free_port();
  std::string config;
};

void check_while_settling(Site& site) {
  site.client.await_text(root + "availability", "online");
  const Json status = site.client.await_json(root + "status");
  const std::string no_answer = R"({"level": "unknown", "reason": "<text>", "dor": null, "dor_max": null,
      "exact": null, "observable": null, "rank": null, "full_rank": null, "ms": null, "work": null,
      "weakest": [], "lost": [], "failed": "<list>", "warnings": "<list>"})";
  check_fields(status, no_answer);
  check_fields(status.at("watches").at("steam"), no_answer);
  site.await_metric(R"(dord_dor{scope="model"} NaN)");
  CHECK(get(site.http_port, "/health").status == 503);
  check_fields(site.json_of({"status"}, 3), R"({"online": true, "level": "unknown"})");
  check_fields(site.json_of({"ask", "A"}, 3), R"({"error": "<text>"})");
}

void report_all_up(Site& site) {
  site.client.await("spBv1.0/group/NCMD/node", [](const mqtt::Message& request) {
    return contains(request.payload, "Node Control/Rebirth");
  });
  // The birth has the metric SP, an Int32 of 1, and the sequence number 0.
  const std::string birth("\x12\x08\x0a\x02SP\x20\x03\x50\x01\x18\x00", 12);
  for (const auto& [topic, payload] : std::vector<std::pair<std::string, std::string>>{
           {"meters/stranger", R"({"diagnosis": {"state": "running"}})"},
           {"meters/0x01", R"({"diagnosis": {"state": "running"}})"},
           {"bridge", "online"},
           {"pump-house", "online"},
           {"beat/BEAT", "17.5"},
           {"ua/UA", "Uncertain"},
           {"da/DA", "192"},
           {"ne/NE", "N"},
           {"kepware", R"({"values": [{"id": "KW", "v": 1, "q": true, "t": 1}]})"},
           {"spBv1.0/group/NBIRTH/node", birth},
       })
    site.client.publish(topic, payload);
  site.client.await_json(root + "status", {{"level", "ok"}, {"dor", 2}, {"advice_complete", true}});
  site.json_of({"status"}, 0);
}

void check_status_without_a(const Json& status) {
  check_is_answer(status);
  check_is_answer(status.at("watches").at("steam"));
  check_fields(status,
               R"({"level": "warning", "time": "<time>", "dor": 1, "weakest": ["B", "C"], "failed": ["A"],
      "at_risk": ["B", "C"], "repair": [{"sensor": "A", "dor": 2}], "repair_together": null,
      "advice_complete": true, "watches": {"steam": {"level": "ok", "dor": 5}}, "searching": false, "stale": false,
      "sensors": {"total": 9, "up": 8, "down": 1, "unknown": 0}, "why": {"A": "<text>"}, "never_heard": [],
      "not_in_model": ["stranger"]})");
}

void check_first_failure(Site& site) {
  site.client.publish("meters/0x01", R"({"diagnosis": {"state": "stopped"}})");
  check_fields(
      site.client.await_json(root + "alerts"),
      R"({"seq": 1, "time": "<time>", "scope": "model", "level": "warning", "previous": "ok", "dor": 1,
                   "cause": ["A"], "weakest": ["B", "C"], "lost": [], "message": "<text>", "dropped": 0})");
  check_status_without_a(site.client.await_json(root + "status", {{"dor", 1}, {"advice_complete", true}}));

  const Json one = site.json_of({"status"}, 1);
  check_status_without_a(one);
  check_fields(one, R"({"name": "works", "online": true})");
  check_fields(site.json_of({"status", "--all"}, 1), R"([{"name": "works", "online": true, "dor": 1}])");
  CHECK(run_dord({"status", "-c", site.config}).output.starts_with("WARNING: works: "));
}

void check_questions(Site& site) {
  site.client.publish(root + "ask/7", R"({"down": ["B"], "up": []})");
  const Json answer = site.client.await_json(root + "answer/7");
  check_is_answer(answer);
  check_is_answer(answer.at("watches").at("steam"));
  check_fields(answer, R"({"level": "critical", "time": "<time>", "dor": 0, "failed": ["A", "B"],
      "watches": {"steam": {"level": "ok"}}})");
  site.client.publish(root + "ask/8", R"({"down": ["nobody"]})");
  check_fields(site.client.await_json(root + "answer/8"), R"({"error": "<text>"})");

  check_fields(site.json_of({"ask", "UA,DA", "NE", "--up", "A"}, 2),
               R"({"level": "ok", "dor": 2, "watches": {"steam": {"level": "critical", "dor": 2}}})");
  CHECK(run_dord({"ask", "--up", "A", "-c", site.config}).status == 0);
}

void check_routes(const Site& site) {
  const auto body_of = [&](const char* path, const std::string& type) {
    const WebReply reply = get(site.http_port, path);
    CHECK_MESSAGE((reply.status == 200 && contains(reply.head, type)), path, reply.head);
    return reply.body;
  };
  site.await_metric(R"(dord_dor{scope="model"} 1)");
  REQUIRE(
      eventually([&] { return contains(get(site.http_port, "/status").body, R"("advice_complete":true)"); }));
  check_status_without_a(Json::parse(body_of("/status", "application/json")));
  CHECK(contains(body_of("/", "text/html"), "<html"));
  CHECK(body_of("/health", "text/plain") == "healthy\n");
  CHECK(contains(body_of("/metrics", "text/plain; version=0.0.4"), "# HELP dord_dor "));
  CHECK(request(site.http_port, "HEAD", "/health").status == 200);
  CHECK(request(site.http_port, "POST", "/status").status == 405);
  CHECK(get(site.http_port, "/nothing").status == 404);
}

void check_metrics(const Site& site) {
  site.await_metric("dord_undelivered_alerts 0");
  const std::string text = get(site.http_port, "/metrics").body;
  // A sample whose value may vary ends before it.
  for (const std::string sample : {
           "dord_build_info{version=\"",
           "dord_plant_info{name=\"works\"} 1\n",
           "dord_dor{scope=\"steam\"} 5\n",
           "dord_dor_max{scope=\"model\"} 1\n",
           "dord_lost_variables{scope=\"model\"} 0\n",
           "dord_level{scope=\"model\",level=\"ok\"} 0\n",
           "dord_level{scope=\"model\",level=\"warning\"} 1\n",
           "dord_level{scope=\"model\",level=\"critical\"} 0\n",
           "dord_level{scope=\"model\",level=\"unobservable\"} 0\n",
           "dord_level{scope=\"model\",level=\"unknown\"} 0\n",
           "dord_sensors{state=\"up\"} 8\n",
           "dord_sensors{state=\"down\"} 1\n",
           "dord_sensors{state=\"unknown\"} 0\n",
           "dord_status_timestamp_seconds ",
           "dord_broker_connected 1\n",
           "dord_stuck 0\n",
           "dord_undelivered_alerts 0\n",
           "dord_cache_bytes ",
           "dord_messages_total ",
           "dord_unreadable_messages_total 0\n",
           "dord_unknown_names_total 1\n",
           "dord_solves_total ",
           "dord_solve_seconds_total ",
           "dord_alerts_total 1\n",
           "dord_dropped_alerts_total 0\n",
           "dord_questions_total ",
           "dord_broker_connections_total 1\n",
       }) {
    const std::string name = sample.substr(0, sample.find_first_of("{ "));
    const std::string type =
        fmt::format("# TYPE {} {}\n", name, name.ends_with("_total") ? "counter" : "gauge");
    CHECK_MESSAGE((contains(text, '\n' + sample) && contains(text, type)), sample, " is not in ", text);
  }
}

void check_loss_and_return(Site& site) {
  site.client.publish("bridge", "offline");
  check_fields(site.client.await_json(root + "alerts"),
               R"({"seq": 2, "level": "unobservable", "previous": "warning", "dor": -1, "lost": ["x"]})");
  site.client.publish("bridge", "online");
  check_fields(site.client.await_json(root + "alerts"),
               R"({"seq": 3, "level": "warning", "cause": ["B", "C"]})");
}

}  // namespace

TEST_CASE("the daemon takes the release's configuration, and says all that the release said") {
  Site site;
  const Outcome checked = run_dord({"check", "-c", site.config});
  REQUIRE_MESSAGE(checked.status == 0, checked.errors);
  ChildProcess daemon({DORD_BINARY, "run", "--config", site.config});
  INFO("the daemon's log:\n" << daemon.errors());

  check_while_settling(site);
  report_all_up(site);
  check_first_failure(site);
  check_questions(site);
  check_routes(site);
  check_metrics(site);
  check_loss_and_return(site);

  CHECK(daemon.terminate(wait_limit) == 0);
  check_no_sanitizer_report(daemon.errors());
  site.client.await_text(root + "availability", "offline");
  check_fields(site.json_of({"status"}, 3),
               R"({"name": "works", "online": false, "level": "unknown", "dor": null, "reason": "<text>"})");
  CHECK(contains(site.broker.log(), "released-client"));
  CHECK(std::filesystem::exists(site.folder.path() / "state" / "state"));
}

}  // namespace dord::test::release
