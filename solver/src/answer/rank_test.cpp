#include "answer/rank_test.hpp"

#include <algorithm>

namespace cogirth::detail {

RankTest::RankTest(const ModelData& model, const Factored& factored, const Matrix& matrix,
                   const Weights& weights, const std::size_t* memory_limit)
    : model_(model),
      factored_(factored),
      weights_(weights),
      tableau_(matrix.tableau(memory_limit)),
      confirmer_(model, factored, memory_limit),
      relied_on_(factored.first_variable) {
  for (const int element : factored.basis) relied_on_[element] = true;
}

void RankTest::touch(int element) {
  if (weights_[element] == 0 && relied_on_[element]) {
    relied_on_[element] = false;
    died_.push_back(element);
    stale_ = true;
  }
  // While something is lost, the return of a row may restore it.
  if (weights_[element] == 1 && !essential_.empty()) stale_ = true;
}

/// Every vector that is lost now is seen by an essential row or by one that was relied on and has died.
/// So the test stays near those, and most failures need none.
void RankTest::update(Effort& effort) {
  if (!stale_) return;
  std::vector<int> candidates = essential_;
  candidates.insert(candidates.end(), died_.begin(), died_.end());
  test(std::move(candidates), 1, effort);
}

void RankTest::loosen(double slack, Effort& effort) {
  test({weights_.reduced().begin(), weights_.reduced().end()}, slack, effort);
}

void RankTest::test(std::vector<int> candidates, double slack, Effort& effort) {
  for (const int element : candidates) relied_on_[element] = weights_[element] > 0;
  std::erase_if(candidates, [&](int element) { return weights_[element] > 0; });
  std::sort(candidates.begin(), candidates.end());
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  NullSpace space =
      tableau_->null_space({.weights = weights_.now(), .candidates = candidates, .slack = slack}, effort);
  // Among decimals a doubtful loss stands, as that is the safe side.
  if (model_.exact && !space.essential.empty() && space.essential != essential_)
    confirmer_.confirms(space, {}, effort);
  seeing_ = sensors_part(space);
  lost_.clear();
  for (const int row : space.rows) {
    const int variable = row - factored_.first_variable;
    if (variable >= 0 && factored_.determined[variable]) lost_.push_back(variable);
  }
  essential_ = std::move(space.essential);
  for (const int element : space.basis) relied_on_[element] = true;
  died_.clear();
  stale_ = false;
  slack_ = slack;
}

std::vector<int> RankTest::sensors_part(const NullSpace& space) const {
  return {space.rows.begin(),
          std::lower_bound(space.rows.begin(), space.rows.end(), factored_.first_balance())};
}

std::optional<Witness> RankTest::witness_within(std::span<const int> elements, std::span<const int> targets,
                                                Effort& effort) {
  const Effort::Insist insist(effort);
  const std::span<const int> candidates = targets.empty() ? elements : targets;
  NullSpaceQuery query{.weights = weights_.now(), .excluded = elements, .one_vector = true};
  // Close to the tolerance, two orders of elimination may disagree. The residuals have the last word.
  for (const double slack : {1.0, 10.0, 100.0}) {
    query.slack = slack;
    NullSpace space;
    // Each candidate must be kept up to date, and in a minimal set any one will do.
    for (const std::size_t count : {std::min<std::size_t>(1, candidates.size()), candidates.size()}) {
      query.candidates = candidates.first(count);
      space = tableau_->null_space(query, effort);
      if (!space.essential.empty() || count == candidates.size()) break;
    }
    if (!space.essential.empty() && confirmer_.confirms(space, targets, effort)) return sensors_part(space);
    if (model_.exact) break;
  }
  return std::nullopt;
}

bool RankTest::balances_span(int row, Effort& effort) {
  NullSpaceQuery query{.weights = weights_.now(), .candidates = {&row, 1}, .least_weight = unfailing};
  query.one_vector = true;
  return tableau_->null_space(query, effort).essential.empty();
}

std::vector<int> RankTest::seeing_lost(std::span<const int> targets, Effort& effort) {
  if (targets.empty()) return seeing_;
  const NullSpaceQuery query{
      .weights = weights_.now(), .candidates = targets, .one_vector = true, .slack = slack_};
  return sensors_part(tableau_->null_space(query, effort));
}

}  // namespace cogirth::detail
