// A model made ready for the search. This is done once; no event repeats it.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "algebra/matrix.hpp"
#include "model/model_data.hpp"

namespace cogirth::detail {

/// An element is a set of parallel sensors, which matter only by how many are up; or a balance; or a
/// variable, as the row that reads it off. They are numbered in that order, and each is a row of `matrix`.
struct Factored {
  /// Has full column rank. Columns that depend on the others are left out, which amounts to fixing
  /// those variables at zero: that changes no reading, and no variable that is determined.
  std::unique_ptr<Matrix> matrix;

  /// For each sensor, or -1 if it sees nothing.
  std::vector<int> element_of;
  /// For each element of sensors.
  Pattern sensors_of;
  /// With all sensors up. Variables weigh 0.
  std::vector<int> weights;
  int first_variable = 0;

  /// Elements that span all the others.
  std::vector<int> basis;
  std::vector<bool> determined;
  /// The variables that are not fixed at zero.
  std::vector<int> kept;
  /// Beyond that of the balances.
  int rank = 0;
  /// The columns left out.
  int nullity = 0;
  /// Which prime the arithmetic uses, if it is exact.
  int prime = 0;

  int first_balance() const { return sensors_of.rows(); }
};

/// An exact model uses `prime`, unless the other one shows more rank.
Factored factor(const ModelData& model, int prime, const std::size_t* memory_limit, Effort& effort);

}  // namespace cogirth::detail
