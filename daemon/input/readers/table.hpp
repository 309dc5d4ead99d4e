// A table whose header names its columns: a stream table, or one of the tables beside the model.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "input/readers/model_builder.hpp"
#include "input/records.hpp"

namespace dord {

/// The columns that mean something in any table. All others are ignored.
enum class Heading { stream, from, to, sensor, variable, device, cost };

/// Finds the header below any titles, and steps through the rows under it.
class Table {
 public:
  /// Takes as the header the line that has most of the `required` columns. `file` and `builder`, which gets
  /// the warnings, must outlive the table.
  Table(const TextFile& file, std::vector<Heading> required, ModelBuilder& builder);

  bool has(Heading column) const { return !header_.places(column).empty(); }
  /// How many of the required columns the header has.
  std::size_t columns_found() const { return header_.found; }
  std::size_t width() const { return header_.width; }
  int header_line() const { return header_.line; }

  /// Throws InputError unless each required column is there once. `kind` is such as "stream table".
  void require_header(std::string_view kind) const;

  /// Moves to the next row that is neither a comment nor the header again; false at the end. Throws
  /// InputError if the row's cells cannot be told apart.
  bool next();

  /// Empty if the table has no such column.
  std::string_view cell(Heading column) const {
    return has(column) ? rows_[header_.places(column).front()] : "";
  }
  /// Whether the cell is empty, or only says that there is nothing, as a dash or "none" does.
  bool is_blank(Heading column) const;
  /// The cell, or nothing if it is blank. A word that is taken so gets a warning.
  std::string_view name(Heading column);

  int line() const { return rows_.line(); }
  SourceLocation location() const { return rows_.location(); }
  const TextFile& file() const { return file_; }

 private:
  static constexpr std::array<std::string_view, 7> headings{"stream",   "from",   "to",  "sensor",
                                                            "variable", "device", "cost"};

  struct Header {
    char separator = ',';
    int line = 0;
    std::size_t width = 0;
    bool is_spaced = false;
    /// The cells that bear each heading.
    std::array<std::vector<std::size_t>, headings.size()> cells;
    std::size_t found = 0;
    /// The higher, the more likely that this line is the header.
    std::size_t merit = 0;

    const std::vector<std::size_t>& places(Heading column) const {
      return cells.at(static_cast<std::size_t>(column));
    }
  };

  static std::string_view spelling(Heading column) { return headings.at(static_cast<std::size_t>(column)); }
  Header header_in(const Records& row) const;
  Header find_header() const;
  bool is_single_spaced(const Header& header) const;
  bool repeats_header() const;
  void pass_over();
  void check_shape();

  const TextFile& file_;
  std::vector<Heading> required_;
  ModelBuilder& builder_;
  Header header_;
  Records rows_;
};

}  // namespace dord
