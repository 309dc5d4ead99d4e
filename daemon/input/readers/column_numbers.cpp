#include "input/readers/column_numbers.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "base/text.hpp"
#include "input/readers/numeral.hpp"

namespace dord {
namespace {

/// What the rows below the first hold.
struct RowsBelow {
  /// The most cells, up to the last that is not empty, and the fewest, with the empty ones.
  std::size_t extent = 0;
  std::size_t least_width = SIZE_MAX;
  bool first_column_has_gap = false;
  bool first_column_has_word = false;
  bool has_coefficient = false;
  bool has_decimal = false;
  /// In some column each number has a decimal mark or an exponent, as pandas writes even 0.0 and 1.0.
  bool has_decimal_column = false;
};

RowsBelow survey_below(Records& rows, std::size_t first) {
  RowsBelow below;
  std::vector<bool> has_decimal;
  std::vector<bool> has_whole;
  while (rows.next()) {
    below.extent = std::max(below.extent, rows.cells().size());
    below.least_width = std::min(below.least_width, rows.width());
    below.first_column_has_gap |= rows[first].empty();
    below.first_column_has_word |= !rows[first].empty() && !read_numeral(rows[first]);
    has_decimal.resize(below.extent);
    has_whole.resize(below.extent);
    for (std::size_t at = first; at < rows.cells().size(); ++at) {
      const std::optional<Numeral> numeral = read_numeral(rows[at]);
      if (!numeral) continue;
      (numeral->mark != 0 || !numeral->exponent.empty() ? has_decimal : has_whole)[at] = true;
      below.has_coefficient |= numeral->whole.find_first_not_of('0') != std::string_view::npos ||
                               numeral->decimals.find_first_not_of('0') != std::string_view::npos;
    }
  }
  for (std::size_t at = first; at < below.extent; ++at) {
    below.has_decimal |= has_decimal[at];
    below.has_decimal_column |= has_decimal[at] && !has_whole[at];
  }
  return below;
}

/// Whether the cells are 0, 1, 2, ... in any order, as when the columns have been rearranged.
bool are_all_column_numbers(std::span<const std::string_view> cells) {
  std::vector<bool> seen(cells.size());
  for (const std::string_view cell : cells) {
    const std::optional<double> number = is_digits(cell) ? read_double(cell) : std::nullopt;
    if (!number || *number >= static_cast<double>(cells.size())) return false;
    seen[static_cast<std::size_t>(*number)] = true;
  }
  return std::ranges::find(seen, false) == seen.end();
}

}  // namespace

TopRow classify_top_row(Records& rows, std::size_t first) {
  const bool has_gap = rows[first].empty();
  const bool has_word = !has_gap && !read_numeral(rows[first]);
  const std::size_t start = first + (has_gap || has_word ? 1 : 0);
  const std::size_t extent = rows.cells().size();
  const std::size_t width = rows.width();
  if (start >= extent) return TopRow::sensor;
  // A heading such as `place` has no digit, and a tag such as G1 mostly has one. pandas itself heads an index
  // with `Unnamed: 0`.
  const bool has_tag =
      has_word && !rows[first].starts_with("Unnamed:") && std::ranges::any_of(rows[first], is_digit);
  const std::size_t count = extent - start;
  const bool is_plain = are_all_column_numbers(std::span(rows.cells()).subspan(start));
  for (std::size_t at = start; at < extent; ++at) {
    if (read_double(rows[at]) == static_cast<double>(at - start)) continue;
    const bool in_doubt = is_plain && count > 2 && !has_tag && survey_below(rows, first).has_decimal_column;
    return in_doubt ? TopRow::doubtful_sensor : TopRow::sensor;
  }
  if (!is_plain) return count > 2 ? TopRow::doubtful_sensor : TopRow::sensor;

  const RowsBelow below = survey_below(rows, first);
  if (!below.has_coefficient) return TopRow::sensor;
  // Between spaces the gap does not show, and the row is one cell short.
  if (start == first && below.extent == extent + 1 && below.least_width > width)
    return TopRow::numbers_after_gap;
  if (below.extent > extent) return TopRow::sensor;
  if (has_gap) return below.first_column_has_gap ? TopRow::sensor : TopRow::numbers_after_gap;
  // Among whole numbers, a short row that counts up is a likely sensor, and stored models have such rows.
  const bool is_long = count > 4;
  if (has_word) {
    const bool is_index = !below.first_column_has_word && !below.first_column_has_gap;
    const bool stands_out = below.has_decimal_column && !has_tag;
    if (is_index || (count > 2 && stands_out)) return TopRow::numbers_after_word;
    if (is_long || (count == 2 && stands_out)) return TopRow::name_alone;
    return count > 2 || (count == 2 && below.has_decimal_column) ? TopRow::doubtful_sensor : TopRow::sensor;
  }
  if (is_long || (count > 2 && below.has_decimal) || below.has_decimal_column || below.first_column_has_word)
    return TopRow::numbers;
  return count > 1 ? TopRow::doubtful_sensor : TopRow::sensor;
}

}  // namespace dord
