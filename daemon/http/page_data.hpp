#pragma once

#include <string>

#include "http/view.hpp"

namespace dord::http {

/// The JSON that the page polls, as page/types.d.ts describes it. The view must have a snapshot.
std::string page_data(const View& view, Time now);

}  // namespace dord::http
