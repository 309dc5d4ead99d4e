#include "input/toml_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace dord {
namespace {

/// The length of the string or comment at the start of `text`. One left open ends where the parser will
/// find the fault.
std::size_t literal_length(std::string_view text) {
  if (text.front() == '#') return std::min(text.find('\n'), text.size());
  const bool multiline = text.starts_with(R"(""")") || text.starts_with("'''");
  const std::string_view delimiter = text.substr(0, multiline ? 3 : 1);
  for (std::size_t at = delimiter.size(); at < text.size(); ++at) {
    if (text[at] == '\n' && !multiline) return at;
    if (text[at] == '\\' && text.front() == '"') {
      ++at;
    } else if (text.substr(at).starts_with(delimiter)) {
      return multiline ? std::min(text.find_first_not_of(text.front(), at), text.size()) : at + 1;
    }
  }
  return text.size();
}

/// Pasted text brings spaces and minus signs that look like ASCII. Nothing else may stand outside quotes.
char ascii_for(std::string_view character, const SourceLocation& location) {
  if (trimmed(character).empty()) return ' ';
  if (character == "−" || character == "–") return '-';
  const bool curly = std::string_view("“”„‘’«»").find(character) != std::string_view::npos;
  throw InputError(location, fmt::format("TOML allows {} only inside quotes", quote(character)),
                   curly ? "use straight quotes (\")" : "put the name in double quotes");
}

/// Bounds the document before it is built: toml++ recurses once for each part of a dotted key.
class ShapeGuard {
 public:
  void see(char c, const SourceLocation& location) {
    if (c == '[' || c == '{') ++depth_;
    if (c == ']' || c == '}') --depth_;
    if (c == '.') ++dots_;
    if (c == '=') dotted_keys_ += dots_;
    if (c == ']' && dots_ > 1) dotted_keys_ += dots_ - 1;
    if (c == '=' || c == ',' || c == '\n') dots_ = 0;
    if (c == '=' || c == ',' || c == '[') ++values_;
    if (depth_ + dots_ > limits::toml_depth) {
      throw InputError(location,
                       fmt::format("nesting is deeper than the limit of {} levels", limits::toml_depth),
                       "check that it is the right file");
    }
    if (dotted_keys_ > limits::toml_dotted_keys) {
      throw InputError(
          location, fmt::format("there are more than the limit of {} dotted keys", limits::toml_dotted_keys),
          "write FT-1 = { F1 = 1 } in place of FT-1.F1 = 1");
    }
    if (values_ > limits::toml_values) {
      throw InputError(location,
                       fmt::format("there are more than the limit of {} values", limits::toml_values),
                       "write so large a model as a stream table or in Matrix Market form");
    }
  }

 private:
  int depth_ = 0;
  int dots_ = 0;
  int dotted_keys_ = 0;
  int values_ = 0;
};

std::string screened(const TextFile& file) {
  std::string text;
  text.reserve(file.text.size());
  ShapeGuard guard;
  SourceLocation location = file.location(1);
  for (std::string_view rest = file.text; !rest.empty();) {
    const bool literal = rest.front() == '#' || rest.front() == '"' || rest.front() == '\'';
    const std::string_view piece =
        rest.substr(0, literal ? literal_length(rest) : first_character(rest).bytes);
    if (literal) {
      text += piece;
    } else {
      text += piece.size() == 1 ? piece.front() : ascii_for(piece, location);
      guard.see(text.back(), location);
    }
    location.line += static_cast<int>(std::ranges::count(piece, '\n'));
    rest.remove_prefix(piece.size());
  }
  return text;
}

bool has_decimal_comma(std::string_view line) {
  for (std::size_t at = 1; at + 1 < line.size(); ++at) {
    if (line[at] == ',' && is_digit(line[at - 1]) && is_digit(line[at + 1])) return true;
  }
  return false;
}

std::string remedy_for(std::string_view fault, std::string_view line) {
  const auto says = [fault](std::string_view words) { return fault.find(words) != std::string_view::npos; };
  if (says("redefine")) return "remove or rename one of the two";
  if (says("escape") || says("unicode scalar")) return "put text that holds backslashes in single quotes";
  if (has_decimal_comma(line)) return "write numbers with a decimal point, not a comma";
  return fmt::format(
      "correct {}: TOML wants key = value, with text, fractions and names with spaces in double quotes",
      quote(trimmed(line)));
}

}  // namespace

toml::table parse_toml(const TextFile& file) {
  try {
    return toml::parse(screened(file));
  } catch (const toml::parse_error& error) {
    const SourceLocation location = file.location(static_cast<int>(error.source().begin.line));
    Lines lines(file.text);
    while (lines.number() < location.line && lines.next()) {
    }
    std::string_view fault = error.description();
    if (fault.starts_with("Error while parsing"))
      fault.remove_prefix(std::min(fault.find(": ") + 2, fault.size()));
    // In a wrong code page, half of a character may become a backslash.
    const bool may_be_misread = !file.warnings.empty() && !is_ascii(lines.text());
    throw InputError(location, fmt::format("this is not valid TOML ({})", fault),
                     (may_be_misread ? "save the file as UTF-8; if the error stays, " : "") +
                         remedy_for(fault, lines.text()));
  }
}

}  // namespace dord
