// Lower bounds on the cogirth that need no search.
#pragma once

#include "methods/task.hpp"

namespace cogirth::detail::methods {

/// The most bases that share no element, counted up to the cutoff. A cocircuit meets each of them.
/// On a model of many thousand sensors it may find fewer.
int count_disjoint_bases(const Task& task);

/// Donoho and Elad's bound on the spark of the dual. It tells on dense models whose rows point in all
/// directions. It is 1 where the model is too large or too ill-conditioned for it.
int coherence_bound(const Task& task);

/// Proves both. The task must be the whole model.
inline void prove_lower_bounds(const Task& task) {
  if (!task.goal.reached()) task.goal.prove(count_disjoint_bases(task));
  if (!task.goal.reached()) task.goal.prove(coherence_bound(task));
}

}  // namespace cogirth::detail::methods
