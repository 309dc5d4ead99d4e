// What a search is after: a set of sensors that loses rank and is smaller than a cutoff.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "methods/matroid/matroid.hpp"
#include "methods/method.hpp"

namespace cogirth::detail::methods {

/// A search that runs to its end has shown that nothing is smaller than `cutoff()`.
class Goal {
 public:
  /// For the model, or a piece of it whose cocircuits are the model's.
  explicit Goal(Bounds& bounds) : bounds_(&bounds) {}
  /// For a piece on its own, of which only the size of the smallest set matters.
  explicit Goal(int cutoff) : unconfirmed_(cutoff) {}

  /// The size of the smallest set found.
  int best() const { return std::min(unconfirmed_, bounds_ != nullptr ? bounds_->upper() : any); }
  int cutoff() const { return std::min(best(), depth_); }
  /// Whether it is known already that nothing is smaller.
  bool reached() const { return cutoff() <= (bounds_ != nullptr ? bounds_->lower() : 1); }

  /// A set that the independent check rejects is no witness. It still lowers the cutoff: where two rank
  /// tests disagree, nothing beyond the more cautious one counts as proved.
  void found(std::span<const int> sensors) {
    const int size = static_cast<int>(sensors.size());
    if (size < best() && (bounds_ == nullptr || !bounds_->offer(sensors))) unconfirmed_ = size;
  }

  /// Records that a relaxation of the whole model allows nothing smaller than `size`.
  void prove(int size) { bounds_->prove(std::min(size, cutoff())); }

  /// Records that an exact search of the whole model has run to its end.
  void finish() {
    prove(cutoff());
    if (bounds_->lower() < bounds_->upper()) decline_borderline_rank();
  }

  /// Runs a search of the whole model under a cutoff that rises by `growth` of itself, and at least by
  /// one. A depth-first search proves nothing before it ends, so this is what keeps a bound at hand. It
  /// also spares the search the harm of a poor first witness.
  template <class Search>
  void deepen(double growth, const Search& search) {
    while (!reached()) {
      depth_ = bounds_->lower() + std::max(1, static_cast<int>(growth * bounds_->lower()));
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

}  // namespace cogirth::detail::methods
