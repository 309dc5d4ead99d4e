// Doubts about a model that take a solver to find. Each warning is a printable sentence with its remedy.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cogirth/solver.hpp"
#include "model/plant.hpp"

namespace dord {

/// Names the variables that not even all the sensors determine, if there are any. Factors the model.
std::optional<std::string> rank_warning(const Plant& plant, cogirth::Solver& solver);

/// Throws InputError, at `place`, if a watched variable is never determined or the balances fix them all.
/// Warns of those that the balances fix, and that `method` is not used for watches. `name` may be empty.
std::vector<std::string> watch_warnings(const Plant& plant, cogirth::Solver& solver, std::string_view name,
                                        cogirth::Watch watch, cogirth::Method method, const Place& place);

/// Finds rounding that hides a dependence, by solving again at the tolerance that the file's digits
/// support. It costs nothing for a file whose numbers do not look rounded. `plant` must outlive it.
class RoundingCheck {
 public:
  explicit RoundingCheck(const Plant& plant, const cogirth::Options& options = {});

  void set_down(int sensor, bool down = true);

  /// A warning if the DoR is lower than `answer`, which was found for `watch` under the same health.
  /// It uses the deadline, the stop request and the pulse of `limits`.
  std::optional<std::string> warning(const cogirth::Answer& answer, const cogirth::Limits& limits,
                                     cogirth::Watch watch = {});

 private:
  const Plant* plant_;
  std::optional<cogirth::Solver> coarse_;
};

}  // namespace dord
