#include "linalg/orthogonal/sparse_qr.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cogirth::detail {
namespace {

Pattern pattern_of(const Sparse& matrix) {
  return {static_cast<int>(matrix.cols()),
          {matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.rows() + 1},
          {matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros()}};
}

/// Reflects `head` and the rows `below` it so that their first column is zero but for `head[0]`. That
/// column of `below` is left as it was, and `squares` is its squared length.
template <class Rows>
void reflect(Eigen::Map<Vector> head, Rows below, double squares, std::vector<double>& room) {
  if (squares == 0) return;
  const Eigen::Index rest = head.size() - 1;
  const double diagonal = -std::copysign(std::sqrt(head[0] * head[0] + squares), head[0]);
  const double lead = head[0] - diagonal;
  head[0] = diagonal;
  Eigen::Map<Vector> sums(room.data(), rest);
  sums = lead * head.tail(rest);
  for (auto row : below.rowwise()) sums += row[0] * row.tail(rest).transpose();
  sums /= diagonal * lead;
  head.tail(rest) += lead * sums;
  for (auto row : below.rowwise()) row.tail(rest) += row[0] * sums.transpose();
}

template <class Dense>
void avoid_overflow(Dense& x, int row) {
  constexpr double huge = 1e60;
  if constexpr (Dense::ColsAtCompileTime == 1) {
    if (std::abs(x[row]) > huge) x /= huge;
  }
}

}  // namespace

SparseQr::SparseQr(const Sparse& matrix, int pinnable, double tolerance, Context& context)
    : matrix_(matrix),
      pinnable_(pinnable),
      tolerance_(tolerance),
      tree_(pattern_of(matrix), context),
      numbers_(tree_.fronts.size()),
      live_(matrix.rows(), 1),
      pins_(matrix.cols()),
      place_(matrix.cols()),
      sums_(matrix.cols()) {
  if (!context.memory.has_room(tree_.front_entries / 2 * sizeof(double))) context.memory.refuse();
}

void SparseQr::mark_stale(int front) {
  for (; front >= 0 && !numbers_[front].stale; front = tree_.fronts[front].parent)
    numbers_[front].stale = true;
}

void SparseQr::set_live(int row, bool live) {
  live_[row] = static_cast<char>(live);
  mark_stale(tree_.front_of_row[row]);
}

void SparseQr::pin(int column) {
  pins_[column] = Pin::asked;
  mark_stale(tree_.front_of_column[column]);
}

void SparseQr::unpin() {
  for (int column = 0; column < pinnable_; ++column) {
    if (pins_[column] != Pin::asked) continue;
    pins_[column] = Pin::none;
    mark_stale(tree_.front_of_column[column]);
  }
}

std::vector<int> SparseQr::pinned_columns() const {
  std::vector<int> columns;
  for (int column = 0; column < pinnable_; ++column) {
    if (pins_[column] != Pin::none) columns.push_back(column);
  }
  return columns;
}

void SparseQr::factor(Context& context) {
  for (std::size_t index = 0; index < numbers_.size(); ++index) {
    if (!numbers_[index].stale) continue;
    assemble(tree_.fronts[index]);
    eliminate(tree_.fronts[index], numbers_[index], context);
    numbers_[index].stale = false;
  }
  constexpr std::size_t max_work_kept = 1 << 17;
  if (work_.capacity() > max_work_kept) work_ = std::vector<double>();
}

void SparseQr::assemble(const Front& front) {
  const int width = front.width();
  for (int place = 0; place < width; ++place) place_[front.columns[place]] = place;
  const auto first_place = [&](int row) {
    int first = width;
    for (Sparse::InnerIterator entry(matrix_, row); entry; ++entry)
      first = std::min(first, place_[entry.col()]);
    return first;
  };

  // A counting sort, after which each count has become the end of its column's rows.
  ends_.assign(width + 1, 0);
  for (const int row : front.rows) ends_[first_place(row) + 1] += live_[row];
  for (const int child : front.children) {
    for (const int start : numbers_[child].rest_starts)
      ++ends_[place_[tree_.fronts[child].columns[start]] + 1];
  }
  std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
  // Eigen works out the address of a column even if it has no rows, so there must be room for one.
  work_.assign(static_cast<std::size_t>(std::max(ends_[width], 1)) * width, 0);
  const auto next_row = [&](int first) { return &work_[static_cast<std::size_t>(ends_[first]++) * width]; };

  for (const int row : front.rows) {
    if (!is_live(row)) continue;
    double* out = next_row(first_place(row));
    for (Sparse::InnerIterator entry(matrix_, row); entry; ++entry) out[place_[entry.col()]] = entry.value();
  }
  for (const int child : front.children) {
    const std::span<const int> columns = tree_.fronts[child].columns;
    const double* in = numbers_[child].rest.data();
    for (const int start : numbers_[child].rest_starts) {
      double* out = next_row(place_[columns[start]]);
      for (const int column : columns.subspan(start)) out[place_[column]] = *in++;
    }
  }
}

