// Runs the daemon among the simulated parts, starts it again whenever it ends, and keeps the model in step.
#pragma once

#include <memory>
#include <optional>

#include "campaign/simulation/field.hpp"
#include "campaign/simulation/process.hpp"
#include "demo/temp_folder.hpp"

namespace campaign {

class World {
 public:
  explicit World(Agenda& agenda);

  /// Until an event calls `end`. Throws Fault.
  void run();
  void end();

  Broker& broker() { return broker_; }
  Field& field() { return field_; }
  Disk& disk() { return disk_; }

  /// What the files say, which the daemon reads at its next reload or start.
  const Site& files() const { return *files_; }
  void edit(const Site& site);
  /// With `spoil`, the daemon finds a bad file.
  void reload(bool spoil);
  void stop(Duration downtime);
  void crash(Duration downtime);
  void slow_down_solver(Duration length);
  void slow_down_map(Duration length);

  void resend_lost_changes() { field_.resend_lost_changes(evidence_); }
  /// For a time when all has long been quiet: every figure must be the truth.
  void compare();

 private:
  struct Crash {};

  void run_daemon();
  void advance(Time limit);
  void note();
  void write_files();
  void adopt(std::shared_ptr<const Site> site);
  void begin_reload();
  void end_reload();

  Agenda& agenda_;
  dord::TempFolder folder_;
  Evidence evidence_{agenda_.counts};
  Consumer consumer_{agenda_.counts};
  Broker broker_{agenda_, evidence_, consumer_};
  Field field_{agenda_, broker_};
  Disk disk_{agenda_, folder_.path() / "state"};
  std::optional<Process> process_;

  /// What is in force, in the files, and being loaded. The last is null for a bad file.
  std::shared_ptr<const Site> site_;
  std::shared_ptr<const Site> files_;
  std::shared_ptr<const Site> loading_;
  std::filesystem::path config_;
  bool spoils_next_reload_ = false;
  /// Whether the next reload is the one with which a slow start ends, which reads no file again.
  bool starts_slowly_ = false;
  Time plant_changed_at_;

  bool crashes_ = false;
  std::optional<Time> stopped_at_;
  bool ended_ = false;
  Duration downtime_{};
  Time solver_slow_until_;
  Time map_slow_until_;
};

}  // namespace campaign
