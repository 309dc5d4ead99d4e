// Algorithm 1 of Arellano and Hicks, "Degree of Redundancy of Linear Systems using Implicit Set Covering".
#pragma once

#include <vector>

#include "methods/cover/set_cover.hpp"
#include "methods/lp/branch_and_bound.hpp"
#include "methods/task.hpp"

namespace cogirth::detail::methods {

/// One solve, on top of what `cover` knows from earlier ones.
class BranchAndCut final : private Relaxation {
 public:
  /// In `fates`, each element is open or down. The open ones must have full rank.
  BranchAndCut(const Task& task, SetCover& cover, std::vector<Fate> fates);

  /// Steps 1 and 2: a first cover and first bases. Returns the lower bound that those give.
  int start();
  /// Steps 3 to 5: cuts at the root. Returns the bound of its linear program.
  int cut_root();
  /// Step 6.
  void branch();

 private:
  int solve(std::span<const Fate> fates, std::vector<double>& failing) override;

  int pack_bases();
  bool separate(std::span<const Fate> fates);
  void round_to_cocircuit(std::span<const double> failing, std::span<const Fate> fates);
  std::vector<int> live_part(std::vector<int> elements) const;

  const Task& task_;
  SetCover& cover_;
  std::vector<Fate> root_;
  std::unique_ptr<Span> span_;
  /// The lightest cocircuit of this solve, and whether the program excludes it yet.
  std::vector<int> incumbent_;
  bool excluded_ = true;
  bool branching_ = false;
};

/// A solve from nothing, of a piece whose sensors are all live.
void branch_and_cut(const Task& task);

}  // namespace cogirth::detail::methods
