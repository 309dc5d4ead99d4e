#include "methods/blocks/by_blocks.hpp"

#include <algorithm>
#include <cmath>

#include "structure/border.hpp"

namespace cogirth::detail::methods {
namespace {

/// The piece's rows that have entries in it, and where those are. A balance that joins blocks must end up
/// in the border like any sensor.
Pattern pattern_of(const ModelData& model, const Piece& piece, std::vector<int>& rows) {
  Pattern pattern{static_cast<int>(piece.columns.size()), {0}, {}};
  for (const auto* list : {&piece.sensors, &piece.balances}) {
    for (const int row : *list) {
      for (int at = model.starts[row]; at < model.starts[row + 1]; ++at) {
        const int column = piece.position(model.columns[at]);
        if (column >= 0) pattern.indices.push_back(column);
      }
      if (std::ssize(pattern.indices) == pattern.starts.back()) continue;
      pattern.starts.push_back(static_cast<int>(pattern.indices.size()));
      rows.push_back(row);
    }
  }
  return pattern;
}

void append(std::vector<int>& to, const std::vector<int>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace

ByBlocks::ByBlocks(const Task& task, Search exact_search) : task_(task), search_(exact_search) {
  const Piece& whole = task.matroid.piece();
  std::vector<int> rows;
  const std::optional<BorderedForm> form = find_border(pattern_of(task.model, whole, rows));
  if (!form) return;
  const auto piece_of = [&](const std::vector<int>& positions) {
    Piece piece;
    for (const int at : positions)
      (rows[at] < task.model.sensors ? piece.sensors : piece.balances).push_back(rows[at]);
    return piece;
  };
  border_ = piece_of(form->border);
  for (const auto& block : form->blocks) {
    Piece piece = piece_of(block.rows);
    for (const int at : block.columns) piece.columns.push_back(whole.columns[at]);
    std::sort(piece.columns.begin(), piece.columns.end());
    blocks_.push_back({std::move(piece)});
  }
}

/// Visits each set of two or more blocks that extends `set`, is light enough and takes no further block.
/// Searching a set covers its subsets. Ends when `visit` returns false. Needs the blocks in order of floor.
template <class Visit>
bool ByBlocks::each_light_set(std::vector<int>& set, int weight, const Visit& visit) const {
  task_.effort.spend(10);
  bool extended = false;
  if (set.size() <= border_.sensors.size() + border_.balances.size()) {
    for (int next = set.empty() ? 0 : set.back() + 1;
         next < std::ssize(blocks_) && weight + blocks_[next].floor < task_.goal.cutoff(); ++next) {
      extended = true;
      set.push_back(next);
      if (!each_light_set(set, weight + blocks_[next].floor, visit)) return false;
      set.pop_back();
    }
  }
  return extended || set.size() < 2 || visit(set);
}

void ByBlocks::search() {
  if (blocks_.size() < 2) return search_(task_);
  for (int block = 0; block < std::ssize(blocks_); ++block) search_with_border({&block, 1});
  if (task_.goal.reached() || (border_.sensors.empty() && border_.balances.empty())) return;

  // With the border no block is below the cutoff now, so on its own none is below this. Where that is half
  // the cutoff or more, no pair is light enough, which is Cho's condition. A balance could hide any state.
  const int implied =
      border_.balances.empty() ? task_.goal.cutoff() - static_cast<int>(border_.sensors.size()) : 0;
  for (Block& block : blocks_) block.floor = std::max(block.floor, implied);
  // A floor matters only up to what the lightest other block leaves of the cutoff.
  raise_floors((task_.goal.cutoff() + 1) / 2);
  raise_floors(task_.goal.cutoff() - blocks_[0].floor);
  if (!sets_are_worthwhile()) return search_(task_);
  std::vector<int> start;
  each_light_set(start, 0, [&](std::span<const int> set) {
    search_with_border(set);
    return !task_.goal.reached();
  });
}

/// Makes each floor exact or at least `cutoff`, and sorts the blocks by it.
void ByBlocks::raise_floors(int cutoff) {
  for (Block& block : blocks_) {
    if (block.floor_is_exact || block.floor >= cutoff) continue;
    const auto own = Matroid::of(task_.model, block.piece, task_.memory, task_.effort);
    // A block that lacks rank has a state which only the border sees.
    Goal goal(own->piece().columns.size() < block.piece.columns.size() ? 0 : cutoff);
    if (own->rank() > 0 && !goal.reached()) search_(task_.on(*own, goal));
    block.floor = goal.cutoff();
    block.floor_is_exact = block.floor < cutoff;
  }
  std::stable_sort(blocks_.begin(), blocks_.end(),
                   [](const Block& a, const Block& b) { return a.floor < b.floor; });
}

void ByBlocks::search_with_border(std::span<const int> blocks) {
  if (task_.goal.reached()) return;
  Piece piece;
  for (const int block : blocks) {
    append(piece.sensors, blocks_[block].piece.sensors);
    append(piece.balances, blocks_[block].piece.balances);
    append(piece.columns, blocks_[block].piece.columns);
  }
  append(piece.sensors, border_.sensors);
  append(piece.balances, border_.balances);
  std::sort(piece.columns.begin(), piece.columns.end());
  const auto matroid = Matroid::of(task_.model, std::move(piece), task_.memory, task_.effort);
  if (matroid->rank() > 0) search_(task_.on(*matroid, task_.goal));
}

/// Reckons that the work on a piece grows with the fourth power of its columns.
bool ByBlocks::sets_are_worthwhile() const {
  const auto all_columns = static_cast<double>(task_.matroid.piece().columns.size());
  double work = 0;
  std::vector<int> start;
  return each_light_set(start, 0, [&](std::span<const int> set) {
    double columns = 0;
    for (const int block : set) columns += static_cast<double>(blocks_[block].piece.columns.size());
    work += std::pow(columns / all_columns, 4);
    return work <= 1;
  });
}

}  // namespace cogirth::detail::methods
