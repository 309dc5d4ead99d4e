#include <doctest/doctest.h>
#include <fmt/core.h>

#include <csignal>

#include "http/browser.hpp"
#include "http/samples.hpp"
#include "http/server.hpp"
#include "mqtt/blocking_client.hpp"
#include "support/daemon.hpp"
#include "support/run.hpp"
#include "support/web_client.hpp"

namespace dord::test {
namespace {

using namespace std::chrono_literals;

// Neither has a slash, so each can be a topic level.
const std::string markup = "<img src=x onerror=alert(1)>";
const std::string watch_markup = "<h1>&amp;";

Setup awkward_plant(int port) {
  return {.model = fmt::format("sensor,flow\n{},1\nB,1\nC,1\n{},1\n", markup, std::string(120, 'W')),
          .tables = fmt::format("[sensors]\nunknown = 'up'\nsettle_s = 0\n[http]\nlisten = '{}'\n"
                                "[[watch]]\nname = '{}'\nvariables = ['flow']\n",
                                loopback(port), watch_markup)};
}

TEST_CASE("the page follows a real daemon, keeps names as text, and says when the daemon is gone" *
          doctest::test_suite("tools")) {
  const PrivateBroker broker;
  const int port = free_port();
  const auto report = [&](const std::string& sensor, const std::string& word) {
    mqtt::BlockingClient(mqtt::loopback_options(broker.port()), {}, wait_limit)
        .publish("plant/" + sensor + "/health", word, mqtt::Delivery::retained);
  };
  report("C", "online");
  Daemon daemon(broker, awkward_plant(port));
  REQUIRE(eventually([&] { return get(port, "/health").status == 200; }));
  const Browser browser;
  browser.open("http://" + loopback(port));
  browser.await_text("#summary", "3 DoR OK Any 3 sensors may fail");
  CHECK(browser.text_of("#banner").empty());
  browser.await_text("#sensors", "1 of the sensors that are up rests on a retained message alone");

  report("B", "failed");
  report(markup, "offline");  // Last, so that the alert names it as the cause.
  browser.await_text("#summary", "1 DoR WARNING");
  browser.await_text("#repair", "Repair any one of " + markup + " B and the DoR rises to 2.");
  browser.await_text("#watches", watch_markup + " warning DoR 1");
  browser.await_text("#alerts", markup);
  const std::string note(
      Json::parse(get(port, "/page.json").body).at("/sensors/notes/0/reason").string().value());
  CHECK_FALSE(note.empty());
  browser.await_text("#sensors", markup + " down " + note);
  CHECK(browser.evaluate("document.querySelector('#plot svg').ariaLabel").string() ==
        "The DoR has been between 1 and 3.");
  CHECK(browser.evaluate("document.querySelectorAll('main img, main h1').length").integer() == 0);
  CHECK(browser.evaluate("performance.getEntriesByType('resource').every(r => r.name.startsWith(origin))")
            .boolean() == true);
  CHECK(browser.errors().dump() == "[]");

  browser.resize(320, 640);
  CHECK(browser.evaluate("document.documentElement.scrollWidth").integer() <= 320);

  const auto await_no_contact = [&] {
    browser.await_text("#banner", "No contact with the daemon.");
    CHECK(contains(browser.text_of("#summary"), "? DoR UNKNOWN"));
    CHECK(contains(browser.text_of("#watches"), "unknown DoR ?"));
    CHECK(browser.evaluate("document.title").string() == "unknown · test");
  };
  daemon.signal(SIGSTOP);  // Its port stays open, so only the page's own time limit can tell.
  await_no_contact();
  daemon.signal(SIGCONT);
  browser.await_text("#summary", "1 DoR WARNING");
  CHECK(browser.text_of("#banner").empty());
  daemon.kill();
  await_no_contact();
}

TEST_CASE("the page words bounds, losses, joint repairs and a stuck daemon" * doctest::test_suite("tools")) {
  const int port = free_port();
  HttpServer server(loopback(port));
  const Time fresh = Clock::now() + 1h;
  const Browser browser;

  Snapshot bounds = snapshot_at(fresh, 0);
  bounds.status.model.answer = {.dor = 0, .dor_max = 1, .weakest = {0, 1}};
  bounds.status.model.advice.emplace();
  server.show(shared(bounds));
  browser.open("http://" + loopback(port));
  browser.await_text("#summary",
                     "≥0 DoR CRITICAL One more failure may lose something. Must not fail together A B");
  CHECK(browser.text_of("#repair") == "The time limit cut this advice short.");

  Snapshot lost = snapshot_at(fresh, -1);
  lost.status.model.answer.lost = {0};
  lost.status.model.advice = {.together = {2, 3}, .together_dor = 0, .complete = true};
  server.show(shared(lost));
  browser.await_text("#summary", "−1 DoR UNOBSERVABLE 1 value can no longer be determined. Lost flow");
  CHECK(browser.text_of("#repair") == "Repair all of C D and what is lost comes back, at DoR 0.");

  server.show(shared(snapshot_at(Clock::now() - 1min, 3)));
  browser.await_text("#banner", "The daemon is stuck.");
  CHECK(contains(browser.text_of("#summary"), "? DoR UNKNOWN"));
  CHECK(browser.errors().dump() == "[]");
}

TEST_CASE("the page draws a flowsheet's map, and tells what a chosen sensor would lose" *
          doctest::test_suite("tools")) {
  const PrivateBroker broker;
  const int port = free_port();
  Setup setup = awkward_plant(port);
  setup.model = fmt::format("stream,from,to,sensor\nflow,,{0},A\n{0},{0},,{0}\nrest,{0},,\n", markup);
  Daemon daemon(broker, setup);
  REQUIRE(eventually([&] { return get(port, "/health").status == 200; }));
  const Browser browser;
  browser.open("http://" + loopback(port));
  browser.await_text("#counts", "critical 3");
  CHECK(browser.evaluate("document.querySelectorAll('#plant .stream.critical .line').length").integer() == 3);
  const std::string choose =
      "document.querySelector('#plant [data-sensor=A]').dispatchEvent(new Event('click', {bubbles: true}))";
  browser.evaluate(choose);
  browser.await_text("#consequence", "If A fails, this is lost: flow rest");
  mqtt::BlockingClient(mqtt::loopback_options(broker.port()), {}, wait_limit)
      .publish("plant/A/health", "failed");
  browser.await_text("#consequence", "A has failed already.");
  browser.await_text("#counts", "unobservable 2");
  browser.await_text("#alerts", "flow and rest are lost.");
  CHECK(browser.evaluate("document.querySelectorAll('main img').length").integer() == 0);
  browser.resize(320, 640);
  CHECK(browser.evaluate("document.documentElement.scrollWidth").integer() <= 320);

  // A matrix has no drawing, so it gets a table.
  setup.model = "sensor,flow,level\nA,1,0\nB,1,0\nC,0,1\nD,0,1\n";
  daemon.configure(setup);
  daemon.signal(SIGHUP);
  browser.await_text("#plant", "flow critical DoR 0 level warning DoR 1, as built");
  browser.evaluate("(search.value = 'LEV', search.dispatchEvent(new Event('input')))");
  CHECK_FALSE(contains(browser.text_of("#plant"), "flow"));
  browser.await_text("#plant", "level warning");
}

}  // namespace
}  // namespace dord::test
