// Turns outcomes into numbered alerts, with an alarm for each scope. It is handed the time, and does no I/O.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "alerts/alarm.hpp"
#include "alerts/alert.hpp"
#include "alerts/wording.hpp"
#include "analysis/problem.hpp"

namespace dord {

/// What consumers have been told, which a restart must not forget.
struct AlertHistory {
  std::uint64_t last_seq = 0;
  /// The level last alerted, by scope.
  std::map<std::string, Level> levels;
  /// Consumers may have been told other levels than these, and of other scopes. It is stored as `dirty`.
  bool in_doubt = false;

  bool operator==(const AlertHistory&) const = default;
};

class AlertRules {
 public:
  AlertRules(std::shared_ptr<const Problem> problem, const Delays& delays, const AlertHistory& history = {});

  /// A scope that keeps its name keeps its last level and its running delays. No alert is raised until
  /// the next observation.
  void reconfigure(std::shared_ptr<const Problem> problem, const Delays& delays);

  /// `outcome` is for the present problem. `changes` are those since the last outcome observed, in what
  /// counts as down, so those of a device come with those of its sensors.
  void observe(std::shared_ptr<const Outcome> outcome, std::span<const HealthChange> changes, Time now);

  /// Every level is unknown. `reason` is a phrase for the message.
  void observe_unknown(std::string reason, Time now);

  /// Raises nothing until the next observation. For a short time without levels, such as a restart.
  void suspend();

  /// Whether the last observation was `observe_unknown`.
  bool unknown() const { return !unknown_reason_.empty(); }
  /// Whether any scope has a level that later ones are compared with.
  bool knows_a_level() const;
  /// See `AlertHistory::in_doubt`.
  bool in_doubt() const;

  Time next_due() const;
  std::vector<Alert> take_due(Time now, WallTime wall_time, const NotHeard& not_heard = NotHeard());

  AlertHistory history() const;

 private:
  struct Tracked {
    Alarm alarm;
    /// The DoR and the level.
    std::optional<std::pair<int, Level>> figures;
    bool ever_answered = false;
    /// The changes that have moved the DoR since the alarm was last at rest: whether each component is down.
    std::map<int, bool> cause;
  };

  void note_cause(Tracked& tracked, std::span<const HealthChange> changes,
                  std::optional<std::pair<int, Level>> figures) const;
  Alert raise(std::size_t index, Time now, WallTime wall_time, const NotHeard& not_heard);

  std::shared_ptr<const Problem> problem_;
  Delays delays_;
  std::uint64_t last_seq_;
  std::vector<Tracked> scopes_;
  /// What was observed last: an outcome, or the reason why the levels are unknown, or neither.
  std::shared_ptr<const Outcome> outcome_;
  std::string unknown_reason_;
  /// The newest changes of health. A search may take several outcomes to prove what they did.
  std::vector<HealthChange> last_changes_;
};

}  // namespace dord
