// A bound for models too large to search: every cocircuit meets every basis.
#pragma once

#include <span>
#include <vector>

#include "algebra/matrix.hpp"

namespace cogirth::detail {

/// Greedily packs bases, no row in more of them than it weighs, and counts them up to `enough`.
/// The tableau's rows are the elements.
inline int disjoint_bases(Tableau& tableau, std::span<const int> weights, int enough, Effort& effort) {
  std::vector<int> left(weights.begin(), weights.end());
  int count = 0;
  while (count < enough) {
    const NullSpace space = tableau.factor(left, effort);
    if (!space.essential.empty()) break;
    const std::vector<int>& basis = space.basis;
    int copies = enough - count;
    for (const int row : basis) copies = std::min(copies, left[row]);
    for (const int row : basis) left[row] -= left[row] < unfailing ? copies : 0;
    count += copies;
    ++effort.work.new_cuts;
  }
  return count;
}

}  // namespace cogirth::detail
