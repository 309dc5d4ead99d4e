// The health table: a row for what each source last reported of each component, which is a sensor or a
// device, and the states that follow from those rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "cogirth/model.hpp"
#include "health/types.hpp"

namespace dord::health {

/// In order of precedence: of the rows on a component, the last in this list decides.
enum class ReportedState : std::uint8_t { none, replayed_up, up, unknown, down };

/// What one source last said of one component, or of all those that it lists. A message changes one row,
/// so one that changes nothing costs the same however many sensors it speaks for.
struct SourceState {
  static constexpr int none = -1;

  int source = 0;
  /// `none` for the row on the source's lists.
  int component = none;
  /// Which of the source's `names` it is heard under, or `none`. Each name has a row of its own.
  int alias = none;
  /// Which of the source's publishers made it, or `none`. Each publisher has a row of its own.
  int publisher = none;

  /// Change it only through the table.
  ReportedState state = ReportedState::none;
  /// Down by a timeout.
  bool silent = false;
  bool doubtful = false;
  bool covers = false;
  /// The last report that was good or bad was bad, whatever timeouts and old values have done to the state.
  bool reported_bad = false;
  /// Its last message came over the present connection, and was no replay.
  bool live = false;
  bool heard = false;
  /// Whether it has reported up or down over the present connection, and whether it has reported down.
  bool answered = false;
  bool answered_down = false;
  /// Where one source has many topics that each speak for many sensors, a hash of its last topic. Else 0.
  std::uint32_t topic = 0;
  /// For `must_change`: the hashes of its last good value that was live or came first, and of the last one
  /// that was replayed. After a power cut of the broker, that may be the older of the two.
  std::optional<std::size_t> value;
  std::optional<std::size_t> replayed_value;
  /// A string literal.
  const char* reason = "never heard from";

  bool is_up() const { return state == ReportedState::up || state == ReportedState::replayed_up; }
};

class Table {
 public:
  /// A device that is not among the `expected` is up while no row says otherwise.
  Table(cogirth::Model model, std::span<const int> expected);

  /// If the row is on a device and `covers`, its "up" also holds for the device's sensors.
  int add_row(int source, int component, int alias, bool covers);
  /// A row that speaks for `own`, covers the sensors of the devices among them, and can only take `children`
  /// down.
  int add_row(int source, const std::vector<int>& own, const std::vector<int>& children);
  std::optional<int> find_row(int source, int component, int alias, int publisher) const;
  /// Of all publishers.
  int count_rows(int source, int component, int alias) const;

  SourceState& row(int id) { return rows_[id]; }
  const SourceState& row(int id) const { return rows_[id]; }

  void set(int id, ReportedState state, const char* reason);

  /// Notes that a message about the row's sensors has come, readable or not.
  void mark_heard(int id);
  /// Notes that the row was confirmed over the present connection, so settling need not wait for its sensors.
  void mark_answered(int id);
  void stop_awaiting(int component);
  void await_all();

  /// The worst of its own state and those of its devices.
  SensorState state(int component) const { return states_[component]; }
  /// What its own rows say.
  SensorState own_state(int component) const { return marks_[component].own; }
  /// The sensors and devices behind a device. Empty for a sensor.
  std::span<const int> dependants(int component) const;
  HealthCounts counts() const { return counts_; }
  bool awaits(int component) const { return !marks_[component].answered; }
  bool awaits_any() const { return awaited_ > 0; }
  int never_heard_count() const { return never_heard_; }
  /// How often a row that is or was bad news has changed its reason.
  std::uint64_t reason_changes() const { return reason_changes_; }

  std::vector<int> take_changes();
  std::vector<int> sensors_in(SensorState state, std::size_t max_count) const;
  std::vector<int> never_heard(std::size_t max_count) const;

  /// The row that best explains why the component itself is not up, if any concerns it.
  struct Cause {
    const SourceState* row;
    bool as_parent;
  };
  std::optional<Cause> cause(int component) const;

 private:
  /// Which of a row's reports count for a component: all, only the bad, or only the good.
  enum class Role : std::uint8_t { own, parent, cover };
  /// The rows on a component form a chain of these. There are seldom more than three.
  struct Link {
    int row;
    int next;
    Role role;
  };
  struct Lists {
    std::vector<int> own;
    std::vector<int> children;
  };
  struct Marks {
    SensorState reported : 2 = SensorState::unknown;
    SensorState own : 2 = SensorState::unknown;
    /// Whether it is unknown while no row speaks of it, as every sensor is.
    bool expected : 1 = true;
    bool changed : 1 = false;
    bool heard : 1 = false;
    bool answered : 1 = false;
    /// Whether its own "up" is a replay, and whether it is counted in HealthCounts::retained.
    bool replayed : 1 = false;
    bool retained : 1 = false;
  };

  template <class Visit>
  void for_each_link(const SourceState& row, Visit visit);
  int link_row(const SourceState& row);
  void update(int component);
  void combine(int component);
  void note_change(int component);
  int& count_of(int component);

  cogirth::Model model_;
  /// By device, counted from 0.
  std::vector<std::vector<int>> dependants_;
  std::vector<SourceState> rows_;
  std::vector<Link> links_;
  /// By source.
  std::vector<Lists> lists_;
  std::vector<int> first_link_;
  std::vector<SensorState> states_;
  std::vector<Marks> marks_;
  std::vector<int> changed_;
  HealthCounts counts_;
  int never_heard_ = 0;
  int awaited_ = 0;
  std::uint64_t reason_changes_ = 0;
};

}  // namespace dord::health
