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
  // Rounding to d digits changes a number by up to 5e-d of itself, and a sum has two terms or more.
  return 1 / std::pow(10.0, median - 1);
}

}  // namespace dord
