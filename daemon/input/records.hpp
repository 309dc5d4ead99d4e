// The rows and cells of a table, as spreadsheets and scripts write them.
#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "input/text_file.hpp"

namespace dord {

/// As a separator, this stands for any run of spaces and tabs.
inline constexpr char blanks = '\0';

/// The separators that `file` may have, the least likely to be accidental first. A first line such as
/// `sep=;` leaves only one.
std::vector<char> possible_separators(const TextFile& file);

/// Steps through the rows that hold something. A copy goes on from the same row, but call `next` before
/// reading its cells. `file` must outlive it.
class Records {
 public:
  Records(const TextFile& file, char separator);

  /// Moves to the next row, which may be a comment; false at the end.
  bool next_or_comment();
  /// Moves to the next row that is no comment.
  bool next();

  /// Whether the line starts with #, % or //. A comment's cells are what follows that mark.
  bool is_comment() const { return comment_; }
  /// Whether a title or a comment may be a row of a table with `columns` columns. One that starts with ##
  /// never is, so that a row can be taken out on purpose. `is_spaced` says that the table's header is.
  bool may_be_row(std::size_t columns, bool is_spaced = false) const;
  /// Whether most separators between its cells are marks with a space after them, as in a sentence.
  bool is_spaced() const { return 2 * spaced_separators_ >= cells_.size(); }

  /// Unquoted and trimmed, up to the last that is not empty.
  const std::vector<std::string_view>& cells() const { return cells_; }
  /// Empty beyond the last cell.
  std::string_view operator[](std::size_t column) const {
    return column < cells_.size() ? cells_[column] : "";
  }
  /// The number of cells, with the empty ones at the end.
  std::size_t width() const { return width_; }

  char separator() const { return separator_; }
  int line() const { return line_; }
  SourceLocation location() const { return file_->location(line_); }

  /// Throws InputError if a quote in this row is never closed. In a title that is no fault.
  void require_closed_quotes() const;

 private:
  bool is_padding(char c) const;
  void skip_padding(std::string_view& text) const;
  bool is_separator(char c) const;
  void read_row();
  std::string_view read_cell();
  bool read_quoted(std::string_view& cell);

  const TextFile* file_;
  char separator_;
  std::string_view rest_;
  int line_ = 0;
  int next_line_ = 1;
  bool comment_ = false;
  bool double_mark_ = false;
  /// The first separator has no space after it, as it would have in a sentence.
  bool tight_ = false;
  std::size_t spaced_separators_ = 0;
  bool open_quote_ = false;
  std::vector<std::string_view> cells_;
  std::size_t width_ = 0;
  /// The cells that held doubled quotes.
  std::deque<std::string> unescaped_;
};

}  // namespace dord
