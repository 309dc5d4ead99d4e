// The degree of redundancy (DoR) of a model, kept current as sensors fail and return.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "cogirth/model.hpp"

namespace cogirth {

/// `automatic` is the fast one. The others are the published algorithms; the last two are heuristics,
/// which find weak sets but prove no bound.
enum class Method {
  automatic,
  branch_and_cut,
  block_branch_and_cut,
  mip,
  decompose,
  circuits,
  exhaustive,
  mip_heuristic,
  l1,
};

/// The method's name on dord's command line, such as "branch-and-cut".
std::string_view to_string(Method method);

/// Why a solve ended. The bounds are valid whatever the reason.
enum class Termination {
  /// The bounds met.
  proved,
  deadline,
  stop_requested,
  /// A search would have taken more than `Options::memory_bytes`.
  memory_limit,
  /// Among decimals, a set lies so near the tolerance that the arithmetic cannot tell whether it loses.
  /// It then counts as lost. If that set has failed already, the answer is -1, and so is exact as well.
  undecided,
  /// The method can prove no more: it is a heuristic, or the model is beyond its reach.
  method_limit,
  /// It has not ended. Only `Limits::progress` is given this.
  searching,
};

/// The enumerator's own name, such as "memory_limit".
std::string_view to_string(Termination termination);

struct Options {
  /// Solves the whole model. Watches and advice always use `automatic`.
  Method method = Method::automatic;
  /// The most that is kept from one solve to the next.
  std::size_t cache_bytes = std::size_t{64} << 20;
  /// The most working memory that one search may take before it stops with the bounds reached.
  std::size_t memory_bytes = std::size_t{256} << 20;
  /// The size of the pool of basis cuts of `branch_and_cut`.
  int max_cuts = 10000;
  /// How many variables `mip_heuristic` tries.
  int heuristic_k = 5;
  /// How many threads a long dense search may use. The callbacks of Limits stay on the caller's thread.
  int threads = 1;

  bool operator==(const Options&) const = default;
};

struct Work {
  std::int64_t nodes = 0;
  std::int64_t new_cuts = 0;
  /// Cuts from earlier solves that this answer rests on.
  std::int64_t cached_cuts = 0;
};

/// Among decimals: a set that is smaller than the weakest, and close to losing something. Rounding or noise
/// in the model may hide that it does.
struct NearlyLost {
  /// Live sensors. Empty if the live sensors are that close already.
  std::vector<int> sensors;
  /// A tolerance under which it counts as lost.
  double tolerance = 0;
  /// No set was found, but the model has too few digits to rule one out in reasonable time.
  bool unchecked = false;

  bool operator==(const NearlyLost&) const = default;
};

/// Sensors and variables are indices into the model, in ascending order. In a model with devices, a failure
/// is that of a sensor or of a device, and the DoR counts failures. Every list of sensors in this header but
/// `critical_sets` and `Girth::circuit` may then hold devices too, numbered as `Model::with_devices` says.
/// A component is *live* if neither it nor a device that it depends on is down.
struct Answer {
  /// Proved: the DoR is at least this. It is -1 only if something is lost.
  int dor = -1;
  /// The DoR is at most this, as `weakest` shows.
  int dor_max = -1;
  /// `dor_max + 1` live sensors whose joint failure loses something.
  std::vector<int> weakest;
  /// Variables that all sensors determine and the live ones do not. For a watch, only its own.
  std::vector<int> lost;
  /// The rank of the live sensors and of all sensors, beyond that of the balances.
  int rank = 0;
  int full_rank = 0;
  Work work;
  /// Sentences on why the bounds did not meet, where a deadline or a stop request is not the reason.
  std::vector<std::string> warnings;
  /// If there is one, the true DoR may be lower than `dor`, so tell the user.
  std::optional<NearlyLost> nearly_lost;
  Termination termination = Termination::proved;