void SparseQr::eliminate(const Front& front, Numbers& numbers, Context& context) {
  const int width = front.width();
  Eigen::Map<RowMajor> work(work_.data(), ends_[width], width);
  const auto triangle = [](std::size_t rows, std::size_t columns) {
    return rows * (2 * columns - rows + 1) / 2;
  };
  const int rest = width - front.pivots;
  numbers.factor.clear();
  numbers.factor.reserve(triangle(front.pivots, width));
  numbers.rest.clear();
  numbers.rest.reserve(triangle(std::min(rest, ends_[width]), rest));
  numbers.rest_starts.clear();

  int top = 0;
  for (int place = 0; place < width; ++place) {
    const int length = width - place;
    const auto squares = [&] { return work.col(place).segment(top, ends_[place] - top).squaredNorm(); };
    const bool is_pivot = place < front.pivots;
    if (!is_pivot && top == ends_[place]) continue;
    std::vector<double>& rows = is_pivot ? numbers.factor : numbers.rest;
    rows.resize(rows.size() + length);
    Eigen::Map<Vector> head(&rows[rows.size() - length], length);

    const int column = front.columns[place];
    const bool dependent = is_pivot && squares() <= tolerance_ * tolerance_;
    if (is_pivot && column < pinnable_ && pins_[column] != Pin::asked) {
      pins_[column] = dependent ? Pin::found : Pin::none;
    }
    if (is_pivot && pins_[column] != Pin::none) {
      head[0] = 1;
    } else if (dependent) {
      head[0] = 1e-6 * tolerance_;  // The caller finds this dependence, and pins another of its columns.
    } else {
      head = work.row(top++).tail(length);
    }
    if (!is_pivot) numbers.rest_starts.push_back(place);
    reflect(head, work.block(top, place, ends_[place] - top, length), squares(), sums_);
    context.count(static_cast<std::int64_t>(ends_[place] - top + 1) * length);
  }
}

template <class Dense>
void SparseQr::solve_transposed(Dense& x) const {
  for (std::size_t index = 0; index < numbers_.size(); ++index) {
    const Front& front = tree_.fronts[index];
    const double* entry = numbers_[index].factor.data();
    for (int pivot = 0; pivot < front.pivots; ++pivot) {
      x.row(front.columns[pivot]) /= *entry++;
      avoid_overflow(x, front.columns[pivot]);
      const auto value = x.row(front.columns[pivot]).eval();
      for (int place = pivot + 1; place < front.width(); ++place)
        x.row(front.columns[place]) -= *entry++ * value;
    }
  }
}

template <class Dense>
void SparseQr::solve(Dense& x) const {
  for (std::size_t index = numbers_.size(); index-- > 0;) {
    const Front& front = tree_.fronts[index];
    const double* entry = numbers_[index].factor.data() + numbers_[index].factor.size();
    for (int pivot = front.pivots; pivot-- > 0;) {
      auto value = x.row(front.columns[pivot]).eval();
      for (int place = front.width() - 1; place > pivot; --place)
        value -= *--entry * x.row(front.columns[place]);
      x.row(front.columns[pivot]) = value / *--entry;
      avoid_overflow(x, front.columns[pivot]);
    }
  }
}

template void SparseQr::solve_transposed(Vector&) const;
template void SparseQr::solve_transposed(Probes&) const;
template void SparseQr::solve(Vector&) const;
template void SparseQr::solve(Probes&) const;

}  // namespace cogirth::detail
