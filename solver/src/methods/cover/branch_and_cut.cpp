#include "methods/cover/branch_and_cut.hpp"

#include <algorithm>

namespace cogirth::detail::methods {
namespace {

/// The paper's tolerance for a violated cut.
constexpr double margin = 0.1;
/// In the tree, reading more of the pool than this costs more than separating a cut anew.
constexpr std::size_t recent_cuts = 200;

/// Some bases of live elements. A cover meets each of them, so if no element is in more than m of k bases,
/// it has at least k / m elements. Disjoint bases are the case m = 1.
class Packing {
 public:
  explicit Packing(std::size_t elements) : uses_(elements), common_(static_cast<int>(elements)) {}

  std::span<const double> uses() const { return uses_; }
  int bases() const { return bases_; }
  int bound() const { return bound_; }
  bool has_common_element() const { return common_ > 0; }
  bool gains_from(std::span<const int> basis) const { return bases_ == 0 || common_in(basis) < common_; }

  void add(std::span<const int> basis) {
    common_ = common_in(basis);
    ++bases_;
    for (const int element : basis) most_uses_ = std::max(most_uses_, ++uses_[element]);
    bound_ = std::max(bound_, round_up(bases_ / most_uses_, bases_));
  }

 private:
  int common_in(std::span<const int> basis) const {
    return static_cast<int>(
        std::count_if(basis.begin(), basis.end(), [&](int e) { return uses_[e] == bases_; }));
  }

  std::vector<double> uses_;
  double most_uses_ = 0;
  int bases_ = 0;
  /// How many elements are in all of the bases.
  int common_;
  int bound_ = 1;
};

}  // namespace

BranchAndCut::BranchAndCut(const Task& task, SetCover& cover, std::vector<Fate> fates)
    : task_(task), cover_(cover), root_(std::move(fates)), span_(task.matroid.span(task.effort)) {
  cover.begin_solve();
}

int BranchAndCut::start() {
  for (const std::vector<int>& cocircuit : cover_.cocircuits()) {
    const auto live = [&](int element) { return root_[element] != Fate::down; };
    if (std::count_if(cocircuit.begin(), cocircuit.end(), live) < task_.goal.cutoff()) {
      task_.goal.found(task_.matroid.sensors(live_part(cocircuit)));
    }
  }
  if (task_.goal.reached()) return 1;
  ++task_.effort.work.nodes;
  return pack_bases();
}

int BranchAndCut::cut_root() {
  std::vector<double> failing(root_.size());
  return solve(root_, failing);
}

void BranchAndCut::branch() {
  branching_ = true;
  branch_and_bound(task_, *this, root_);
}

// Step 2: bases that overlap little, from the pool if it has them, else each from the elements used least
// so far. It goes on while a further basis spares an element that all before it have used. On a plant that
// is down to its last spare or two, that settles the matter without a linear program.
int BranchAndCut::pack_bases() {
  Packing packing(root_.size());
  const auto is_down = [&](int element) { return root_[element] == Fate::down; };
  for (const auto& cut : cover_.pool().cuts()) {
    if (!packing.has_common_element()) break;
    task_.effort.spend(std::ssize(cut->elements));
    if (!cut->is_basis() || std::any_of(cut->elements.begin(), cut->elements.end(), is_down)) continue;
    if (!packing.gains_from(cut->elements)) continue;
    packing.add(cut->elements);
    cover_.rest_on(*cut, task_.effort);
  }
  // The paper starts with as many bases as the first cover has elements.
  const bool first_solve = cover_.pool().cuts().empty();
  if (first_solve) round_to_cocircuit(packing.uses(), root_);
  while (packing.bound() < task_.goal.cutoff() &&
         (packing.has_common_element() || (first_solve && packing.bases() < task_.goal.cutoff()))) {
    span_->truncate(0);
    task_.matroid.complete_basis(*span_, by_failing(packing.uses(), root_));
    if (packing.has_common_element() && !packing.gains_from(span_->members())) {
      round_to_cocircuit(packing.uses(), root_);  // no basis can do without the common elements
      break;
    }
    packing.add(span_->members());
    cover_.keep_cut(Cut::of_basis(span_->members()), task_.effort);
  }
  return packing.bound();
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
  if (cover_.recall_cuts(margin, branching_ ? recent_cuts : cover_.pool().cuts().size(), task_.effort))
    return true;

  // The greedy basis is the lightest, so if its cut holds, all basis cuts do.
  const std::span<const double> point = cover_.point();
  span_->truncate(0);
  task_.matroid.complete_basis(*span_, by_failing(point, fates));
  std::optional<Cut> cut = Cut::of_basis(span_->members());
  if (cut->violation(point) <= margin) cut = separate_balas_ng(cover_.tight_bases(), point, margin);
  if (cut) cover_.activate(cover_.keep_cut(std::move(*cut), task_.effort));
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
  if (search.start() < task.goal.cutoff() && search.cut_root() < task.goal.cutoff()) search.branch();
}

}  // namespace cogirth::detail::methods
