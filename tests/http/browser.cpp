#include "http/browser.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <unistd.h>

#include <vector>

#include "base/json_writer.hpp"
#include "demo/private_broker.hpp"
#include "support/run.hpp"
#include "support/web_client.hpp"

namespace dord::test {
namespace {

std::string capabilities(const TempFolder& folder) {
  std::vector<std::string> flags{"--headless",
                                 "--disable-gpu",
                                 "--disable-quic",
                                 "--disable-dev-shm-usage",
                                 "--no-first-run",
                                 "--disable-background-networking",
                                 "--disable-component-update",
                                 "--disable-sync",
                                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                                 "--user-data-dir=" + (folder.path() / "profile").string()};
  // Chromium refuses to start its sandbox as root.
  if (geteuid() == 0) flags.emplace_back("--no-sandbox");
  return fmt::format(R"({{"capabilities": {{"alwaysMatch": {{"goog:chromeOptions": {{"args": {}}},
                         "goog:loggingPrefs": {{"browser": "SEVERE"}}}}}}}})",
                     JsonWriter().array(flags).take());
}

}  // namespace

Browser::Browser()
    : port_(free_port()),
      driver_({"chromedriver", fmt::format("--port={}", port_)}, {"TMPDIR=" + folder_.path().string()}) {
  REQUIRE_MESSAGE(eventually([&] { return get(port_, "/status").status == 200; }), driver_.errors());
  session_ += '/' + std::string(post("", capabilities(folder_))["sessionId"].string().value());
}

Browser::~Browser() {
  request(port_, "DELETE", session_);
}

void Browser::open(const std::string& url) const {
  post("/url", fmt::format(R"({{"url": "{}"}})", url));
}

void Browser::resize(int width, int height) const {
  // A window cannot be made as narrow as a phone.
  post("/goog/cdp/execute", fmt::format(R"({{"cmd": "Emulation.setDeviceMetricsOverride", "params":
                                           {{"width": {}, "height": {}, "deviceScaleFactor": 1, "mobile": false}}}})",
                                        width, height));
}

Json Browser::evaluate(const std::string& expression) const {
  const std::string script = JsonWriter().value("return " + expression).take();
  return post("/execute/sync", fmt::format(R"({{"script": {}, "args": []}})", script));
}

std::string Browser::text_of(const std::string& selector) const {
  const Json text = evaluate("document.querySelector('" + selector + "')?.innerText.replace(/\\s+/g, ' ')");
  return std::string(text.string().value_or(""));
}

void Browser::await_text(const std::string& selector, const std::string& text) const {
  const bool shown = eventually([&] { return contains(text_of(selector), text); });
  REQUIRE_MESSAGE(shown, selector, " lacks \"", text, "\": ", text_of(selector), errors().dump());
}

Json Browser::errors() const {
  return post("/se/log", R"({"type": "browser"})");
}

Json Browser::post(const std::string& path, std::string_view body) const {
  const WebReply reply = request(port_, "POST", session_ + path, body);
  REQUIRE_MESSAGE(reply.status == 200, path, ": ", reply.body);
  return Json::parse(reply.body)["value"];
}

}  // namespace dord::test
