// The events file of `dord replay`: one `down NAME` or `up NAME` a line.
#pragma once

#include <vector>

#include "files/text_file.hpp"
#include "model/names.hpp"

namespace dord {

struct Event {
  int sensor;
  bool down;

  bool operator==(const Event&) const = default;
};

/// Throws InputError for a line that is no event, or a sensor that is not among `sensors`.
std::vector<Event> parse_events(const TextFile& file, const Names& sensors);

}  // namespace dord
