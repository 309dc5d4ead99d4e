// Branch and bound over which sensors fail, for any linear relaxation of that choice.
//
// This stands in for glp_intopt, which accepts a point once it is within 1e-5 of a whole one, and prunes
// on bounds that nothing checks. Here a node closes only on a bound that we have verified, or on the word
// of the rank oracle. So a badly scaled model can make the search slower, but not wrong.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/task.hpp"

namespace cogirth::detail::methods {

/// `down` has failed already, so its failure is free.
enum class Fate : std::uint8_t { open, survives, fails, down };

class Relaxation {
 public:
  virtual ~Relaxation() = default;

  /// A lower bound on the size of each set that agrees with `fates`, loses rank and beats the cutoff.
  /// It may report such sets to the goal. Sets `failing`: how far each element fails, from 0 to 1.
  virtual int solve(std::span<const Fate> fates, std::vector<double>& failing) = 0;
};

/// For Goal::deepen. A tree grows so fast with its cutoff that at this pace the early ones cost little.
inline constexpr double tree_growth = 0.5;

/// The least whole number, up to `most`, that a relaxation's `bound` allows.
int round_up(double bound, int most);

/// The elements, those that fail least first, and those that are down last.
std::vector<int> by_failing(std::span<const double> failing, std::span<const Fate> fates);

/// Searches depth first from `fates`, in which each element is open or down.
void branch_and_bound(const Task& task, Relaxation& relaxation, std::vector<Fate> fates);

}  // namespace cogirth::detail::methods
