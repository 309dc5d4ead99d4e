// TOML, for the configuration and for equations. toml++ is slow to compile: include this in few places.
#pragma once

#include <toml++/toml.h>

#include "files/text_file.hpp"

namespace dord {

/// Throws InputError with the line and a remedy. Read `file` with `read_text(path, limits::toml_bytes)`.
toml::table parse_toml(const TextFile& file);

/// Where a node or a key was written.
inline Place place_of(const TextFile& file, const toml::source_region& source) {
  return file.place(static_cast<int>(source.begin.line));
}

}  // namespace dord
