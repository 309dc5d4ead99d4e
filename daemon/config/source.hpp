// The keys of a [[health]] entry, and the rules between them.
#pragma once

#include "config/config.hpp"
#include "config/section.hpp"

namespace dord {

void read_source(Section& section, SourceConfig& source);

/// Throws InputError.
void check_source(const Section& section, const SourceConfig& source);

/// Reads a key whose value is "down" or "up".
void read_counts_as(Section& section, std::string_view key, bool& is_up);

}  // namespace dord
