#pragma once

#include <string>

namespace dord::http {

/// A listening socket, which the caller owns. `address` is "HOST:PORT" or "[IPV6]:PORT". Throws InputError.
int listen_on(const std::string& address);

}  // namespace dord::http
