// The state directory's files: reading them at the start, and replacing them whole.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "state/format.hpp"

namespace dord {

std::filesystem::path path_of(const std::filesystem::path& directory, FileKind kind);

struct Restored {
  StoredState state;
  /// For Solver::load_cache; empty if there is none.
  std::string cache;
  std::vector<std::string> warnings;
};

/// Whatever the directory holds that is safe to use. A file that is not is renamed to `*.unusable`, with a
/// warning. If only the model has changed, the alerts are kept: their consumers are still the same.
Restored restore_state(const std::filesystem::path& directory, const std::string& owner,
                       std::uint64_t fingerprint);

/// After a crash or a power cut at any moment, the file is either the old one or the new one.
/// Makes the directory if need be. Throws std::system_error.
void replace_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace dord
