#include "methods/lp/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "structure/pattern.hpp"

namespace cogirth::detail::methods {
namespace {

class Tree {
 public:
  Tree(const Task& task, Relaxation& relaxation, std::vector<Fate> fates)
      : task_(task),
        relaxation_(relaxation),
        fates_(std::move(fates)),
        failing_(fates_.size()),
        survivors_(task.matroid.span(task.effort)) {}

  void search() {
    while (!task_.goal.reached()) {
      ++task_.effort.work.nodes;
      task_.effort.spend(std::ssize(fates_));
      if (!branch() && !backtrack()) return;
    }
  }

 private:
  struct Decision {
    int element;
    /// That of the survivors before it.
    int rank;
  };

  /// Returns false if the node is closed.
  bool branch() {
    if (failures_ >= task_.goal.cutoff()) return false;
    if (survivors_->rank() == task_.matroid.rank() - 1) {
      report_cocircuit();  // the only one that the survivors leave
      return false;
    }
    if (relaxation_.solve(fates_, failing_) >= task_.goal.cutoff()) return false;
    const int element = most_infeasible();
    if (element < 0) {
      report_cocircuit();  // all is decided, and the survivors lack rank
      return false;
    }
    path_.push_back({element, survivors_->rank()});
    // A cocircuit holds nothing that the sensors outside it span.
    const bool may_fail = !survivors_->contains(element);
    fates_[element] = may_fail ? Fate::fails : Fate::survives;
    failures_ += may_fail ? 1 : 0;
    return true;
  }

  /// Lets the last element that was made to fail survive. Returns false if there is none.
  bool backtrack() {
    for (; !path_.empty(); path_.pop_back()) {
      const Decision last = path_.back();
      if (fates_[last.element] == Fate::fails) {
        fates_[last.element] = Fate::survives;
        --failures_;
        survivors_->truncate(last.rank);
        survivors_->add(last.element);
        return true;
      }
      fates_[last.element] = Fate::open;
    }
    return false;
  }

  /// The open element nearest to a half. Among whole ones, one that fails.
  int most_infeasible() const {
    constexpr double aim = 0.5001;
    int best = -1;
    for (int element = 0; element < std::ssize(fates_); ++element) {
      if (fates_[element] != Fate::open) continue;
      if (best < 0 || std::abs(failing_[element] - aim) < std::abs(failing_[best] - aim)) best = element;
    }
    return best;
  }

  void report_cocircuit() {
    std::vector<int> order = task_.matroid.elements();
    std::erase_if(order, [&](int e) { return fates_[e] == Fate::down || fates_[e] == Fate::survives; });
    task_.goal.found(task_.matroid.sensors(task_.matroid.complete_cocircuit(*survivors_, order)));
  }

  const Task& task_;
  Relaxation& relaxation_;
  std::vector<Fate> fates_;
  std::vector<double> failing_;
  std::unique_ptr<Span> survivors_;
  std::vector<Decision> path_;
  int failures_ = 0;
};

}  // namespace

int round_up(double bound, int most) {
  return static_cast<int>(std::ceil(std::clamp(bound, 0.0, static_cast<double>(most)) - 1e-6));
}

std::vector<int> by_failing(std::span<const double> failing, std::span<const Fate> fates) {
  std::vector<int> order = first_indices(static_cast<int>(failing.size()));
  const auto key = [&](int e) { return std::tuple(fates[e] == Fate::down, failing[e], e); };
  std::sort(order.begin(), order.end(), [&](int a, int b) { return key(a) < key(b); });
  return order;
}

void branch_and_bound(const Task& task, Relaxation& relaxation, std::vector<Fate> fates) {
  Tree(task, relaxation, std::move(fates)).search();
}

}  // namespace cogirth::detail::methods
