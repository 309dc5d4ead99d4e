#include "methods/cover/warm_branch_and_cut.hpp"

#include <algorithm>

#include "methods/bounds/lower_bounds.hpp"
#include "methods/cover/branch_and_cut.hpp"

namespace cogirth::detail::methods {

WarmBranchAndCut::WarmBranchAndCut(Model model, const Options& options)
    : model_(std::move(model)), options_(options), memory_(options.memory_bytes) {
  options_.max_cuts = std::max(options.max_cuts, 0);
}

void WarmBranchAndCut::run(const std::vector<bool>& down, Bounds& bounds, Effort& effort) {
  try {
    solve(down, bounds, effort);
  } catch (const Interrupted& interrupted) {
    // A program that has filled the memory would leave no room for the next solve either.
    if (!interrupted.reason.empty()) cover_.reset();
    fit_cache();
    throw;
  } catch (...) {
    cover_.reset();
    fit_cache();
    throw;
  }
  fit_cache();
}

void WarmBranchAndCut::solve(const std::vector<bool>& down, Bounds& bounds, Effort& effort) {
  const ModelData& model = Access::data(model_);
  if (!matroid_) {
    matroid_ = Matroid::of(model, Piece::live(model, std::vector<bool>(model.sensors)), memory_, effort);
  }
  if (matroid_->rank() != bounds.rank()) decline_borderline_rank();
  if (!cover_ || !cover_->usable()) {
    const std::size_t pool_bytes = std::min(options_.cache_bytes / 2, options_.memory_bytes / 4);
    cover_.emplace(model.sensors, options_.max_cuts, pool_bytes, memory_);
  }
  std::vector<Fate> fates(model.sensors);
  for (int sensor = 0; sensor < model.sensors; ++sensor)
    fates[sensor] = down[sensor] ? Fate::down : Fate::open;

  Goal goal(bounds);
  const Task task{model, options_, *matroid_, goal, memory_, effort};
  BranchAndCut search(task, *cover_, std::move(fates));
  goal.prove(search.start());
  if (!goal.reached()) {
    const auto live = Matroid::of(model, Piece::live(model, down), memory_, effort);
    if (live->rank() != bounds.rank()) decline_borderline_rank();
    prove_lower_bounds(task.on(*live, goal));
    goal.prove(search.cut_root());
  }
  goal.deepen(tree_growth, [&] { search.branch(); });
  goal.finish();
}

void WarmBranchAndCut::fit_cache() {
  const auto too_large = [&] {
    return memory_.used() > options_.cache_bytes || (cover_ && cover_->rows() > options_.max_cuts);
  };
  if (too_large() && cover_ && cover_->usable()) cover_->drop_slack_rows();
  if (too_large()) cover_.reset();
  if (too_large()) matroid_.reset();
}

}  // namespace cogirth::detail::methods
