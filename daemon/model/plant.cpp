#include "model/plant.hpp"

#include "base/text.hpp"
#include "model/readers/readers.hpp"

namespace dord {
namespace {

std::string extension_of(const std::filesystem::path& path) {
  return lower_ascii(path.extension().string());
}

/// Returns whether the file was a matrix in a table, the only format that has use for the layout options.
bool read_any_format(const TextFile& file, const ReadOptions& options, Draft& draft) {
  const std::string extension = extension_of(file.name);
  if (trimmed(file.text).empty())
    throw InputError(file.place(), "the file is empty", "write the model into it");
  if (extension == ".mtx" || has_matrix_market_banner(file)) {
    read_matrix_market(file, draft);
  } else if (extension == ".toml") {
    read_equations(file, draft);
  } else if (extension != ".csv" && extension != ".tsv" && extension != ".txt" && !extension.empty()) {
    throw InputError(file.place(), "no model format has the extension " + quote(extension),
                     "use .csv, .tsv or .txt for a table, .mtx for Matrix Market, or .toml for equations");
  } else if (!read_stream_table(file, draft)) {
    read_matrix(file, options, draft);
    return true;
  }
  return false;
}

}  // namespace

Plant read_plant(const std::filesystem::path& path, const ReadOptions& options) {
  return parse_plant(read_text(path, extension_of(path) == ".toml" ? limits::toml_bytes : limits::file_bytes),
                     options);
}

Plant parse_plant(TextFile file, const ReadOptions& options) {
  Draft draft(file);
  if (!read_any_format(file, options, draft) && (options.header || options.name_column)) {
    draft.warn("unused settings", 0, "the header and name column settings apply only to a matrix in a table",
               "leave them out");
  }
  // Making the model is the peak of memory, and the text has served.
  std::string().swap(file.text);
  return std::move(draft).finish(options.tolerance);
}

}  // namespace dord
