#include "answer/second_opinion.hpp"

#include <algorithm>
#include <map>

namespace cogirth::detail {
namespace {

class CheckedBounds final : public Bounds {
 public:
  CheckedBounds(Engine& engine, Witness first, int floor, Effort& effort)
      : engine_(engine), effort_(effort), floor_(floor) {
    adopt(std::move(first));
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
    if (found && engine_.weights().sum(*found) < upper()) adopt(std::move(*found));
    return found.has_value();
  }

  Answer answer() const { return engine_.answer(std::max(lower_, floor_), witness_, effort_); }

 private:
  void adopt(Witness found) {
    witness_ = std::move(found);
    sensors_ = answer().weakest;
    if (sensors_.empty()) throw Borderline{};
    report();
  }

  void report() const {
    if (effort_.limits().progress && lower_ < upper()) effort_.limits().progress(answer());
  }

  Engine& engine_;
  Effort& effort_;
  int floor_;
  int lower_ = 1;
  Witness witness_;
  std::vector<int> sensors_;
};

}  // namespace

Answer SecondOpinion::solve(Engine& engine, const Scope& scope, Effort& effort) {
  const int floor = earlier_.floor(engine.weights());
  CheckedBounds bounds(engine, engine.first_witness(scope, effort), floor, effort);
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
