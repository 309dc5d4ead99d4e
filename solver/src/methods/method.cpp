#include "methods/method.hpp"

#include "methods/blocks/by_blocks.hpp"
#include "methods/bounds/lower_bounds.hpp"
#include "methods/cover/branch_and_cut.hpp"
#include "methods/cover/warm_branch_and_cut.hpp"
#include "methods/enumeration/enumeration.hpp"
#include "methods/norm/norm_methods.hpp"

namespace cogirth::detail {
namespace {

using namespace methods;

/// A method that keeps nothing from one solve to the next.
class ColdMethod final : public PublishedMethod {
 public:
  ColdMethod(Model model, const Options& options, Search search)
      : model_(std::move(model)), options_(options), search_(search) {}

  void run(const std::vector<bool>& down, Bounds& bounds, Effort& effort) override {
    const ModelData& model = Access::data(model_);
    MemoryBudget memory(options_.memory_bytes);
    const auto matroid = Matroid::of(model, Piece::live(model, down), memory, effort);
    if (matroid->rank() != bounds.rank()) decline_borderline_rank();
    Goal goal(bounds);
    search_({model, options_, *matroid, goal, memory, effort});
  }

 private:
  Model model_;
  Options options_;
  Search search_;
};

/// An exact search starts from the lower bounds, and its end is a proof. A heuristic gets neither.
template <Search search>
void exactly(const Task& task) {
  prove_lower_bounds(task);
  if (!task.goal.reached()) search(task);
  task.goal.finish();
}

/// Algorithm 2.
void block_branch_and_cut(const Task& task) {
  ByBlocks blocks(task, branch_and_cut);
  task.goal.deepen(tree_growth, [&] { blocks.search(); });
}

/// Cho's bound-and-decompose: the higher the proved bound, the fewer blocks a rank test must take at once.
void decompose(const Task& task) {
  ByBlocks blocks(task, test_subsets);
  task.goal.deepen(0, [&] { blocks.search(); });
}

void exhaustive(const Task& task) {
  task.goal.deepen(0, [&] { test_subsets(task); });
}

}  // namespace

std::unique_ptr<PublishedMethod> make_method(const Model& model, const Options& options) {
  const auto cold = [&](Search search) { return std::make_unique<ColdMethod>(model, options, search); };
  switch (options.method) {
    case Method::branch_and_cut:
      return std::make_unique<WarmBranchAndCut>(model, options);
    case Method::block_branch_and_cut:
      return cold(exactly<block_branch_and_cut>);
    case Method::mip:
      return cold(exactly<solve_mip>);
    case Method::decompose:
      return cold(exactly<decompose>);
    case Method::circuits:
      return cold(exactly<enumerate_cocircuits>);
    case Method::exhaustive:
      return cold(exactly<exhaustive>);
    case Method::mip_heuristic:
      return cold(try_best_mips);
    case Method::l1:
      return cold(minimise_l1_norms);
    case Method::automatic:
      break;
  }
  throw Error("this is not one of the published methods");
}

}  // namespace cogirth::detail
