// What every published method is handed.
#pragma once

#include "methods/goal.hpp"
#include "methods/matroid/matroid.hpp"
#include "methods/memory.hpp"

namespace cogirth::detail::methods {

struct Task {
  const ModelData& model;
  const Options& options;
  /// The sensors to search among. Its rank is at least 1.
  const Matroid& matroid;
  Goal& goal;
  MemoryBudget& memory;
  Effort& effort;

  /// The same task on a piece of the model.
  Task on(const Matroid& piece, Goal& its_goal) const {
    return {model, options, piece, its_goal, memory, effort};
  }
};

/// Reports what it finds to the task's goal. When an exact search returns, nothing is below the cutoff.
using Search = void (*)(const Task&);

}  // namespace cogirth::detail::methods
