// A matrix in a table: one sensor a row, perhaps with a header and a column of names. The first pass
// finds what each column holds, and the second reads the coefficients.
#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "base/text.hpp"
#include "input/names.hpp"
#include "input/readers/column_numbers.hpp"
#include "input/readers/matrix_outline.hpp"
#include "input/readers/model_builder.hpp"
#include "input/readers/numeral.hpp"
#include "input/records.hpp"

namespace dord {
namespace {

constexpr std::string_view say_header =
    "say which with --header or --no-header ([model] header = true or false)";
constexpr std::string_view say_names =
    "say which with --name-column or --no-name-column ([model] name_column = true or false)";

/// Such as 50%, 1.200,5 or [1, which is no number and yet no name either. 10FT101 is a name.
bool is_spoilt_number(std::string_view cell) {
  return starts_like_number(cell) &&
         std::ranges::none_of(cell, [](char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z'); });
}

bool is_total(std::string_view name) {
  const std::string word = folded(name);
  return word == "total" || word == "totals" || word == "grandtotal";
}

/// Tells tags such as 101, 102, 103 or 0, 1, 2 from coefficients, which repeat and have signs and decimals.
class TagFinder {
 public:
  void see(std::string_view cell) {
    const std::size_t point = cell.find('.');
    if (cell.find_first_not_of('0', point + 1) == std::string_view::npos) cell = cell.substr(0, point);
    possible_ = possible_ && is_digits(cell) && seen_.add(cell).second;
    if (!possible_) return;
    all_long_ &= cell.size() > 1;
    if (seen_.size() == 1) return;
    const std::string_view last = seen_[seen_.size() - 2];
    rising_ &= std::pair(last.size(), last) < std::pair(cell.size(), cell);
  }

  /// Beside decimals, whole numbers need less to stand out.
  bool looks_like_tags(bool beside_decimals) const {
    if (!possible_ || seen_.size() < 2) return false;
    return all_long_ || seen_.size() >= 5 ||
           (rising_ && (seen_.size() >= 3 || seen_[1] == "2" || beside_decimals));
  }

 private:
  Names seen_;
  bool possible_ = true;
  bool all_long_ = true;
  bool rising_ = true;
};

struct Column {
  int numbers = 0;
  int words = 0;
  /// Whether one of the words is meant as a number.
  bool spoilt = false;

  bool is_empty() const { return numbers + words == 0; }
  bool is_text() const { return numbers == 0 && words > 0 && !spoilt; }
};

class MatrixTable {
 public:
  MatrixTable(const TextFile& file, const ReadOptions& options, ModelBuilder& builder)
      : file_(file), options_(options), builder_(builder), outline_(outline_matrix(file, options.header)) {}

  void read() {
    classify_columns();
    choose_name_column();
    if (!options_.header && outline_.header_line == 0 && find_header_of_numbers()) {
      classify_columns();
      choose_name_column();
    }
    warn_of_assumptions();
    choose_variables();
    if (!name_column_) builder_.number_sensors(rows_, outline_.first_line);
    int index = 0;
    for (Records rows(file_, outline_.separator); rows.next_or_comment();) {
      if (rows.is_comment()) {
        pass_comment(rows);
      } else if (rows.line() >= outline_.first_line) {
        read_row(rows, index++);
      }
    }
    builder_.check_decimal_marks(outline_.separator == ';' ? ',' : '.');
    if (name_column_) builder_.warn_of_lookalikes(builder_.sensors(), "sensors");
    builder_.warn_if_transposed();
  }

 private:
  std::string_view heading(std::size_t column) const {
    return column < outline_.header.size() ? std::string_view(outline_.header[column]) : "";
  }

  void classify_columns() {
    columns_.assign(outline_.header.size(), {});
    rows_ = 0;
    std::size_t shortest = SIZE_MAX;
    for (Records rows(file_, outline_.separator); rows.next();) {
      if (rows.line() < outline_.first_line) continue;
      if (rows_++ == 0) top_.assign(rows.cells().begin(), rows.cells().end());
      shortest = std::min(shortest, rows.width());
      columns_.resize(std::max(columns_.size(), rows.cells().size()));
      for (std::size_t at = 0; at < rows.cells().size(); ++at) classify(rows[at], columns_[at]);
    }
    if (rows_ == 0)
      throw InputError(file_.location(outline_.header_line), "the matrix has no rows",
                       "add one for each sensor");
    for (first_ = 0; columns_[first_].is_empty() && heading(first_).empty();) ++first_;
    classify_first_column();
    // R, and any table set out with spaces, has no header cell above the names.
    const bool names =
        columns_[first_].words > 0 || options_.name_column.value_or(first_column_is_tags_ || has_index());
    if (outline_.header_line != 0 && outline_.header.size() + 1 == columns_.size() &&
        shortest >= columns_.size() && names && !heading(first_).empty() &&
        !is_name_heading(heading(first_)) && !columns_.back().is_text()) {
      outline_.header.emplace(outline_.header.begin());
    }
  }

  void classify(std::string_view cell, Column& column) {
    if (cell.empty()) return;
    if (const std::optional<Numeral> numeral = read_numeral(cell)) {
      ++column.numbers;
      decimals_ |= numeral->mark != 0;
    } else {
      ++column.words;
      column.spoilt |= starts_like_number(cell);
    }
  }

  void classify_first_column() {
    TagFinder all;
    TagFinder below_top;
    if (columns_[first_].words == 0 && rows_ <= limits::sensors) {
      int index = 0;
      for (Records rows(file_, outline_.separator); rows.next();) {
        if (rows.line() < outline_.first_line) continue;
        all.see(rows[first_]);
        if (index++ > 0) below_top.see(rows[first_]);
      }
    }
    first_column_is_tags_ = all.looks_like_tags(decimals_);
    tags_below_top_ = below_top.looks_like_tags(decimals_);
  }

  bool top_row_is_tags() const {
    TagFinder tags;
    const bool corner = first_ < top_.size() && top_[first_].empty();
    for (std::size_t at = first_ + (name_column_ || corner ? 1 : 0); at < top_.size(); ++at)
      tags.see(top_[at]);
    return tags.looks_like_tags(decimals_ || corner);
  }

  /// An empty corner above names, or above tags and beside tags, is how pandas writes a matrix.
  bool has_empty_corner() const {
    return first_ < top_.size() && top_[first_].empty() &&
           (name_column_ || (tags_below_top_ && top_row_is_tags()));
  }

  /// Whether the first row has shown the first column to hold names, even if those are numbers.
  bool has_index() const {
    return top_row_ == TopRow::numbers_after_word || top_row_ == TopRow::numbers_after_gap;
  }

  /// Returns whether the outline has changed.
  bool find_header_of_numbers() {
    Records rows(file_, outline_.separator);
    while (rows.next() && rows.line() < outline_.first_line) {
    }
    const int line = rows.line();
    top_row_ = classify_top_row(rows, first_);
    if (has_index() && options_.name_column == false) top_row_ = TopRow::sensor;
    const auto warn = [&](std::string_view cause) { builder_.warn("assumptions", line, cause, say_header); };
    if (top_row_ == TopRow::numbers_after_gap || has_empty_corner()) {
      warn("this row was read as the header, though it could be a sensor");
      outline_ = outline_matrix(file_, true);
      return true;
    }
    if (top_row_ == TopRow::numbers || top_row_ == TopRow::numbers_after_word) {
      warn("this row was skipped as a header that numbers the columns, though it could be the first sensor");
      outline_.first_line = line + 1;
      skipped_header_ = top_;
      return true;
    }
    if (top_row_ == TopRow::name_alone)
      warn("this row looks like a header that numbers the columns, so its numbers were left out");
    if (top_row_ == TopRow::doubtful_sensor)
      warn("the first row was read as a sensor, though it could be a header that numbers the columns");
    return false;
  }

  void choose_name_column() {
    name_column_.reset();
    if (options_.name_column == false) return;
    const Column& first = columns_[first_];
    const auto headed = std::ranges::find_if(outline_.header, is_name_heading);
    const auto at = static_cast<std::size_t>(headed - outline_.header.begin());
    // Further right, a heading such as Id over numbers is more likely a variable.
    if (!options_.name_column && headed != outline_.header.end() &&
        (at == first_ || columns_[at].numbers == 0 || folded(*headed).starts_with("sensor"))) {
      name_column_ = at;
    } else if (options_.name_column || has_index() || first.words > first.numbers ||
               (outline_.header_line != 0 && heading(first_).empty())) {
      name_column_ = first_;
    }
  }

  void warn_of_assumptions() {
    const Column& first = columns_[first_];
    // Over plain numbers, Id may be a variable: a motor's current, for one.
    const bool headed = is_name_heading(heading(first_)) &&
                        (folded(heading(first_)) != "id" || first.words > 0 || first_column_is_tags_);
    if (!options_.name_column && !headed) {
      if (name_column_ == first_ &&
          (first.numbers > 0 || (first_ < top_.size() && is_spoilt_number(top_[first_])))) {
        builder_.warn("assumptions", outline_.first_line,
                      "the first column was read as the sensors' names, though it could be coefficients",
                      say_names);
      } else if (name_column_ != first_ && first_column_is_tags_) {
        builder_.warn("assumptions", outline_.first_line,
                      "the first column was read as coefficients, though it looks like the sensors' tags",
                      say_names);
      }
    }
    if (!options_.header && outline_.header_line == 0 && top_row_ == TopRow::sensor && top_row_is_tags()) {
      builder_.warn("assumptions", outline_.first_line,
                    "the first row was read as a sensor, though it looks like a header of tags", say_header);
    }
    if (!options_.header && outline_.header_line != 0 && !read_numeral(outline_.header.back()) &&
        is_spoilt_number(outline_.header.back())) {
      builder_.warn("assumptions", outline_.header_line,
                    "this row was read as the header, though it could be a sensor", say_header);
    }
    if (outline_.ambiguous_title != 0) {
      builder_.warn("assumptions", outline_.ambiguous_title,
                    "this line was passed over as a title, though it holds numbers",
                    "start it with ## if it is one, or else move it below the header");
    }
  }

  void choose_variables() {
    const int line = outline_.header_line != 0 ? outline_.header_line : outline_.first_line;
    for (std::size_t at = first_; at < columns_.size(); ++at) {
      // Without a header, an empty column between others is a variable that no sensor sees.
      if (at == name_column_ || (columns_[at].is_empty() && outline_.header_line != 0 && heading(at).empty()))
        continue;
      const bool names_devices = outline_.header_line != 0 && lower_ascii(heading(at)) == "device";
      if (names_devices && !columns_[at].is_text()) {
        builder_.warn("unused device columns", line, "the column `device` was read as a variable",
                      "if it says what fails together, move it to a table for --devices ([model] devices)");
      }
      if (columns_[at].is_text() && outline_.header_line != 0 && rows_ > 1) {
        builder_.warn("columns of text", line,
                      fmt::format("column {} holds only text, and was left out",
                                  heading(at).empty() ? std::to_string(at + 1) : quote(heading(at))),
                      names_devices
                          ? "unless you do already, give this file as --devices too ([model] devices)"
                          : "remove it, or fill it with numbers if it is a variable");
        continue;
      }
      variable_columns_.push_back(at);
      if (outline_.header_line != 0) name_variable(at);
    }
    if (variable_columns_.empty()) {
      throw InputError(file_.location(line), "the matrix has no column of coefficients",
                       "add one for each variable");
    }
    if (outline_.header_line == 0) builder_.number_variables(variable_columns_.size(), line);
  }

  void name_variable(std::size_t column) {
    if (heading(column).empty()) {
      Records rows(file_, outline_.separator);
      while (rows.next() && (rows.line() < outline_.first_line || rows[column].empty())) {
      }
      throw InputError(rows.location(),
                       fmt::format("{} stands in column {}, which the header on line {} does not name",
                                   quote(rows[column]), column + 1, outline_.header_line),
                       "name the column, or check the row for a stray separator or a decimal comma");
    }
    if (!builder_.add_variable(heading(column), outline_.header_line).second) {
      throw InputError(file_.location(outline_.header_line),
                       "the header has two columns " + quote(heading(column)),
                       "give each variable a name of its own");
    }
  }

  void pass_comment(const Records& comment) {
    // NumPy writes its header as a comment.
    const auto is_number = [](std::string_view cell) { return read_numeral(cell).has_value(); };
    const bool is_heading = comment.line() < outline_.first_line && !comment[0].empty() &&
                            std::ranges::none_of(comment.cells(), is_number);
    if (!is_heading && comment.width() > variable_columns_.back() && comment.may_be_row(columns_.size()))
      builder_.warn_of_row_as_comment(comment.line());
  }

  void read_row(const Records& row, int index) {
    row.require_closed_quotes();
    if (row.width() <= variable_columns_.back()) {
      throw InputError(row.location(),
                       fmt::format("the row has {}, but the table has {}", counted(row.width(), "cell"),
                                   counted(variable_columns_.back() + 1, "column")),
                       "give every row a cell for each column, or start a remark with #");
    }
    // Appending to a file writes its header again.
    if (std::ranges::equal(row.cells(), outline_.header_line != 0 ? outline_.header : skipped_header_)) {
      builder_.warn("repeated headers", row.line(),
                    "this row is the same as the header, but was read as a sensor",
                    "remove it if it is the header again");
    }
    const std::optional<int> sensor =
        name_column_ ? builder_.add_sensor(row[*name_column_], row.line()) : index;
    if (!sensor || (index == 0 && top_row_ == TopRow::name_alone)) return;
    if (name_column_ && index + 1 == rows_ && is_total(row[*name_column_])) {
      builder_.warn("totals", row.line(), "the row " + quote(row[*name_column_]) + " was read as a sensor",
                    "remove it if it only adds up the others");
    }
    for (std::size_t variable = 0; variable < variable_columns_.size(); ++variable) {
      const std::size_t column = variable_columns_[variable];
      if (row[column].empty() || row[column] == "0") continue;
      const std::string_view remedy =
          index == 0 && outline_.header_line == 0
              ? "correct it, or if this row is the header, use --header ([model] header = true)"
          : column == first_
              ? "correct it, or if this column holds names, use --name-column ([model] name_column = true)"
              : "write a number, or leave the cell empty for zero";
      builder_.add_to_sensor(*sensor, static_cast<int>(variable),
                             builder_.number(row[column], row.line(), remedy), row.line());
    }
  }

  const TextFile& file_;
  const ReadOptions& options_;
  ModelBuilder& builder_;
  MatrixOutline outline_;

  std::vector<Column> columns_;
  int rows_ = 0;
  /// The first column that holds anything, and the cells of the first row.
  std::size_t first_ = 0;
  std::vector<std::string> top_;
  std::vector<std::string> skipped_header_;
  bool decimals_ = false;
  bool first_column_is_tags_ = false;
  bool tags_below_top_ = false;
  TopRow top_row_ = TopRow::sensor;

  std::optional<std::size_t> name_column_;
  std::vector<std::size_t> variable_columns_;
};

}  // namespace

void read_matrix(const TextFile& file, const ReadOptions& options, ModelBuilder& builder) {
  MatrixTable(file, options, builder).read();
}

}  // namespace dord
