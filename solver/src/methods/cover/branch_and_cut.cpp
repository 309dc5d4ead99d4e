#include "methods/cover/branch_and_cut.hpp"

#include <algorithm>

namespace cogirth::detail::methods {
namespace {

/// The paper's tolerance for a violated cut.
constexpr double margin = 0.1;

}  // namespace

BranchAndCut::BranchAndCut(const Task& task, SetCover& cover, std::vector<Fate> fates)
    : task_(task), cover_(cover), root_(std::move(fates)), span_(task.matroid.span(task.effort)) {
  cover.begin_solve();
}

int BranchAndCut::cut_root() {
  for (const std::vector<int>& cocircuit : cover_.cocircuits()) {
    const auto live = [&](int element) { return root_[element] != Fate::down; };
    if (std::count_if(cocircuit.begin(), cocircuit.end(), live) < task_.goal.cutoff()) {
      task_.goal.found(task_.matroid.sensors(live_part(cocircuit)));
    }
  }
  if (task_.goal.reached()) return 1;
  ++task_.effort.work.nodes;
  std::vector<double> failing(root_.size());
  if (cover_.rows() == 0) {
    round_to_cocircuit(failing, root_);
    seed_bases();
  }
  return solve(root_, failing);
}

void BranchAndCut::branch() {
  branching_ = true;
  branch_and_bound(task_, *this, root_);
}

// As many bases as the best cover has elements, each from the elements used least so far. The first ones
// are disjoint for as long as greed allows.
void BranchAndCut::seed_bases() {
  std::vector<double> uses(root_.size());
  for (int seed = 0; seed < std::min(task_.goal.cutoff(), task_.matroid.size()); ++seed) {
    span_->truncate(0);
    task_.matroid.complete_basis(*span_, by_failing(uses, root_));
    for (const int member : span_->members()) ++uses[member];
    cover_.add_cut(Cut::of_basis(span_->members()), task_.effort);
  }
}

int BranchAndCut::solve(std::span<const Fate> fates, std::vector<double>& failing) {
  const int size = task_.matroid.size();
  if (branching_ && !excluded_) {
    cover_.exclude(incumbent_, root_);
    excluded_ = true;
  }
  int bound = 0;
  for (int round = 0; round < size + 20 && !task_.goal.reached(); ++round) {
    bound = std::max(bound, round_up(cover_.relax(fates, task_.effort), size));
    if (cover_.rows() > size + 10) cover_.drop_slack_rows();
    if (bound >= task_.goal.cutoff()) return bound;
    std::copy(cover_.point().begin(), cover_.point().end(), failing.begin());
    const bool cut_off = separate(fates);
    if (!branching_ || !cut_off) round_to_cocircuit(failing, fates);
    if (!cut_off) break;
  }
  return bound;
}

bool BranchAndCut::separate(std::span<const Fate> fates) {
  if (cover_.recall_cuts(margin, task_.effort)) return true;

  // The greedy basis is the lightest, so if its cut holds, all basis cuts do.
  const std::span<const double> point = cover_.point();
  span_->truncate(0);
  task_.matroid.complete_basis(*span_, by_failing(point, fates));
  std::optional<Cut> cut = Cut::of_basis(span_->members());
  if (cut->violation(point) <= margin) cut = separate_balas_ng(cover_.tight_bases(), point, margin);
  if (cut) cover_.add_cut(std::move(*cut), task_.effort);
  return cut.has_value();
}

// The paper removes the heaviest rows until the rank drops. Putting back those that the rest still span
// leaves a cocircuit. The rest are live, so its live part is minimal too, as the exclusion needs.
void BranchAndCut::round_to_cocircuit(std::span<const double> failing, std::span<const Fate> fates) {
  span_->truncate(0);
  std::vector<int> cocircuit = task_.matroid.complete_cocircuit(*span_, by_failing(failing, fates));
  const std::vector<int> live = live_part(cocircuit);
  if (live.empty() || live_part(span_->members()) != span_->members()) decline_borderline_rank();
  if (std::ssize(live) > task_.goal.best()) return;
  if (incumbent_.empty() || std::ssize(live) < task_.goal.best()) {
    incumbent_ = cocircuit;
    excluded_ = false;
  }
  task_.goal.found(task_.matroid.sensors(live));
  cover_.remember(std::move(cocircuit));
}

std::vector<int> BranchAndCut::live_part(std::vector<int> elements) const {
  std::erase_if(elements, [&](int element) { return root_[element] == Fate::down; });
  return elements;
}

void branch_and_cut(const Task& task) {
  SetCover cover(task.matroid.size(), std::max(task.options.max_cuts, 0), task.memory.spare() / 4,
                 task.memory);
  BranchAndCut search(task, cover, std::vector<Fate>(task.matroid.size(), Fate::open));
  if (search.cut_root() < task.goal.cutoff()) search.branch();
}

}  // namespace cogirth::detail::methods
