#include "support/certificates.hpp"

#include <doctest/doctest.h>

#include "support/run.hpp"

namespace dord::test {
namespace {

void must_run(std::vector<std::string> command) {
  const Outcome outcome = run(std::move(command));
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
}

}  // namespace

const Certificates& Certificates::get() {
  static const Certificates certificates;
  return certificates;
}

Certificates::Certificates() {
  make_authority("ca");
  make_authority("other-ca");
  issue("server", "ca", "broker", "subjectAltName=DNS:localhost");
  issue("elsewhere", "ca", "localhost", "subjectAltName=DNS:broker.invalid");
  issue("expired", "ca", "broker", "subjectAltName=DNS:localhost", "-1");
  issue("by-address", "ca", "127.0.0.1", "basicConstraints=CA:FALSE");
  issue("client", "ca", "gateway", "basicConstraints=CA:FALSE");
  issue("intermediate", "ca", "intermediate", "basicConstraints=CA:TRUE");
  issue("sibling", "ca", "sibling", "basicConstraints=CA:TRUE");
  issue("branch-server", "intermediate", "broker", "subjectAltName=DNS:localhost");
  issue("stranger", "other-ca", "gateway", "basicConstraints=CA:FALSE");
}

void Certificates::make_authority(const std::string& name) const {
  must_run({"openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=" + name, "-keyout",
            key(name), "-out", certificate(name)});
}

void Certificates::issue(const std::string& name, const std::string& authority, const std::string& subject,
                         const std::string& extension, const std::string& days) const {
  const std::string request = folder_.path() / "request";
  must_run({"openssl", "req", "-newkey", "ed25519", "-nodes", "-subj", "/CN=" + subject, "-addext", extension,
            "-keyout", key(name), "-out", request});
  must_run({"openssl", "x509", "-req", "-in", request, "-copy_extensions", "copy", "-days", days, "-CA",
            certificate(authority), "-CAkey", key(authority), "-out", certificate(name)});
}

std::string Certificates::listener(const std::string& name) const {
  return "cafile " + certificate("ca") + "\ncertfile " + certificate(name) + "\nkeyfile " + key(name) + '\n';
}

std::string write_passwords(const TempFolder& folder,
                            const std::vector<std::pair<std::string, std::string>>& users) {
  std::string file = folder.write("passwords", "");
  for (const auto& [user, password] : users) must_run({"mosquitto_passwd", "-b", file, user, password});
  return file;
}

}  // namespace dord::test
