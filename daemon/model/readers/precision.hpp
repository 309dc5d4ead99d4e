// How many digits a file's decimals have, and the tolerance that those support.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

namespace dord {

class Precision {
 public:
  void see(double decimal);

  /// Empty if the decimals are at full precision, or so short (0.98) that they are meant as written.
  std::optional<double> rounding_tolerance() const;

 private:
  /// How many decimals had each number of significant digits.
  std::array<std::size_t, 18> counts_{};
};

}  // namespace dord
