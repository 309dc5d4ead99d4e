#include "search/proofs.hpp"

#include <algorithm>

namespace cogirth::detail {
namespace {

constexpr std::size_t most_proofs = 6;

/// Calls `visit` with each element of the support that is below its full weight now, in ascending order.
template <class Visit>
void for_reduced(const Proofs::Proof& proof, const Weights& weights, Visit visit) {
  if (proof.support.empty()) std::for_each(weights.reduced().begin(), weights.reduced().end(), visit);
  for (const int element : proof.support) {
    if (weights[element] < weights.full(element)) visit(element);
  }
}

int weight_lost(const Proofs::Proof& proof, const Weights& weights) {
  int lost = 0;
  auto then = proof.reduced.begin();
  for_reduced(proof, weights, [&](int element) {
    while (then != proof.reduced.end() && then->first < element) ++then;
    const bool was_reduced = then != proof.reduced.end() && then->first == element;
    lost += std::max(0, (was_reduced ? then->second : weights.full(element)) - weights[element]);
  });
  return lost;
}

}  // namespace

void Proofs::add(int bound, std::vector<int> support, const Weights& weights) {
  Proof proof{bound, std::move(support), {}};
  for_reduced(proof, weights, [&](int element) { proof.reduced.emplace_back(element, weights[element]); });
  std::erase_if(proofs_,
                [&](const Proof& old) { return old.bound <= bound && old.reduced == proof.reduced; });
  if (proofs_.size() >= most_proofs) {
    const auto strongest = std::max_element(proofs_.begin(), proofs_.end(),
                                            [](const Proof& a, const Proof& b) { return a.bound < b.bound; });
    proofs_.erase(proofs_.begin() + (strongest == proofs_.begin() ? 1 : 0));
  }
  proofs_.push_back(std::move(proof));
}

int Proofs::floor(const Weights& weights) const {
  int best = 0;
  for (const Proof& proof : proofs_) {
    if (proof.bound > best) best = std::max(best, proof.bound - weight_lost(proof, weights));
  }
  return best;
}

std::size_t Proofs::bytes() const {
  std::size_t total = proofs_.capacity() * sizeof(Proof);
  for (const Proof& proof : proofs_)
    total += 32 + (proof.support.size() + 2 * proof.reduced.size()) * sizeof(int);
  return total;
}

void Proofs::save(ByteWriter& out) const {
  out.number(proofs_.size());
  for (const Proof& proof : proofs_) {
    out.number(proof.bound);
    out.list(proof.support);
    out.number(proof.reduced.size());
    for (const auto& [element, weight] : proof.reduced) {
      out.number(element);
      out.number(weight);
    }
  }
}

void Proofs::load(ByteReader& in, const Weights& weights) {
  const std::size_t elements = weights.now().size();
  proofs_.resize(in.count());
  for (Proof& proof : proofs_) {
    proof.bound = in.below(unfailing + 1);
    proof.support = in.list(elements);
    proof.reduced.resize(in.count());
    for (auto& [element, weight] : proof.reduced) {
      element = in.below(elements);
      weight = in.below(weights.full(element));
    }
  }
}

}  // namespace cogirth::detail
