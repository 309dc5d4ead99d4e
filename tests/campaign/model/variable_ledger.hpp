// Checks that each variable's fall is told on `alerts/changes`, or counted as dropped. As in Ledger, a level
// that has stood in the map for its delay becomes a debt, which the alerts up to that time must have paid.
#pragma once

#include <array>
#include <deque>
#include <optional>

#include "campaign/model/sequence.hpp"

namespace campaign {

/// Any call may throw Fault.
class VariableLedger {
 public:
  /// The levels of a current map, under the site that it was made for.
  void observe(const Json& map, const Site& site, Time now);
  /// From now on, the levels cannot be seen.
  void interrupt() { spells_ = {}; }
  /// Makes a debt of each level whose delay ended more than `lag` ago.
  void advance(Time now, Duration lag);

  Sequence::Arrival receive(const Json& changes, const Site& site);
  void crashed(Time now, bool in_storm);
  void state_lost();
  /// After a crash in a storm, a recovery may never be told.
  void doubt_all();

  /// Whether a consumer of the alerts believes this level.
  bool has_told(int variable, Level level, const Site& site) const;
  /// For a time when all alerts before `time` have arrived.
  void collect_debts(Time time);

 private:
  struct Told {
    std::optional<Level> level;
    /// Whether it may count as told at its level in the design, even after a reload has changed that.
    bool follows_design = true;
    bool in_doubt = false;
  };
  /// `time` is when its delay ends, and for a debt when it is due.
  struct Spell {
    int variable;
    Level level;
    Level design;
    Time time;
  };

  void drop_debts(Time before);

  Sequence sequence_;
  std::array<Told, variable_count> told_;
  std::array<std::optional<Spell>, variable_count> spells_;
  std::deque<Spell> debts_;
};

}  // namespace campaign
