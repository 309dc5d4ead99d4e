// Keeps the large structures of a method within Options::memory_bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "model/effort.hpp"

namespace cogirth::detail::methods {

class MemoryBudget {
 public:
  explicit MemoryBudget(std::size_t limit) : limit_(limit) {}
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;

  std::uint64_t used() const { return used_; }
  std::uint64_t spare() const { return limit_ - used_; }

  [[noreturn]] void decline() const {
    throw Interrupted{"This method needs more than the " + std::to_string(limit_ >> 20) +
                      " MB of memory that a search may take. The method auto needs far less."};
  }

  /// One structure's share of the budget, returned when the structure goes.
  class Claim {
   public:
    explicit Claim(MemoryBudget& budget) : budget_(budget) {}
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { budget_.used_ -= bytes_; }

    /// Throws Interrupted, and keeps the old share, if the budget does not reach.
    void resize(std::uint64_t bytes) {
      if (bytes > bytes_ + budget_.spare()) budget_.decline();
      budget_.used_ = budget_.used_ - bytes_ + bytes;
      bytes_ = bytes;
    }
    void grow(std::uint64_t bytes) { resize(bytes_ + bytes); }

   private:
    MemoryBudget& budget_;
    std::uint64_t bytes_ = 0;
  };

 private:
  std::uint64_t limit_;
  std::uint64_t used_ = 0;
};

/// What vectors may take after their next growth, so that a claim comes before the allocation.
template <class... Items>
std::uint64_t room_for(const std::vector<Items>&... vectors) {
  return 2 * ((std::uint64_t{vectors.size()} * sizeof(Items)) + ...);
}

}  // namespace cogirth::detail::methods
