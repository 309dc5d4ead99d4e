// The stored files, format version 1. Every later release must read it: add a version, never change this.
//
// Both files are: 8 bytes that tell which it is, the version (u32), the model's fingerprint (u64), a body,
// and the 64-bit FNV-1a hash of all that goes before. The cache's body is what Solver::save_cache gave.
// It has a file of its own because it can be large, while the other is written ahead of an alert.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "alerts/alert.hpp"
#include "alerts/rules.hpp"
#include "health/health.hpp"
#include "state/bytes.hpp"

namespace dord {

struct StoredState {
  /// `<prefix>/<name>/`: whose alerts these are.
  std::string owner;
  /// Alerts may have been published after this was written. Never so after a clean stop.
  bool lagging = false;
  AlertHistory history;
  std::vector<Alert> undelivered;
  std::vector<KnownDown> down;

  bool operator==(const StoredState&) const = default;
};

enum class FileKind { state, cache };

struct Sealed {
  /// Of the model and its tolerance.
  std::uint64_t fingerprint = 0;
  std::string_view body;
};

std::string seal(FileKind kind, const Sealed& content);
/// The body is a view into `file`. Throws UnusableState.
Sealed unseal(FileKind kind, std::string_view file);

/// The body of the state file. Times keep their milliseconds.
std::string encode(const StoredState& state);
/// Throws UnusableState.
StoredState decode_state(std::string_view body);

}  // namespace dord
