#include "methods/method.hpp"

#include "methods/enumeration/enumeration.hpp"

namespace cogirth::detail {
namespace {

class Exhaustive final : public PublishedMethod {
 public:
  Exhaustive(Model model, const Options& options) : model_(std::move(model)), options_(options) {}

  void run(const std::vector<bool>& down, Bounds& bounds, Effort& effort) override {
    const ModelData& model = Access::data(model_);
    MemoryBudget memory(options_.memory_bytes);
    const auto matroid = Matroid::of(model, Piece::live(model, down), memory, effort);
    if (matroid->rank() != bounds.rank()) decline_borderline_rank();
    Goal goal(bounds);
    goal.deepen([&] { test_subsets({model, options_, *matroid, goal, memory, effort}); });
  }

 private:
  Model model_;
  Options options_;
};

}  // namespace

std::unique_ptr<PublishedMethod> make_method(const Model& model, const Options& options) {
  if (options.method != Method::exhaustive) throw Error("this method is not available");
  return std::make_unique<Exhaustive>(model, options);
}

}  // namespace cogirth::detail
