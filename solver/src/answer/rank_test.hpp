// What the live sensors have lost, and what a further set of failures would lose.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "algebra/factored.hpp"
#include "answer/confirm.hpp"
#include "search/weights.hpp"

namespace cogirth::detail {

/// All the elements on which some vector x is not zero, failed ones too, in ascending order. So it holds
/// in every state of health: once its live sensors fail, x cannot be told from zero.
using Witness = std::vector<int>;

class RankTest {
 public:
  RankTest(const ModelData& model, const Factored& factored, const Matrix& matrix, const Weights& weights,
           const std::size_t* memory_limit);

  /// Must be called for each element whose weight has changed, and `update` before the next question.
  void touch(int element);
  void update(Effort& effort);

  /// Tests again with the tolerance multiplied by `slack`, until the next change.
  void loosen(double slack, Effort& effort);

  /// The fewest failed elements whose return would restore the full rank.
  const std::vector<int>& essential() const { return essential_; }
  /// The variables that are lost.
  const std::vector<int>& lost() const { return lost_; }

  /// A confirmed witness whose live elements are among `elements`, if there is one. With `targets` it
  /// must lose one of them; without, nothing may be lost yet.
  std::optional<Witness> witness_within(std::span<const int> elements, std::span<const int> targets,
                                        Effort& effort);

  bool balances_span(int row, Effort& effort);

  /// For the failed elements that could restore something lost: all, or one of the `targets`.
  std::vector<int> seeing_lost(std::span<const int> targets, Effort& effort);

  Tableau& tableau() { return *tableau_; }

 private:
  void test(std::vector<int> candidates, double slack, Effort& effort);
  std::vector<int> sensors_part(const NullSpace& space) const;

  const ModelData& model_;
  const Factored& factored_;
  const Weights& weights_;
  std::unique_ptr<Tableau> tableau_;
  Confirmer confirmer_;

  /// Elements that have full rank together. At the last test, all but the essential ones were live.
  std::vector<bool> relied_on_;
  std::vector<int> died_;
  bool stale_ = false;
  std::vector<int> essential_;
  std::vector<int> lost_;
  std::vector<int> seeing_;
  double slack_ = 1;
};

}  // namespace cogirth::detail
