// Certificates and passwords, made afresh by the tools that users make them with.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "demo/temp_folder.hpp"

namespace dord::test {

class Certificates {
 public:
  /// Made once for all tests. `ca` signed `server` (for localhost), `elsewhere` (for another name),
  /// `expired`, `by-address` (with only the common name 127.0.0.1) and `client`. `other-ca` signed
  /// `stranger`. `ca` also signed the CAs `sibling` and `intermediate`, which signed `branch-server`.
  static const Certificates& get();

  std::string certificate(const std::string& name) const { return folder_.path() / (name + ".crt"); }
  std::string key(const std::string& name) const { return folder_.path() / (name + ".key"); }
  /// Mosquitto's settings for a listener that presents `name`.
  std::string listener(const std::string& name = "server") const;

 private:
  Certificates();
  void make_authority(const std::string& name) const;
  void issue(const std::string& name, const std::string& authority, const std::string& subject,
             const std::string& extension, const std::string& days = "30") const;

  TempFolder folder_;
};

/// Writes Mosquitto's password file for these users and passwords, and returns its path.
std::string write_passwords(const TempFolder& folder,
                            const std::vector<std::pair<std::string, std::string>>& users);

}  // namespace dord::test
