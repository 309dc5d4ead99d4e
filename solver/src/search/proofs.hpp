// Lower bounds that were proved in one state of health, and what they are worth in another.
//
// A proof's support is every element whose weight it used. It shows that each cocircuit of its part of
// the search has at least `bound` weight within the support. So that part's floor, in any later state, is
// the bound less the weight that the support has lost since.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "search/bytes.hpp"
#include "search/weights.hpp"

namespace cogirth::detail {

class Proofs {
 public:
  struct Proof {
    int bound = 0;
    /// Ascending. Empty stands for all elements.
    std::vector<int> support;
    /// The elements of the support that were below their full weight, with the weight that they had.
    std::vector<std::pair<int, int>> reduced;
  };

  /// Records a proof made under the present weights. Only the strongest and the latest few are kept.
  void add(int bound, std::vector<int> support, const Weights& weights);

  int floor(const Weights& weights) const;

  const std::vector<Proof>& all() const { return proofs_; }
  std::size_t bytes() const;

  void save(ByteWriter& out) const;
  void load(ByteReader& in, const Weights& weights);

 private:
  std::vector<Proof> proofs_;
};

}  // namespace cogirth::detail
