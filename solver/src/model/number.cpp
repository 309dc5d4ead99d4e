#include <cmath>

#include "model/model_data.hpp"

namespace cogirth {
namespace {

using detail::Modular;
constexpr std::array<Modular, 2> fields{Modular(0), Modular(1)};

/// A whole number of any length: its residues, and its size as `leading` times 10 to the `exponent`.
struct Whole {
  std::array<Modular::Value, 2> residues{};
  double leading = 0;
  double exponent = 0;
};

Whole read_whole(std::string_view text) {
  const bool negative = text.starts_with('-');
  const std::string_view digits = text.substr(negative ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos) {
    throw Error("a fraction needs two whole numbers");
  }
  Whole whole;
  for (const char digit : digits) {
    for (const Modular& field : fields) {
      Modular::Value& residue = whole.residues[field.which()];
      residue = field.add_product(field.whole(digit - '0'), residue, field.whole(10));
    }
    if (whole.leading < 1e20) {
      whole.leading = 10 * whole.leading + (digit - '0');
    } else {
      ++whole.exponent;
    }
  }
  if (negative) {
    whole.leading = -whole.leading;
    for (const Modular& field : fields)
      whole.residues[field.which()] = field.negate(whole.residues[field.which()]);
  }
  return whole;
}

}  // namespace

Number::Number(double value)
    : value_(value), exact_(value == std::trunc(value) && std::abs(value) <= 0x1p53) {
  if (!std::isfinite(value)) throw Error("a coefficient is not a finite number");
  if (!exact_) return;
  for (const Modular& field : fields) {
    const Modular::Value size = field.whole(static_cast<std::uint64_t>(std::abs(value)));
    residues_[field.which()] = value < 0 ? field.negate(size) : size;
  }
}

Number Number::fraction(std::string_view numerator, std::string_view denominator) {
  const Whole top = read_whole(numerator);
  const Whole bottom = read_whole(denominator);
  if (bottom.leading == 0) throw Error("a fraction has the denominator zero");
  if (top.leading == 0) return {};
  Number number;
  number.value_ = top.leading / bottom.leading * std::pow(10.0, top.exponent - bottom.exponent);
  if (!std::isnormal(number.value_)) throw Error("a coefficient is beyond the range of 1e-308 to 1e308");
  for (const Modular& field : fields) {
    const int which = field.which();
    if (bottom.residues[which] == 0) throw Error("a denominator is a multiple of one of the solver's primes");
    number.residues_[which] = field.multiply(top.residues[which], field.inverse(bottom.residues[which]));
  }
  return number;
}

Number Number::operator-() const {
  Number number = *this;
  number.value_ = -value_;
  for (const Modular& field : fields)
    number.residues_[field.which()] = field.negate(residues_[field.which()]);
  return number;
}

}  // namespace cogirth
