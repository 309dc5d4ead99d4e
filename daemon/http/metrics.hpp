#pragma once

#include <string>

#include "http/view.hpp"

namespace dord::http {

/// In Prometheus's text format, version 0.0.4. The view must have a snapshot.
std::string metrics_text(const View& view);

}  // namespace dord::http
