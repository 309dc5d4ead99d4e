// Checks that each change of level is alerted, or counted as dropped. A level that has lasted for its delay
// becomes a debt, which the alerts up to that time must have paid, however late they arrive.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "campaign/counts.hpp"
#include "campaign/model/sequence.hpp"

namespace campaign {

/// Any call may throw Fault.
class Ledger {
 public:
  explicit Ledger(Counts& counts) : counts_(counts) {}

  /// The scope has had this level from `since` on. `in_grace` is for a level `unknown` that may be part of a
  /// start or a reload.
  void observe(const Site& site, const Scope& scope, Level level, Time since, bool in_grace);
  /// From now on, the levels cannot be seen.
  void interrupt(Time now);

  /// Returns how it stands to the alerts before it.
  Sequence::Arrival receive(const Json& alert);
  void crashed(Time now, bool in_storm);
  /// After a restart from a state that the disk had left behind, for which the manual promises nothing.
  void state_lost();

  /// Whether a consumer of the alerts believes this level.
  bool has_told(const std::string& scope, Level level) const;
  /// For a time when all alerts have arrived.
  void settle(Time now);

 private:
  struct Debt {
    std::string scope;
    Level level;
    /// If not, a worse level pays it too.
    bool exact;
  };
  struct Spell {
    Level level;
    Time since;
    /// When a level at least as bad must have been alerted, and when this very one.
    Time raised_by;
    Time told_by;
  };
  /// Why the daemon may hold another level for the last alerted than the consumer does.
  enum class Doubt { none, leap, drop, lost_state };
  struct Told {
    std::optional<Level> level;
    Doubt doubt = Doubt::none;
  };

  void end_spell(const std::string& scope, const Spell& spell, Time end);
  /// Throws if more alerts are missing than `dropped`.
  void collect_debts(Time before, int dropped);
  void forgive(Time from, Time to);
  void doubt_all(Doubt doubt);

  Counts& counts_;
  Sequence sequence_;
  std::map<std::string, Spell> spells_;
  std::multimap<Time, Debt> debts_;
  std::map<std::string, Told> told_;
  std::vector<Time> crashes_;
};

}  // namespace campaign