  bool exact() const { return dor == dor_max; }
  bool observable() const { return dor_max >= 0; }
};

/// Running out of time is a result: the call returns the bounds reached, and keeps what it proved.
/// Factoring the model (once), the rank test and a first witness are done whatever the limits say, unless
/// they are `strict`.
struct Limits {
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  std::stop_token stop;
  /// Called with a valid answer before a search starts, and whenever a bound improves.
  /// Not called when the answer is at hand without a search.
  std::function<void(const Answer&)> progress;
  /// A sign of life, called very often in all phases, so keep it cheap. It may throw to abandon the
  /// call, which leaves the solver usable. Neither callback may call the solver.
  std::function<void()> pulse;
  /// Makes the limits hold in those first steps too, which get 25 ms beyond the deadline. If they are cut
  /// short while all is up, a DoR of 0 is proved for the whole model, and the answer's ranks are -1.
  /// Otherwise `solve` throws an Error of the kind `rank_unknown`. A factoring that is cut short starts again
  /// next time.
  bool strict = false;
};

struct Advice {
  /// Every live sensor in some smallest set whose failure loses something.
  std::vector<int> at_risk;
  /// Failed sensors whose return alone raises the DoR. One sensor can raise it by no more than one. A sensor
  /// behind a device that is down cannot return alone.
  std::vector<int> repair;
  /// Failed sensors whose joint return gives `together_dor`, none of them needless. Empty if a single
  /// repair reaches the goal, or no repairs would help.
  std::vector<int> together;
  int together_dor = -1;
  /// False if the limits cut the work short. What is listed is true even then.
  bool complete = false;
};

/// Where the model is weak now. Everything that is listed is true, even if the limits cut the work short.
struct RedundancyMap {
  struct Variable {
    int variable;
    /// What a watch on this variable alone gives: -1 if it is lost.
    int dor;

    bool operator==(const Variable&) const = default;
  };

  /// Those whose own DoR is at most the bound that was asked for, in ascending order of variable.
  std::vector<Variable> variables;
  /// The live sensors whose failure alone lowers the rank, also when something is lost already.
  std::vector<int> critical;
  /// Lists of other live sensors. The joint failure of any two of one list lowers the rank, and every such
  /// pair is in a list.
  std::vector<std::vector<int>> critical_sets;
  /// Every variable with at most this DoR is listed. It is -2 if not even the rank was found in time.
  int listed_to = -1;
  bool complete = false;

  bool operator==(const RedundancyMap&) const = default;
};

/// The fewest live sensors that are dependent, given the balances.
struct Girth {
  /// Proved: no smaller set is dependent. 0 if no set is.
  int at_least = 0;
  /// The smallest dependent set found; it is a smallest one if its size is `at_least`.
  std::vector<int> circuit;
};

/// What determines a variable while all sensors are up.
enum class Determined { never, by_sensors, by_balances };

/// Variables whose DoR is asked for. Empty means the whole model.
using Watch = std::span<const int>;

/// Holds each sensor's health and all that earlier solves proved. All sensors start up.
/// Making one is cheap: the first question factors the model. It may move to another thread only while
/// its method has never been other than `automatic`, since GLPK's objects belong to one thread.
class Solver {
 public:
  explicit Solver(Model model, Options options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// Takes constant time for each sensor affected. Throws Error if the model has no such sensor or device.
  void set_down(int component, bool down = true);
  /// What `set_down` last said of the component itself, whatever the state of its devices.
  bool is_down(int component) const;

  /// Keeps health and the cache.
  void set_options(const Options& options);

  /// Factors the model, which the first question would otherwise do. Returns false if strict limits, or under
  /// those a lack of memory, have cut that short.
  bool factor(const Limits& limits = {});

  /// Throws Error if the sensors determine nothing beyond what the balances do.
  Answer solve(const Limits& limits = {});

  /// The most failures that leave each watched variable determined. Throws Error if one of them is
  /// never determined, or if all are determined by the balances.
  Answer solve(Watch watch, const Limits& limits = {});

  /// Solves, then works out what is at risk and what to repair. `together` aims at a DoR of `goal`, and
  /// at one more than the present DoR if `goal` is not given or is out of reach.
  Advice advise(Watch watch = {}, const Limits& limits = {}, std::optional<int> goal = {});

  /// Each variable's own DoR up to `max_dor`, which is at least -1, by the method `automatic`. It is quick up
  /// to a DoR of 1, and may be as hard as a watch on each variable beyond that. Throws Error as `solve` does.
  RedundancyMap map(int max_dor, const Limits& limits = {});

  /// The variables that the failure of `component` would lose, beyond those that are lost now.
  std::vector<int> lost_without(int component);

  Girth girth(const Limits& limits = {});

  /// The variables that not even all sensors determine.
  std::vector<int> undetermined();
  /// Takes a search near the variable, so prefer `undetermined` for asking of all.
  Determined determined(int variable);
  /// The same, but throws Error of the kind `rank_unknown` if strict limits cut it short.
  Determined determined_within(int variable, const Limits& limits);

  /// Drops all that earlier solves proved and found. Health and the factoring stay.
  void forget();

  /// About how much memory the cache takes.
  std::size_t cache_bytes() const;

  /// The cache as bytes that any later release can load, on any machine. It holds in every health state.
  std::string save_cache() const;

  /// Returns false, and loads nothing, if `bytes` are damaged or belong to another model or tolerance.
  bool load_cache(std::string_view bytes);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace cogirth
