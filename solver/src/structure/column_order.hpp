// The order in which the search takes its roots.
#pragma once

#include <span>
#include <vector>

#include "structure/pattern.hpp"

namespace cogirth::detail {

/// Orders the columns so that each has as much weight as possible in rows that end with it.
///
/// Such a row determines its column from the earlier ones, so it is a cut of one row for that root, and
/// most roots need no other. On a graph this is the maximum adjacency order of minimum cut algorithms.
/// Any order is correct.
std::vector<int> column_order(const Pattern& pattern, std::span<const int> weights);

}  // namespace cogirth::detail
