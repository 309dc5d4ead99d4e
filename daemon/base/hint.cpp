#include "base/hint.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace dord {
namespace {

/// Only this much of a name is compared, which bounds the time for each candidate.
constexpr std::size_t compared_bytes = 64;

/// Insertions, deletions, substitutions and swaps of neighbours. Any result above `enough` means "more".
std::size_t edit_distance(std::string_view a, std::string_view b, std::size_t enough) {
  a = a.substr(0, compared_bytes);
  b = b.substr(0, compared_bytes);
  std::array<std::array<std::size_t, compared_bytes + 1>, 3> rows;
  for (std::size_t j = 0; j <= b.size(); ++j) rows[0][j] = j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    auto& row = rows[i % 3];
    const auto& above = rows[(i + 2) % 3];
    std::size_t least = row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], rows[(i + 1) % 3][j - 2] + 1);
      }
      least = std::min(least, row[j]);
    }
    if (least > enough) return least;
  }
  return rows[a.size() % 3][b.size()];
}

}  // namespace

NearestName::NearestName(std::string_view misspelt)
    : misspelt_(misspelt),
      folded_(folded(misspelt)),
      distance_(std::min<std::size_t>(folded_.size() / 3, 3) + 2) {}

void NearestName::consider(std::string_view candidate) {
  const std::size_t distance = edit_distance(folded_, folded(candidate), distance_);
  if (distance > distance_) return;
  const std::size_t literal = edit_distance(misspelt_, candidate, compared_bytes);
  if (distance == distance_ && literal >= literal_distance_) return;
  best_ = candidate;
  distance_ = distance;
  literal_distance_ = literal;
}

std::string NearestName::hint(std::string_view otherwise) const {
  return best_.empty() ? std::string(otherwise) : "did you mean " + quote(best_) + "?";
}

}  // namespace dord
