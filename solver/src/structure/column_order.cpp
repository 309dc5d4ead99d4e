#include "structure/column_order.hpp"

#include <algorithm>
#include <array>

namespace cogirth::detail {
namespace {

/// Columns by their pull: first the weight of the rows that they would end, then the number of rows
/// that they would bring within one column of their end. First in, first out, to keep the region round.
class Candidates {
 public:
  explicit Candidates(int columns) : pull_(columns) {
    for (int column = 0; column < columns; ++column) queues_[0].columns.push_back(column);
  }

  bool taken(int column) const { return pull_[column] < 0; }

  void add_ending(int column, int weight) {
    const int ending = std::min(pull_[column] / nearly + weight, ending_most);
    move(column, ending * nearly + pull_[column] % nearly);
  }

  void add_nearly_ending(int column) {
    if (pull_[column] % nearly < nearly - 1) move(column, pull_[column] + 1);
  }

  int take() {
    for (;;) {
      Queue& queue = queues_[top_];
      if (queue.next == queue.columns.size()) {
        --top_;
      } else if (const int column = queue.columns[queue.next++]; pull_[column] == top_) {
        pull_[column] = -1;
        return column;
      }
    }
  }

 private:
  static constexpr int nearly = 8;
  static constexpr int ending_most = 15;
  struct Queue {
    std::vector<int> columns;
    std::size_t next = 0;
  };

  void move(int column, int pull) {
    if (pull == pull_[column]) return;
    pull_[column] = pull;
    queues_[pull].columns.push_back(column);
    top_ = std::max(top_, pull);
  }

  std::vector<int> pull_;
  std::array<Queue, (ending_most + 1) * nearly> queues_;
  int top_ = 0;
};

}  // namespace

std::vector<int> column_order(const Pattern& pattern, std::span<const int> weights) {
  const Pattern rows_of = transposed(pattern);
  Candidates candidates(pattern.columns);
  std::vector<int> left(pattern.rows());
  const auto pull = [&](int row) {
    for (const int column : pattern[row]) {
      if (candidates.taken(column)) continue;
      if (left[row] == 1) {
        candidates.add_ending(column, weights[row]);
      } else {
        candidates.add_nearly_ending(column);
      }
    }
  };
  for (int row = 0; row < pattern.rows(); ++row) {
    left[row] = pattern.length(row);
    if (left[row] <= 2) pull(row);
  }
  std::vector<int> order(pattern.columns);
  for (int& column : order) {
    column = candidates.take();
    for (const int row : rows_of[column]) {
      if (--left[row] == 1 || left[row] == 2) pull(row);
    }
  }
  return order;
}

}  // namespace cogirth::detail
