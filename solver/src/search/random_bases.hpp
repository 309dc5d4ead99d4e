// Witnesses where proof is out of reach: a walk over random bases, reading each tableau's columns.
//
// A cocircuit is a column of the tableau whenever the basis holds just one of its rows. The walk only
// suggests sets, which are then checked, so it works in plain doubles for both kinds of number.
#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "algebra/factored.hpp"
#include "model/effort.hpp"
#include "search/weights.hpp"

namespace cogirth::detail {

class RandomBases {
 public:
  /// The entries of the dense tableau.
  static double cells(const Factored& factored);

  /// If there are `watched` variables, only cocircuits that lose one of them count.
  RandomBases(const ModelData& model, const Factored& factored, const Weights& weights,
              std::span<const int> watched, std::uint64_t seed);

  /// Makes one pivot. Returns the elements of a column lighter than `ceiling`, if it leads to one.
  std::vector<int> step(int ceiling, Effort& effort);

  /// Starts from a new basis, free of the rounding errors of the walk so far.
  void restart() { pivots_ = 0; }

 private:
  double* column(int index) { return tableau_.data() + static_cast<std::size_t>(index) * height_; }
  void drop(int index);
  void pivot(int row, int index);
  void contract(int balance);
  int random_row(int index);
  std::vector<int> lightest_below(int ceiling);

  double zero_;
  // The rows: live elements, then balances, then watched variables, then padding.
  std::vector<int> elements_;
  int balances_;
  int watched_;
  int height_;
  std::vector<double> row_weights_;
  std::vector<double> original_;  // by columns
  std::vector<double> tableau_;
  std::vector<double> column_weights_;
  int width_ = 0;
  int pivots_ = 0;
  int in_basis_ = 0;  // the columns before this one have had a pivot
  std::mt19937_64 random_;
};

}  // namespace cogirth::detail
