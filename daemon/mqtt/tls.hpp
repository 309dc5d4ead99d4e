// The TLS settings of one connection. They are ours, not libmosquitto's, because that reports every
// failure as "a TLS error", and asks on the terminal for the passphrase of a key.
#pragma once

#include <openssl/types.h>

#include <memory>
#include <string>

#include "mqtt/options.hpp"

namespace dord::mqtt {

class Tls {
 public:
  /// Loads the certificates and the key. Throws InputError.
  explicit Tls(const Options& options);
  Tls(const Tls&) = delete;
  Tls& operator=(const Tls&) = delete;

  SSL_CTX* context() const { return context_.get(); }

  /// Why the connection failed, if TLS knows; otherwise empty.
  std::string failure() const;

 private:
  void load_trust(const std::filesystem::path& ca_file);
  void load_identity(const Options& options);

  static Tls& of(const SSL* connection);
  static int verify(int chain_is_good, X509_STORE_CTX* store);
  static void note_alert(const SSL* connection, int where, int alert);

  std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context_;
  std::string host_;
  std::string failure_;
  bool certificate_missed_ = false;
};

}  // namespace dord::mqtt
