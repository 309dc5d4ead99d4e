// The disk under the state directory, which can be slow or full. The files are kept in memory while the
// daemon runs, and put into the real directory for its next start.
#pragma once

#include <filesystem>
#include <fstream>
#include <map>
#include <string>

#include "campaign/simulation/agenda.hpp"
#include "state/directory.hpp"
#include "state/writer.hpp"

namespace campaign {

class Disk {
 public:
  /// How long the daemon may take to store a change, or to try again after a failure.
  static constexpr Duration max_delay = 7min;

  Disk(Agenda& agenda, std::filesystem::path directory) : agenda_(agenda), directory_(std::move(directory)) {}

  void fill_for(Duration length) { full_until_ = std::max(full_until_, agenda_.now() + length); }
  void slow_down_for(Duration length) { slow_until_ = agenda_.now() + length; }

  void write(dord::FileKind kind, std::string bytes) {
    if (waiting_.empty()) {
      writing_since_ = agenda_.now();
      due_ = writing_since_ + agenda_.random.between(1ms, writing_since_ < slow_until_ ? 5s : 40ms);
    }
    waiting_[kind] = std::move(bytes);
    if (kind == dord::FileKind::state) {
      reserve_full_at_ = std::max(reserve_full_at_, agenda_.now()) + 1min;
      newest_ = {agenda_.now(), reserve_full_at_ - agenda_.now() > (reserve - 1) * 1min};
    }
    on_write();
  }

  dord::StateWriter::Progress progress() const {
    using enum dord::StateWriter::Progress;
    if (waiting_.contains(dord::FileKind::state)) return writing;
    return failed_ ? failed : written;
  }

  /// When to `finish` the writes that are waiting.
  Time due() const { return waiting_.empty() ? Time::max() : due_; }
  void finish() {
    const bool full = agenda_.now() < full_until_;
    for (auto& [kind, bytes] : std::exchange(waiting_, {})) {
      agenda_.trace("a write {}", full ? "fails" : "ends");
      if (kind == dord::FileKind::state) failed_ = full;
      if (kind == dord::FileKind::state && !full) stored_ = newest_;
      if (full) ++agenda_.counts[Count::failed_writes];
      if (!full) files_[kind] = std::move(bytes);
    }
  }

  struct StateWrite {
    Time began = Time::min();
    /// Whether the reserve of writes was used up by then.
    bool in_storm = false;
  };
  /// The last one that succeeded.
  const StateWrite& stored() const { return stored_; }

  /// For the end of the daemon's run. Returns whether the disk is to blame for a state that is out of date.
  bool release(bool crashed) {
    const Time now = agenda_.now();
    const bool held_too_long = crashed && !waiting_.empty() && now >= writing_since_ + 250ms;
    if (!crashed || agenda_.random.one_in(2)) finish();
    waiting_.clear();
    reserve_full_at_ = {};
    std::filesystem::create_directories(directory_);
    for (const auto& [kind, bytes] : std::exchange(files_, {})) {
      std::filesystem::remove(dord::path_of(directory_, kind));
      std::ofstream(dord::path_of(directory_, kind), std::ios::binary) << bytes;
    }
    return (std::exchange(failed_, false) && now < full_until_ + max_delay) || held_too_long;
  }

  std::function<void()> on_write;

 private:
  /// The writes that are kept for alerts. One comes back each minute.
  static constexpr int reserve = 6;

  Agenda& agenda_;
  std::filesystem::path directory_;
  std::map<dord::FileKind, std::string> waiting_;
  std::map<dord::FileKind, std::string> files_;
  StateWrite newest_;
  StateWrite stored_;
  Time reserve_full_at_;
  Time writing_since_;
  Time due_;
  bool failed_ = false;
  Time full_until_;
  Time slow_until_;
};

}  // namespace campaign
