// The vectors x on which some rows are zero, as a dense basis that shrinks with each such row.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "algebra/sparse_rows.hpp"

namespace cogirth::detail {

/// The column of a dense row's best pivot, or -1 if the row is zero.
template <class Field>
int pivot_column(const typename Field::Value* values, int width) {
  int best = -1;
  double largest = 0;
  for (int column = width - 1; column >= 0; --column) {
    if (Field::size(values[column]) <= largest) continue;
    if constexpr (Field::exact) return column;
    largest = Field::size(values[column]);
    best = column;
  }
  return best;
}

template <class Field>
class Subspace {
 public:
  using Value = typename Field::Value;

  Subspace(const SparseRows<Field>& rows, Effort& effort)
      : rows_(rows),
        effort_(effort),
        dimensions_(rows.columns),
        basis_(static_cast<std::size_t>(rows.columns) * rows.columns),
        values_(rows.columns) {
    for (int column = 0; column < dimensions_; ++column) coordinates(column)[column] = rows.field.one();
  }

  int dimensions() const { return dimensions_; }

  /// Writes a row's value on each vector of the basis.
  void read(int row, Value* out) {
    const Field field = rows_.field;
    std::fill(out, out + dimensions_, Value{});
    for (const Term<Field>& term : rows_[row]) {
      const Value* values = coordinates(term.column);
      for (int at = 0; at < dimensions_; ++at) {
        if (!Field::is_zero(values[at])) out[at] = field.add_product(out[at], term.value, values[at]);
      }
    }
    effort_.spend(static_cast<std::int64_t>(rows_[row].size()) * dimensions_ / 2);
  }

  /// Returns whether any vector but zero is left.
  bool require_zero(int row) {
    read(row, values_.data());
    const int pivot = pivot_column<Field>(values_.data(), dimensions_);
    if (pivot < 0) return true;
    if (--dimensions_ == 0) return false;
    const Field field = rows_.field;
    const Value scale = field.negate(field.inverse(values_[pivot]));
    values_[pivot] = values_[dimensions_];
    others_.clear();
    for (int at = 0; at < dimensions_; ++at) {
      if (!Field::is_zero(values_[at])) others_.push_back({at, field.multiply(values_[at], scale)});
    }
    for (int column = 0; column < rows_.columns; ++column) {
      Value* values = coordinates(column);
      const Value factor = values[pivot];
      values[pivot] = values[dimensions_];
      if (Field::is_zero(factor)) continue;
      for (const Term<Field>& other : others_) {
        values[other.column] = field.add_product(values[other.column], factor, other.value);
      }
      effort_.spend(static_cast<std::int64_t>(others_.size()));
    }
    return true;
  }

 private:
  Value* coordinates(int column) { return &basis_[static_cast<std::size_t>(column) * rows_.columns]; }

  const SparseRows<Field>& rows_;
  Effort& effort_;
  int dimensions_;
  std::vector<Value> basis_;  // for each column, its entry in each vector
  std::vector<Value> values_;
  std::vector<Term<Field>> others_;
};

}  // namespace cogirth::detail
