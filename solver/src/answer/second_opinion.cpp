#include "answer/second_opinion.hpp"

#include <algorithm>
#include <map>

namespace cogirth::detail {
namespace {

class CheckedBounds final : public Bounds {
 public:
  CheckedBounds(Engine& engine, Witnesses& witnesses, int floor, Effort& effort)
      : engine_(engine), witnesses_(witnesses), effort_(effort), lower_(std::max(1, floor)) {
    adopt_lightest();
  }

  int lower() const override { return lower_; }
  int rank() const override { return engine_.factored().rank; }
  std::span<const int> witness() const override { return sensors_; }

  void prove(int cogirth) override {
    if (cogirth <= lower_) return;
    lower_ = cogirth;
    report();
  }

  bool offer(std::span<const int> sensors) override {
    std::map<int, int> failing;
    for (const int sensor : sensors) {
      const int element = engine_.factored().element_of[sensor];
      if (element >= 0 && !engine_.down()[sensor]) ++failing[element];
    }
    std::vector<int> elements;
    for (const auto& [element, count] : failing) {
      if (count >= engine_.weights()[element]) elements.push_back(element);
    }
    std::optional<Witness> found = engine_.rank_test().witness_within(elements, {}, effort_);
    if (found && engine_.weights().sum(*found) < upper()) {
      witnesses_.add(std::move(*found));
      adopt_lightest();
    }
    return found.has_value();
  }

  Answer answer() const { return engine_.answer(lower_, *witness_, effort_); }

 private:
  void adopt_lightest() {
    witness_ = witnesses_.lightest(engine_.weights());
    sensors_ = answer().weakest;
    if (sensors_.empty()) throw Borderline{};
    report();
  }

  void report() const {
    if (effort_.limits().progress && lower_ < upper()) effort_.limits().progress(answer());
  }

  Engine& engine_;
  Witnesses& witnesses_;
  Effort& effort_;
  int lower_;
  const Witness* witness_ = nullptr;
  std::vector<int> sensors_;
};

}  // namespace

Answer SecondOpinion::solve(Engine& engine, const Scope& scope, Effort& effort) {
  const int floor = earlier_.floor(engine.weights());
  if (witnesses_.all().empty()) witnesses_.add(engine.first_witness(scope, effort));
  effort.work = {};  // report only the method's own
  CheckedBounds bounds(engine, witnesses_, floor, effort);
  std::string warning;
  try {
    effort.check();
    if (bounds.lower() < bounds.upper()) method_->run(engine.down(), bounds, effort);
  } catch (const Interrupted& interrupted) {
    warning = interrupted.reason;
  }
  Answer answer = bounds.answer();
  if (!warning.empty()) answer.warnings.push_back(warning);
  if (answer.dor + 1 > floor) earlier_.add(answer.dor + 1, {}, engine.weights());
  return answer;
}

}  // namespace cogirth::detail
