// `dord run`: the network thread's loop, which owns the timers and the signals.
#pragma once

#include <filesystem>

namespace dord {

/// Runs until SIGTERM or SIGINT, and returns the exit status. Throws InputError if the configuration or the
/// model is bad at the start. Call it before any other thread exists, since it blocks signals.
int run_daemon(const std::filesystem::path& config);

}  // namespace dord
