// Subsets are taken in lexicographic order, so that neighbours share most of their elimination. Two
// kinds are passed over, neither of which can be a smallest set that loses rank: those that spare a
// basis already seen, and those that remove a row which the rows spared before it span.
#include "methods/enumeration/enumeration.hpp"

namespace cogirth::detail::methods {

void test_subsets(const Task& task) {
  const Matroid& matroid = task.matroid;
  const auto spared = matroid.span(task.effort);
  std::vector<int> removed;
  while (!task.goal.reached()) {
    ++task.effort.work.nodes;
    for (int next = removed.empty() ? 0 : removed.back() + 1;
         next < matroid.size() && spared->rank() < matroid.rank(); ++next) {
      spared->add(next);
    }
    if (spared->rank() < matroid.rank()) {
      if (removed.empty()) decline_borderline_rank();
      task.goal.found(matroid.sensors(removed));
    }
    // The next subset removes the last spared row that it can afford to, and puts back all after it.
    do {
      if (spared->rank() == 0) return;
      const int last = spared->members().back();
      spared->truncate(spared->rank() - 1);
      while (!removed.empty() && removed.back() > last) removed.pop_back();
      removed.push_back(last);
    } while (std::ssize(removed) >= task.goal.cutoff());
  }
}

}  // namespace cogirth::detail::methods
