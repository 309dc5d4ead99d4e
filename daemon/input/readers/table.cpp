#include "input/readers/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "input/readers/numeral.hpp"

namespace dord {
namespace {

/// How far down the header may stand, below titles and notes.
constexpr int header_rows = 100;
constexpr std::size_t max_heading_bytes = 32;

/// Japanese keyboards give the mark for a long vowel, or a piece of a box, where a dash is meant.
bool is_dash(std::string_view cell) {
  constexpr std::u32string_view dashes = U"-‐‑‒–—―−﹘﹣－ーｰ─━";
  return !cell.empty() && all_characters(cell, [&](Character next) {
    return dashes.find(next.code) != std::u32string_view::npos;
  });
}

/// A sensor called "none" would raise the DoR.
bool is_placeholder(std::string_view cell) {
  constexpr auto words = std::to_array<std::string_view>(
      {"none", "null",  "nan",    "na",    "n/a",    "n.a.",   "#n/a", "?", "tbd",     "unmetered",
       "kein", "keine", "keiner", "aucun", "aucune", "(none)", "／",   "…", "ninguno", "нет",
       "Нет",  "НЕТ",   "无",     "無",    "なし",   "無し",   "없음", "×", "？"});
  const bool is_spreadsheet_error = cell.starts_with('#') && (cell.ends_with('!') || cell == "#NAME?");
  return is_spreadsheet_error || std::ranges::find(words, lower_ascii(cell)) != words.end();
}

}  // namespace

Table::Table(const TextFile& file, std::vector<Heading> required, ModelBuilder& builder)
    : file_(file),
      required_(std::move(required)),
      builder_(builder),
      header_(find_header()),
      rows_(file, header_.separator) {}

Table::Header Table::header_in(const Records& row) const {
  Header header{row.separator(), row.line(), row.cells().size(), row.is_spaced()};
  for (std::size_t cell = 0; cell < row.cells().size(); ++cell) {
    std::string name = folded(row[cell].substr(0, max_heading_bytes));
    // "Sensor 2" is a second column of sensors, which must not be passed over as an extra one.
    for (const std::string_view stem : {spelling(Heading::sensor), spelling(Heading::device)}) {
      if (name.starts_with(stem) && is_digits(name.substr(stem.size()))) name = stem;
    }
    const auto* known = std::ranges::find(headings, name);
    if (known != headings.end()) header.cells.at(known - headings.begin()).push_back(cell);
  }
  header.found = std::ranges::count_if(required_, [&](Heading one) { return !header.places(one).empty(); });
  // A sentence may well hold "from", "to" and "sensor". So a header between spaces counts only if it is
  // complete. So does one in a comment, as NumPy writes it, and then only if there is no other.
  const bool doubtful = row.is_comment() || row.separator() == blanks;
  if (!doubtful || header.found == required_.size())
    header.merit = 2 * header.found - (row.is_comment() ? 1 : 0);
  return header;
}

Table::Header Table::find_header() const {
  Header best;
  for (const char separator : possible_separators(file_)) {
    Records rows(file_, separator);
    for (int seen = 0; seen < header_rows && rows.next_or_comment(); seen += rows.is_comment() ? 0 : 1) {
      Header header = header_in(rows);
      const bool repeat = header.separator == best.separator && header.cells == best.cells && best.merit > 0;
      if (header.merit > best.merit && !repeat) best = std::move(header);
    }
  }
  if (best.separator == blanks && is_single_spaced(best)) best.separator = ' ';
  return best;
}

/// Runs of blanks cannot show an empty cell, but a program that writes one space for each separator can.
bool Table::is_single_spaced(const Header& header) const {
  Records rows(file_, ' ');
  while (rows.next_or_comment()) {
    const bool counts = rows.line() == header.line || (rows.line() > header.line && !rows.is_comment());
    if (counts && rows.width() != header.width) return false;
  }
  return true;
}

void Table::require_header(std::string_view kind) const {
  std::vector<std::string_view> needed;
  std::ranges::transform(required_, std::back_inserter(needed), spelling);
  for (const Heading column : required_) {
    if (!has(column)) {
      throw InputError(file_.location(header_.line),
                       fmt::format("the {} has no column {}", kind, quote(spelling(column))),
                       "its header needs " + listed(needed));
    }
    if (header_.places(column).size() > 1) {
      throw InputError(file_.location(header_.line),
                       "the header has more than one column " + quote(spelling(column)),
                       "keep one; for a second sensor or device, repeat the row");
    }
  }
}

bool Table::next() {
  while (rows_.next_or_comment()) {
    if (rows_.line() == header_.line || repeats_header()) continue;
    if (rows_.line() > header_.line && !rows_.is_comment()) {
      check_shape();
      return true;
    }
    pass_over();
  }
  return false;
}

/// A sheet that is sorted together with its header has rows above it.
void Table::pass_over() {
  if (!rows_.may_be_row(header_.width, header_.is_spaced)) return;
  if (line() > header_.line) return builder_.warn_of_row_as_comment(line());
  const auto is_filled = [this](Heading column) { return !cell(column).empty(); };
  const auto is_label = [this](Heading column) { return cell(column).ends_with(':'); };
  if (std::ranges::any_of(required_, is_label) || std::ranges::count_if(required_, is_filled) < 2) return;
  builder_.warn("titles that look like rows", line(),
                fmt::format("this line looks like a row, but was left out, since the header is on line {}",
                            header_.line),
                "move it below the header if it is a row, or start it with ## if it is a title");
}

bool Table::repeats_header() const {
  const auto is_heading = [&](Heading column) { return lower_ascii(cell(column)) == spelling(column); };
  return (is_heading(Heading::from) && is_heading(Heading::to)) || std::ranges::all_of(required_, is_heading);
}

void Table::check_shape() {
  rows_.require_closed_quotes();
  if (header_.separator == blanks && rows_.width() != header_.width) {
    throw InputError(location(),
                     fmt::format("the row has {} and the header {}, and spaces cannot show which is which",
                                 counted(rows_.width(), "cell"), header_.width),
                     "write - for an empty cell and quote names that hold spaces, or separate with commas");
  }
  if (rows_.cells().size() > header_.width) {
    builder_.warn(
        "cells without a column", line(),
        quote(rows_.cells().back()) + " stands in a column that has no header, and was left out",
        "name the column, quote a cell that holds the separator, or repeat the row for a second sensor");
  }
}

bool Table::is_blank(Heading column) const {
  const std::string_view text = cell(column);
  return text.empty() || is_dash(text) || is_placeholder(text);
}

std::string_view Table::name(Heading column) {
  const std::string_view text = cell(column);
  if (is_dash(text)) return {};
  if (!is_placeholder(text)) return text;
  builder_.warn("placeholders", line(),
                fmt::format("{} was read as an empty `{}`", quote(text), spelling(column)),
                "leave the cell empty, or use another name");
  return {};
}

}  // namespace dord
