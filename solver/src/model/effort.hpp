// Counts the work of one call, and ends it at its deadline or on request.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "cogirth/solver.hpp"

namespace cogirth::detail {

/// Unwinds a search that must end early. Whatever it has proved stands.
struct Interrupted {
  /// A sentence for the answer's warnings. Empty for a deadline or a stop request.
  std::string reason;
};

/// Unwinds a search that has used up its Effort::Budget.
struct OverBudget {};

class Effort {
 public:
  explicit Effort(const Limits& limits) : limits_(limits) {}

  /// Accounts for about `steps` multiplications, and now and then calls `check`.
  void spend(std::int64_t steps) {
    spent_ += steps;
    if (spent_ >= next_check_) check();
  }

  /// Gives a sign of life, and throws Interrupted if the limits say so and nothing insists.
  void check() {
    next_check_ = spent_ + steps_between_checks;
    if (limits_.pulse) limits_.pulse();
    if (insisting_ > 0) return;
    if (limits_.stop.stop_requested() || std::chrono::steady_clock::now() >= limits_.deadline) {
      throw Interrupted{};
    }
    if (spent_ > budget_end_) throw OverBudget{};
    if (!meanwhile) return;
    const std::int64_t left = budget_end_ - spent_;
    budget_end_ = unlimited;
    meanwhile();
    budget_end_ = std::min(spent_ + left, unlimited);
  }

  /// While one of these lives, `check` throws OverBudget after so many steps. They do not nest.
  class Budget {
   public:
    Budget(Effort& effort, double steps) : effort_(effort) {
      effort_.budget_end_ = effort_.spent_ + static_cast<std::int64_t>(std::min(steps, 1e17));
    }
    Budget(const Budget&) = delete;
    Budget& operator=(const Budget&) = delete;
    ~Budget() { effort_.budget_end_ = unlimited; }

   private:
    Effort& effort_;
  };

  /// While one of these lives, the work goes on whatever the limits say.
  class Insist {
   public:
    explicit Insist(Effort& effort) : effort_(effort) { ++effort_.insisting_; }
    Insist(const Insist&) = delete;
    Insist& operator=(const Insist&) = delete;
    ~Insist() { --effort_.insisting_; }

   private:
    Effort& effort_;
  };

  std::int64_t spent() const { return spent_; }
  const Limits& limits() const { return limits_; }

  Work work;
  /// Other work that shares the time with a long search.
  std::function<void()> meanwhile;

 private:
  static constexpr std::int64_t steps_between_checks = 10000;
  static constexpr std::int64_t unlimited = std::int64_t{1} << 61;
  const Limits& limits_;
  std::int64_t budget_end_ = unlimited;
  std::int64_t spent_ = 0;
  std::int64_t next_check_ = 0;
  int insisting_ = 0;
};

}  // namespace cogirth::detail
