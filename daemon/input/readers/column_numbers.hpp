// The row 0, 1, 2, ... that pandas writes above columns that have no names. It looks like a sensor, and as
// one it would make the DoR too high.
#pragma once

#include <cstddef>

#include "input/records.hpp"

namespace dord {

/// How to read the first row of a matrix in which no header was found.
enum class TopRow {
  /// It does not count the columns.
  sensor,
  /// It may well be a sensor: a short row above whole numbers, one with a tag, one in another order, or
  /// 0.0, 1.0, 2.0, which pandas does not write but a spreadsheet may make of it.
  doubtful_sensor,
  /// The numbers follow what may be a sensor's name. A configuration may use that, so only the name is kept.
  name_alone,
  /// Every column has a number.
  numbers,
  /// A word stands above the rows' names, and every other column has a number.
  numbers_after_word,
  /// Nothing stands above the rows' names, and every other column has a number.
  numbers_after_gap,
};

/// `rows` stands at the first row, and is moved on. `first` is the first column that holds anything.
TopRow classify_top_row(Records& rows, std::size_t first);

}  // namespace dord
