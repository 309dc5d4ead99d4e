// Secure connections of the client in this process, against Mosquitto.
#include <doctest/doctest.h>

#include "base/error.hpp"
#include "demo/private_broker.hpp"
#include "network/driver.hpp"
#include "network/stand_in.hpp"
#include "support/certificates.hpp"

namespace dord::test {
namespace {

using namespace mqtt;

Options secure(int port, const std::string& identity = {}) {
  const Certificates& made = Certificates::get();
  Options options{.host = "localhost", .port = port, .ca_file = made.certificate("ca")};
  if (!identity.empty()) {
    options.cert_file = made.certificate(identity);
    options.key_file = made.key(identity);
  }
  return options;
}

/// "connected", or why the first attempt failed.
std::string outcome(const Options& options) {
  Driver driver(options);
  driver.run_until([&] { return !driver.events.empty(); });
  const auto* lost = std::get_if<Lost>(&driver.events.front());
  return lost ? lost->cause : "connected";
}

void check_outcome(const Options& options, const std::string& expected) {
  const std::string text = outcome(options);
  CHECK_MESSAGE(contains(text, expected), text, " lacks ", expected);
}

void check_refused(const Options& options, const std::string& expected) {
  CHECK_THROWS_WITH_AS(check_credentials(options), doctest::Contains(expected.c_str()), InputError);
  check_outcome(options, expected);
}

TEST_CASE("the broker's certificate must be trusted, current and for our host") {
  const Certificates& made = Certificates::get();
  const PrivateBroker good(made.listener());
  Options options = secure(good.port());
  check_outcome(options, "connected");
  options.host = "127.0.0.1";
  check_outcome(options, "does not match the host name \"127.0.0.1\"");
  options = secure(good.port());
  options.ca_file = made.certificate("other-ca");
  check_outcome(options, "unknown CA");

  // Its common name is right, but does not count beside an alternative name.
  check_outcome(secure(PrivateBroker(made.listener("elsewhere")).port()), "does not match the host name");
  check_outcome(secure(PrivateBroker(made.listener("expired")).port()), "has expired");

  const PrivateBroker by_address(made.listener("by-address"));
  options = secure(by_address.port());
  check_outcome(options, "does not match the host name");
  options.host = "127.0.0.1";
  check_outcome(options, "connected");
}

TEST_CASE("ca_file may hold an intermediate CA alone, which vouches only for what it signed") {
  const Certificates& made = Certificates::get();
  const PrivateBroker broker(made.listener("branch-server"));
  Options options = secure(broker.port());
  for (const char* trusted : {"intermediate", "branch-server"}) {
    options.ca_file = made.certificate(trusted);
    options.host = "127.0.0.1";
    check_outcome(options, "does not match the host name");
    options.host = "localhost";
    check_outcome(options, "connected");
  }
  options.ca_file = made.certificate("sibling");
  check_outcome(options, "unknown CA");
}

TEST_CASE("ca_file may be a folder of certificates") {
  const TempFolder folder;
  std::filesystem::copy(Certificates::get().certificate("ca"), folder.path());
  REQUIRE(run({"openssl", "rehash", folder.path()}).status == 0);
  const PrivateBroker broker(Certificates::get().listener());
  Options options = secure(broker.port());
  options.ca_file = folder.path();
  check_outcome(options, "connected");
}

TEST_CASE("a broker may require a client certificate") {
  const PrivateBroker broker(Certificates::get().listener() + "require_certificate true");
  check_outcome(secure(broker.port(), "client"), "connected");
  check_outcome(secure(broker.port()), "set cert_file and key_file");
  check_outcome(secure(broker.port(), "stranger"), "client certificate");
}

TEST_CASE("TLS on only one side is named as the likely cause") {
  check_outcome(secure(PrivateBroker().port()), "check that this port is for TLS");
  check_outcome(loopback_options(PrivateBroker(Certificates::get().listener()).port()), "ca_file");
}

TEST_CASE("a TLS handshake that stalls or is cut makes no busy loop") {
  StandIn server;
  Driver driver(secure(server.port()));
  server.answer(driver);
  CHECK(contains(server.receive(driver), "localhost"));  // The server name, in the greeting.
  driver.turn();
  CHECK(driver.client.wanted().events == POLLIN);
  CHECK(driver.client.deadline() > Clock::now());
  server.hang_up();
  const int turns = driver.turns;
  CHECK(contains(driver.await<Lost>().cause, "TLS handshake failed"));
  CHECK(driver.turns - turns < 5);
}

TEST_CASE("a burst over TLS is read to its end") {
  const PrivateBroker broker(Certificates::get().listener());
  Driver driver(secure(broker.port()), {{"echo"}});
  driver.await<Subscribed>();
  for (int i = 0; i < 900; ++i)
    REQUIRE(driver.client.publish("echo", std::string(i, 'x'), Delivery::best_effort));
  for (std::size_t i = 0; i < 900; ++i) REQUIRE(driver.await<Message>().payload.size() == i);
}

TEST_CASE("unusable certificates and keys are named") {
  const Certificates& made = Certificates::get();
  const TempFolder folder;
  const PrivateBroker broker(made.listener());
  const Options good = secure(broker.port(), "client");
  CHECK_NOTHROW(check_credentials(good));
  const auto with = [&](std::filesystem::path Options::*setting, const std::filesystem::path& file) {
    Options options = good;
    options.*setting = file;
    return options;
  };
  check_refused(with(&Options::ca_file, folder.path() / "missing"), "No such file");
  check_refused(with(&Options::ca_file, folder.write("text", "hello")), "cannot load the CA's certificate");
  check_refused(with(&Options::cert_file, made.key("client")), "cannot load the client certificate");
  check_refused(with(&Options::key_file, made.key("stranger")), "does not belong to");
  const std::string locked = folder.path() / "locked.key";
  REQUIRE(
      run({"openssl", "pkey", "-in", made.key("client"), "-aes128", "-passout", "pass:1234", "-out", locked})
          .status == 0);
  check_refused(with(&Options::key_file, locked), "without a passphrase");
}

TEST_CASE("the password is the first line of its file, as an editor saves it") {
  const TempFolder folder;
  const PrivateBroker broker("allow_anonymous false\npassword_file " +
                             write_passwords(folder, {{"gw", " s3 cret"}}));
  Options options = loopback_options(broker.port());
  check_outcome(options, "set username and password_file");
  options.username = "gw";
  for (const char* text : {" s3 cret", " s3 cret\n", "\xEF\xBB\xBF s3 cret\r\n\r\n"}) {
    options.password_file = folder.write("password", text);
    check_outcome(options, "connected");
  }
  folder.write("password", "s3 cret");
  check_outcome(options, "password is wrong");
  folder.write("password", "\n");
  check_refused(options, "first line");
  options.password_file = folder.path();
  check_refused(options, "Is a directory");
}

}  // namespace
}  // namespace dord::test
