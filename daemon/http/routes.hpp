// From a request to its reply, with no I/O.
#pragma once

#include <string>
#include <string_view>

#include "http/view.hpp"

namespace dord::http {

struct Reply {
  unsigned status = 200;
  std::string body;
  const char* content_type = "text/plain; charset=utf-8";
};

Reply reply_to(std::string_view method, std::string_view path, const View& latest, Time now);

}  // namespace dord::http
