// Let Q be an orthonormal basis of the columns of the sensors and balances. A vector y of readings has
// Gy = 0 for G = I - QQ', which is the Gram matrix of a representation of the dual. So G is singular on
// every cocircuit. By Gershgorin's theorem it is regular on every set in which each element's cosines
// with the others add up to less than 1 (Donoho and Elad, "Optimally sparse representation in general
// dictionaries via l1 minimization", 2003).
#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "methods/bounds/lower_bounds.hpp"
#include "methods/matroid/unit_rows.hpp"

namespace cogirth::detail::methods {
namespace {

/// The bound is seldom above 2 on a large sparse model, so it may not hold up the search for long.
constexpr double most_multiplications = 5e7;

using Vectors = std::vector<std::vector<double>>;

double dot(const std::vector<double>& a, const std::vector<double>& b, int length) {
  return std::inner_product(a.begin(), a.begin() + length, b.begin(), 0.0);
}

/// The columns of the unit rows, sensors first, on top of an identity matrix.
Vectors columns_over_identity(const Task& task, int rows) {
  const Piece& piece = task.matroid.piece();
  Vectors columns(piece.columns.size(), std::vector<double>(rows + piece.columns.size()));
  int at = 0;
  for (const auto* list : {&piece.sensors, &piece.balances}) {
    for (const int row : *list) {
      for (const UnitEntry& entry : unit_row(task.model, piece, row)) columns[entry.column][at] = entry.value;
      ++at;
    }
  }
  for (std::vector<double>& column : columns) column[at++] = 1;
  return columns;
}

/// Gram-Schmidt on the first `rows` entries, twice over for accuracy. The identity below them becomes the
/// inverse of R in QR. Returns that inverse's Frobenius norm, which is not finite if R is singular.
double orthonormalise(Vectors& columns, int rows, Effort& effort) {
  double squares = 0;
  for (auto column = columns.begin(); column != columns.end(); ++column) {
    for (int pass = 0; pass < 2; ++pass) {
      for (auto earlier = columns.begin(); earlier != column; ++earlier) {
        const double share = dot(*column, *earlier, rows);
        for (std::size_t at = 0; at < column->size(); ++at) (*column)[at] -= share * (*earlier)[at];
        effort.spend(2 * std::ssize(*column));
      }
    }
    const double length = std::sqrt(dot(*column, *column, rows));
    if (!(length > 0)) return HUGE_VAL;
    for (double& entry : *column) entry /= length;
    squares += std::inner_product(column->begin() + rows, column->end(), column->begin() + rows, 0.0);
  }
  return std::sqrt(squares);
}

/// The fewest other sensors whose cosines with `sensor` reach `needed`, or one more than there are.
int fewest_reaching(double needed, int sensor, const Vectors& q, const std::vector<double>& lengths) {
  std::vector<double> cosines(lengths.size());
  for (const std::vector<double>& column : q) {
    for (std::size_t other = 0; other < cosines.size(); ++other)
      cosines[other] += column[sensor] * column[other];
  }
  for (std::size_t other = 0; other < cosines.size(); ++other) {
    cosines[other] = std::abs(cosines[other]) / (lengths[sensor] * lengths[other]);
  }
  cosines[sensor] = 0;
  std::sort(cosines.begin(), cosines.end(), std::greater<>());
  int count = 0;
  for (double sum = 0; sum < needed && count < std::ssize(cosines); ++count) sum += cosines[count];
  return count;
}

}  // namespace

int coherence_bound(const Task& task) {
  const int sensors = task.matroid.size();
  const int rows = sensors + static_cast<int>(task.matroid.piece().balances.size());
  const auto width = static_cast<double>(task.matroid.piece().columns.size());
  const double bytes = sizeof(double) * (rows + width) * (width + 2);
  if ((width + 20) * rows * rows > most_multiplications || bytes > static_cast<double>(task.memory.spare()))
    return 1;

  Vectors q = columns_over_identity(task, rows);
  // How far from singular G can seem on a true cocircuit, through the tolerance and through rounding.
  const double doubt = blindness(task.model) * std::sqrt(rows) * orthonormalise(q, rows, task.effort);
  if (!(doubt < 1)) return 1;

  std::vector<double> lengths(sensors);
  double least_square = 1;
  for (int sensor = 0; sensor < sensors; ++sensor) {
    double square = 1;
    for (const std::vector<double>& column : q) square -= column[sensor] * column[sensor];
    if (square <= doubt) return 1;
    least_square = std::min(least_square, square);
    lengths[sensor] = std::sqrt(square);
  }
  const double needed = 1 - doubt / least_square - 1e-9;
  int others = sensors;
  for (int sensor = 0; sensor < sensors; ++sensor) {
    others = std::min(others, fewest_reaching(needed, sensor, q, lengths));
    task.effort.spend(sensors * (std::ssize(q) + 20));
  }
  return others + 1;
}

}  // namespace cogirth::detail::methods
