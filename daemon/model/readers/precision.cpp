#include "model/readers/precision.hpp"

#include <algorithm>
#include <cfloat>
#include <charconv>
#include <cmath>
#include <numeric>

#include "base/text.hpp"

namespace dord {
namespace {

constexpr int fewest_rounded_digits = 3;
constexpr int full_digits = 13;
constexpr int float_digits = 7;

/// For 3, 4, ... digits. Rounding to d digits changes a number by up to 5e-d of itself, and elimination
/// magnifies that. The margin is smaller for few digits, where rows come that close by chance.
constexpr std::array tolerances{1e-2, 3e-3, 5e-4, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8};

/// The digits of the shortest form that gives `value` again. So 0.7071 has four even where a program wrote
/// it as 7.070999999999999508e-01, and a value that has been through single precision has seven.
int significant_digits(double value) {
  std::array<char, 32> text;
  char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific).ptr;
  const auto digits =
      static_cast<int>(std::count_if(text.data(), std::find(text.data(), end, 'e'), is_digit));
  const bool single = std::abs(value) <= FLT_MAX && static_cast<float>(value) == value;
  return single ? std::min(digits, float_digits) : digits;
}

}  // namespace

void Precision::see(double decimal) {
  // Halves, quarters and so on are exact as written.
  if (const double scaled = 64 * decimal; scaled == std::trunc(scaled)) return;
  ++counts_[significant_digits(decimal)];
}

std::optional<double> Precision::rounding_tolerance() const {
  const std::size_t total = std::reduce(counts_.begin() + fewest_rounded_digits, counts_.end());
  const std::size_t full = std::reduce(counts_.begin() + full_digits, counts_.end());
  // A program that keeps all digits still writes a short number where the value is short.
  if (10 * full >= total) return {};
  int median = fewest_rounded_digits;
  for (std::size_t seen = counts_[median]; 2 * seen < total;) seen += counts_[++median];
  const auto at = static_cast<std::size_t>(median - fewest_rounded_digits);
  if (at >= tolerances.size()) return {};
  return tolerances[at];
}

}  // namespace dord
