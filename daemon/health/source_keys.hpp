// How a [[health]] entry is recognised after a restart or a reload, when the file may have changed.
#pragma once

#include <string>
#include <vector>

#include "config/config.hpp"

namespace dord::health {

/// A key for each entry. Entries with the same key hear the same messages and read them alike, so what
/// one has heard holds for the other. Keys are stored on disk: every release must make the same ones.
std::vector<std::string> source_keys(const std::vector<SourceConfig>& sources);

}  // namespace dord::health
