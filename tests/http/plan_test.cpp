#include <doctest/doctest.h>

#include <csignal>

#include "http/browser.hpp"
#include "input/text_file.hpp"
#include "support/daemon.hpp"
#include "support/run.hpp"
#include "support/web_client.hpp"

namespace dord::test {

TEST_CASE("the page draws a water network at its coordinates, and zooms" * doctest::test_suite("tools")) {
  const PrivateBroker broker;
  const int port = free_port();
  Daemon daemon(broker, {.tables = "[sensors]\nunknown = 'up'\nsettle_s = 0\n[http]\nlisten = '" +
                                   loopback(port) + "'\n"});
  REQUIRE(eventually([&] { return get(port, "/health").status == 200; }));
  daemon.folder().write("w.inp",
                        "[TANKS]\nT 1\n[JUNCTIONS]\n<img> 0 0\nJ 0 1\n[PIPES]\n1 T <img>\n2 <img> J\n"
                        "[COORDINATES]\nT 0 0\n<img> 30 0\nJ 30 20\n");
  daemon.folder().write("meters.csv", "sensor,variable,device\nA,flow-1,card\n");
  std::string config = read_text(daemon.config_file()).text;
  const std::string_view old_model = "'model.csv'";
  daemon.folder().write("dord.toml",
                        config.replace(config.find(old_model), old_model.size(),
                                       "'w.inp'\nmeters = 'meters.csv'\ndevices = 'meters.csv'"));
  daemon.signal(SIGHUP);

  const Browser browser;
  browser.open("http://" + loopback(port));
  browser.await_text("#plant", "A critical");
  browser.await_text("#plant", "Devices: card critical");
  CHECK(browser.evaluate("document.querySelectorAll('#plant .stream.critical .line').length").integer() == 3);
  CHECK(browser.evaluate("document.querySelectorAll('main img').length").integer() == 0);
  // How far the first junction is to the right of the tank, and the second above the first.
  const auto offset = [&](const std::string& formula) {
    return browser
        .evaluate("(([first, second, tank]) => Math.round(" + formula +
                  "))([...document.querySelectorAll('#plant .unit rect')].map((node) => node.getBBox())"
                  ".map((box) => ({x: box.x + box.width / 2, y: box.y + box.height / 2})))")
        .integer();
  };
  CHECK(offset("100 * (first.y - second.y) / (first.x - tank.x)") == 67);
  const auto width = offset("first.x - tank.x");
  browser.evaluate("document.querySelector('#plant [data-zoom]').click()");
  CHECK(offset("(first.x - tank.x) / 2") == width);
  browser.evaluate(
      "document.querySelector('#plant [data-sensor=A]').dispatchEvent(new Event('click', {bubbles: true}))");
  browser.await_text("#consequence", "If A fails, this is lost: flow-1 flow-2 demand-J");
  browser.evaluate("(search.value = 'demand', search.dispatchEvent(new Event('input')))");
  browser.await_text("#plant", "demand-J critical DoR 0");
  CHECK(browser.errors().dump() == "[]");
}

}  // namespace dord::test
