#include "input/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/text.hpp"

namespace dord {
namespace {

/// Excel's hint. Saved again, it may be quoted or followed by empty cells.
std::optional<char> declared_separator(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.size() < 5 || lower_ascii(text.substr(0, 4)) != "sep=") return {};
  if (text.substr(4, 2) == "\\t") return '\t';
  if (text[4] == '\n' || text[4] == '"' || !is_ascii(text.substr(4, 1))) return {};
  return text[4];
}

std::size_t comment_mark_length(std::string_view line) {
  if (line.starts_with("//")) return 2;
  if (!line.starts_with('#') && !line.starts_with('%')) return 0;
  // A failed formula is a bad cell, and its row must not vanish.
  for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (line.starts_with(error)) return 0;
  }
  return 1;
}

}  // namespace

std::vector<char> possible_separators(const TextFile& file) {
  if (const std::optional<char> declared = declared_separator(file.text)) return {*declared};
  return {'\t', ';', '|', ',', blanks};
}

Records::Records(const TextFile& file, char separator)
    : file_(&file), separator_(separator), rest_(file.text) {
  if (!declared_separator(rest_)) return;
  rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
}

bool Records::next_or_comment() {
  while (!rest_.empty()) {
    read_row();
    if (!cells_.empty()) return true;
  }
  return false;
}

bool Records::next() {
  while (next_or_comment()) {
    if (!comment_) return true;
  }
  return false;
}

/// A row may leave out its last cells, and in a comment a separator within quotes counts too. So the number
/// of cells decides only for what reads more like a sentence than the header does.
bool Records::may_be_row(std::size_t columns, bool is_spaced) const {
  if (double_mark_ || cells_.size() < 2) return false;
  return tight_ || is_spaced || (cells_.size() <= columns && columns <= width_);
}

void Records::require_closed_quotes() const {
  if (open_quote_)
    throw InputError(location(), "a quote is not closed", "close it at the end of its cell, or remove it");
}

bool Records::is_padding(char c) const {
  return (c == ' ' || c == '\t') && c != separator_;
}

void Records::skip_padding(std::string_view& text) const {
  while (!text.empty() && is_padding(text.front())) text.remove_prefix(1);
}

bool Records::is_separator(char c) const {
  return separator_ == blanks ? is_padding(c) : c == separator_;
}

void Records::read_row() {
  cells_.clear();
  unescaped_.clear();
  width_ = 0;
  open_quote_ = false;
  line_ = next_line_++;
  skip_padding(rest_);
  const std::string_view line = rest_;
  const std::size_t mark = comment_mark_length(line);
  rest_.remove_prefix(mark);
  comment_ = mark > 0;
  // A spreadsheet writes a longer run of # for a number that does not fit its cell.
  double_mark_ = comment_ && line.starts_with("##") && !line.starts_with("###");
  const bool separator_is_mark = separator_ != blanks && separator_ != ' ';
  spaced_separators_ = 0;
  while (comment_ && rest_.starts_with(' ')) rest_.remove_prefix(1);
  std::size_t spaced_so_far = 0;
  for (bool more = true; more;) {
    const std::string_view cell = trimmed(read_cell());
    // A row may hold a name before its coefficients.
    if (++width_ > limits::variables + 1) {
      throw InputError(location(),
                       fmt::format("the row has more than the limit of {} columns", limits::variables),
                       "check that each row is on a line of its own");
    }
    if (!cell.empty()) {
      spaced_separators_ = spaced_so_far;
      cells_.resize(width_);
      cells_.back() = cell;
    }
    if (separator_ == blanks) skip_padding(rest_);
    more = !rest_.empty() && rest_.front() != '\n';
    if (!rest_.empty() && (!more || separator_ != blanks)) rest_.remove_prefix(1);
    if (width_ == 1) tight_ = separator_is_mark && !rest_.starts_with(' ');
    if (more && separator_is_mark && rest_.starts_with(' ')) ++spaced_so_far;
  }
}

std::string_view Records::read_cell() {
  skip_padding(rest_);
  std::string_view cell;
  const bool quoted = !comment_ && rest_.starts_with('"');
  if (quoted && read_quoted(cell)) return cell;
  const auto* end = std::ranges::find_if(rest_, [this](char c) { return c == '\n' || is_separator(c); });
  cell = rest_.substr(0, static_cast<std::size_t>(end - rest_.begin()));
  rest_.remove_prefix(cell.size());
  if (quoted && std::ranges::count(cell, '"') % 2 == 1) open_quote_ = true;
  return cell;
}

/// Takes nothing and returns false unless the closing quote ends the cell.
bool Records::read_quoted(std::string_view& cell) {
  std::size_t close = rest_.find('"', 1);
  while (close != std::string_view::npos && rest_.substr(close + 1).starts_with('"')) {
    close = rest_.find('"', close + 2);
  }
  if (close == std::string_view::npos) return false;
  std::string_view after = rest_.substr(close + 1);
  if (separator_ != blanks) skip_padding(after);
  if (!after.empty() && after.front() != '\n' && !is_separator(after.front())) return false;

  cell = rest_.substr(1, close - 1);
  rest_ = after;
  next_line_ += static_cast<int>(std::ranges::count(cell, '\n'));
  if (cell.find('"') == std::string_view::npos) return true;
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t at = 0; at < cell.size(); at += cell[at] == '"' ? 2 : 1) plain += cell[at];
  cell = plain;
  return true;
}

}  // namespace dord
