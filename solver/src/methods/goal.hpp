// What a search is after: a set of sensors that loses rank and is smaller than a cutoff.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "methods/matroid/matroid.hpp"
#include "methods/method.hpp"

namespace cogirth::detail {

/// A search that runs to its end has shown that nothing is smaller than `cutoff()`.
class Goal {
 public:
  /// For the model, or a piece of it whose cocircuits are the model's.
  explicit Goal(Bounds& bounds) : bounds_(&bounds) {}
  /// For a piece on its own, of which only the size of the smallest set matters.
  explicit Goal(int cutoff) : unconfirmed_(cutoff) {}

  int cutoff() const { return std::min({unconfirmed_, depth_, bounds_ != nullptr ? bounds_->upper() : any}); }
  /// Whether it is known already that nothing is smaller.
  bool reached() const { return cutoff() <= (bounds_ != nullptr ? bounds_->lower() : 1); }

  /// A set that the independent check rejects is no witness. It still lowers the cutoff: where two rank
  /// tests disagree, nothing beyond the more cautious one counts as proved.
  void found(std::span<const int> sensors) {
    const int size = static_cast<int>(sensors.size());
    if (size < cutoff() && (bounds_ == nullptr || !bounds_->offer(sensors))) unconfirmed_ = size;
  }

  /// Records that a relaxation of the whole model allows nothing smaller than `size`.
  void prove(int size) { bounds_->prove(std::min(size, cutoff())); }

  /// Records that an exact search of the whole model has run to its end.
  void finish() {
    prove(cutoff());
    if (bounds_->lower() < bounds_->upper()) decline_borderline_rank();
  }

  /// Runs a search of the whole model for sets of one size after another, and proves each step.
  template <class Search>
  void deepen(const Search& search) {
    while (!reached()) {
      depth_ = bounds_->lower() + 1;
      search();
      prove(depth_);
      depth_ = any;
    }
  }

 private:
  static constexpr int any = std::numeric_limits<int>::max();
  Bounds* bounds_ = nullptr;
  int unconfirmed_ = any;
  int depth_ = any;
};

}  // namespace cogirth::detail
