#include "input/readers/model_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "input/readers/numeral.hpp"

namespace dord {
namespace {

constexpr std::size_t shown_of_a_kind = 5;

bool can_be_topic_level(std::string_view name) {
  return name.find_first_of("/+#") == std::string_view::npos &&
         all_characters(name, [](Character next) { return !is_control(next.code); });
}

/// Without a full stop at the end, and with ASCII for the wide letters that East Asian keyboards type.
std::string in_plain_letters(std::string_view name) {
  constexpr char32_t first_wide = U'！';
  constexpr char32_t last_wide = U'～';
  if (name.ends_with('.')) name.remove_suffix(1);
  if (is_ascii(name)) return std::string(name);
  std::string plain;
  while (!name.empty()) {
    const Character next = first_character(name);
    const bool is_wide = next.code >= first_wide && next.code <= last_wide;
    append_character(plain, is_wide ? next.code - first_wide + U'!' : next.code);
    name.remove_prefix(next.bytes);
  }
  return plain;
}

}  // namespace

void ModelBuilder::begin_file(const TextFile& file) {
  file_ = file.name;
  for (const std::string& warning : file.warnings) {
    if (std::ranges::find(warnings_, warning) == warnings_.end()) warnings_.push_back(warning);
  }
}

void ModelBuilder::warn(std::string_view kind, int line, std::string_view cause, std::string_view remedy) {
  const std::string warning = located({file_, line}, fmt::format("{}; {}", cause, remedy));
  if (!warned_.insert(std::hash<std::string>{}(warning)).second) return;
  if (++warning_counts_[std::string(kind)] <= shown_of_a_kind) warnings_.push_back(printable(warning));
}

void ModelBuilder::warn_of_row_as_comment(int line) {
  warn("comments that look like rows", line, "this line looks like a row, but was read as a comment",
       "put its first cell in quotes if it is a row, or start it with ## if it is a comment");
}

cogirth::Number ModelBuilder::number(std::string_view text, int line, std::string_view remedy) {
  check_count(text.size(), limits::number_bytes, "characters in a number", line);
  const std::optional<Numeral> numeral = read_numeral(text);
  if (!numeral) {
    throw InputError({file_, line}, quote(text) + " is not a number",
                     starts_like_number(text)
                         ? "write it like 1200, -0.5, 1e-3 or 1/3, with no unit and no thousands separator"
                         : remedy);
  }
  if (numeral->mark != 0) {
    Mark& mark = numeral->mark == '.' ? point_ : comma_;
    MarkUse& use = numeral->may_be_thousands() ? mark.maybe_thousands : mark.as_decimal;
    if (use.line == 0) use = {line, std::string(text)};
  }
  try {
    return numeral->value();
  } catch (const cogirth::Error& error) {
    throw InputError({file_, line}, fmt::format("{} cannot be a coefficient: {}", quote(text), error.what()),
                     "put a finite number in its place");
  }
}

void ModelBuilder::check_decimal_marks(char usual_mark) {
  const auto check = [&](const Mark& mark, const Mark& other, bool usual) {
    const MarkUse& use = mark.maybe_thousands;
    const MarkUse& rival = other.as_decimal.line != 0 ? other.as_decimal : other.maybe_thousands;
    if (use.line == 0) return;
    if (rival.line != 0) {
      throw InputError({file_, use.line},
                       fmt::format("{} may hold a thousands separator, since line {} has {}", quote(use.text),
                                   rival.line, quote(rival.text)),
                       "use one decimal mark throughout, and no thousands separator");
    }
    if (usual || mark.as_decimal.line != 0) return;
    warn("unclear marks", use.line,
         quote(use.text) + " was read as a decimal, but may hold a thousands separator",
         "remove the separator, or add a 0 at the end to confirm the decimal");
  };
  check(comma_, point_, usual_mark == ',');
  check(point_, comma_, usual_mark == '.');
}

std::optional<int> ModelBuilder::add_sensor(std::string_view name, int line) {
  const auto [index, added] = add_name(sensor_names_, name, limits::sensors, "sensors", line);
  if (!added) {
    warn("duplicate tags", line,
         fmt::format("the tag {} is a duplicate, so only its first row counts", quote(name)),
         "give each sensor a tag of its own; if they are the readings of one device, list them under it in "
         "--devices ([model] devices)");
    return {};
  }
  check_component_name(name, "sensor", line);
  return index;
}

std::optional<int> ModelBuilder::add_meter(std::string_view name, int variable, int line) {
  const std::optional<int> sensor = add_sensor(name, line);
  if (!sensor) return {};
  add_to_sensor(*sensor, variable, 1, line);
  metered_.resize(*sensor, -1);
  metered_.push_back(variable);
  return sensor;
}

bool ModelBuilder::has_meter(std::string_view name, int variable) const {
  const std::optional<int> sensor = sensor_names_.find(name);
  return sensor && metered(*sensor) == variable;
}

std::optional<int> ModelBuilder::metered(int sensor) const {
  if (sensor >= std::ssize(metered_) || metered_[sensor] < 0) return {};
  return metered_[sensor];
}

void ModelBuilder::fix_at_zero(int variable) {
  const auto [balance, added] = add_balance(fmt::format("{} = 0", variable_names_[variable]), 0);
  DORD_ASSERT(added);
  add_to_balance(balance, variable, 1, 0);
}

std::pair<int, bool> ModelBuilder::add_device(std::string_view name, int line) {
  const std::pair<int, bool> result = add_name(device_names_, name, limits::sensors, "devices", line);
  if (result.second) check_component_name(name, "device", line);
  return result;
}

void ModelBuilder::check_component_name(std::string_view name, std::string_view kind, int line) {
  if (device_names_.find(name) && sensor_names_.find(name)) {
    throw InputError({file_, line}, quote(name) + " is the name of both a device and a sensor",
                     "rename one of them; a sensor that fails alone needs no device");
  }
  if (can_be_topic_level(name)) return;
  warn("names that cannot be topic levels", line,
       fmt::format("the name {} cannot be an MQTT topic level, so a {{{}}} topic never speaks for it",
                   quote(name), kind),
       "rename it without / + # or control characters, or list it under `sensors` in a [[health]] entry");
}

void ModelBuilder::add_dependence(const Dependence& dependence, int line) {
  check_count(dependences_.size() + 1, limits::entries, "rows of devices", line);
  dependences_.push_back(dependence);
}

void ModelBuilder::number_sensors(std::size_t count, int line) {
  check_count(count, limits::sensors, "sensors", line);
  sensor_names_ = Names::numbered("", static_cast<int>(count));
}

void ModelBuilder::number_variables(std::size_t count, int line) {
  check_count(count, limits::variables, "variables", line);
  variable_names_ = Names::numbered("u", static_cast<int>(count));
}

void ModelBuilder::warn_of_lookalikes(const Names& names, std::string_view kind, int first) {
  Names keys;
  std::vector<int> first_with_key;
  for (int index = 0; index < names.size(); ++index) {
    const auto [key, added] = keys.add(folded(in_plain_letters(names[index])));
    if (added) first_with_key.push_back(index);
    if (added || index < first) continue;
    const std::string_view earlier = names[first_with_key[key]];
    const bool same_letters = folded(earlier) == folded(names[index]);
    warn(fmt::format("{} that look alike", kind), 0,
         fmt::format("the {} {} and {} differ only in {}, and count as two", kind, quote(earlier),
                     quote(names[index]), same_letters ? "case or spacing" : "wide letters or a full stop"),
         "spell them alike if they are one");
  }
}

void ModelBuilder::warn_if_transposed() {
  if (sensor_names_.size() >= variable_names_.size()) return;
  warn("transposed matrices", 0,
       fmt::format("the matrix looks transposed: it has {} and {}", counted(sensor_names_.size(), "row"),
                   counted(variable_names_.size(), "column")),
       "write one row for each sensor and one column for each variable");
}

std::vector<std::string> ModelBuilder::warnings() const {
  std::vector<std::string> all = warnings_;
  for (const auto& [kind, count] : warning_counts_) {
    if (count <= shown_of_a_kind) continue;
    all.push_back(printable(located({model_file_}, fmt::format("{} in all: {}", kind, count))));
  }
  return all;
}

/// Flows and injections tell only the differences of angles. A meter of an angle brings a reference of its
/// own, its clock, and then fixing an angle would count as a sensor that never fails.
void ModelBuilder::fix_reference_angles() {
  if (!grid_) return;
  std::vector<bool> is_read(variable_names_.size());
  for (const cogirth::Entry& entry : sensor_rows_.entries) is_read[entry.variable] = true;
  if (std::ranges::any_of(grid_->buses, [&](const Grid::Bus& bus) { return is_read[bus.angle]; })) return;
  for (const int angle : grid_->reference_angles()) fix_at_zero(angle);
}

Plant ModelBuilder::finish(std::optional<double> tolerance) && {
  file_ = model_file_;
  fix_reference_angles();
  cogirth::Model model = make_model(tolerance);
  if (flowsheet_) {
    DORD_ASSERT(std::ssize(metered_) == sensor_names_.size());
    flowsheet_->stream_of = std::move(metered_);
  }
  warn_of_zero_rows(model);
  if (tolerance && model.exact()) {
    warn("unused tolerances", 0, "the tolerance is not used, because every coefficient is exact",
         "leave it out");
  }
  return {{std::move(sensor_names_), std::move(variable_names_), std::move(device_names_)},
          std::move(file_),
          std::move(model),
          std::move(flowsheet_),
          warnings()};
}

void ModelBuilder::check_count(std::size_t count, std::size_t max_count, std::string_view what,
                               int line) const {
  if (count <= max_count) return;
  throw InputError({file_, line}, fmt::format("there are more than the limit of {} {}", max_count, what),
                   "check the file, or split the model");
}

std::pair<int, bool> ModelBuilder::add_name(Names& names, std::string_view name, int max_count,
                                            std::string_view what, int line) {
  if (name.empty())
    throw InputError({file_, line}, fmt::format("one of the {} has no name", what),
                     "name it, or make the line a comment with ##");
  if (name.size() > limits::name_bytes) {
    throw InputError(
        {file_, line},
        fmt::format("the name {} is longer than the limit of {} bytes", quote(name), limits::name_bytes),
        "shorten it, or look for a stray quote");
  }
  const std::pair<int, bool> result = names.add(name);
  check_count(names.size(), max_count, what, line);
  return result;
}

void ModelBuilder::add_entry(cogirth::Rows& rows, const cogirth::Entry& entry, int line) {
  if (entry.value.value() == 0) return;
  check_count(sensor_rows_.entries.size() + balance_rows_.entries.size() + 1, limits::entries, "entries",
              line);
  rows.entries.push_back(entry);
}

void ModelBuilder::warn_of_zero_rows(const cogirth::Model& model) {
  std::vector<bool> sees(sensor_names_.size());
  for (const cogirth::Entry& entry : sensor_rows_.entries) sees[entry.row] = true;
  std::vector<int> zero_rows;
  for (int sensor = 0; sensor < sensor_names_.size(); ++sensor) {
    if (!sees[sensor]) zero_rows.push_back(sensor);
  }
  if (!zero_rows.empty()) {
    warn("zero rows", 0,
         "a sensor whose coefficients are all zero sees nothing: " + sensor_names_.listed(zero_rows),
         "fill in its row, or remove it");
  }
  if (!model.noise_sensors().empty()) {
    warn("noise", 0,
         "a sensor whose coefficients are all far below the others is taken for rounding noise, and "
         "sees "
         "nothing: " +
             sensor_names_.listed(model.noise_sensors()),
         "if it is real, write its row in larger units");
  }
}

cogirth::Model ModelBuilder::with_devices(const cogirth::Model& model) const {
  if (device_names_.size() == 0) return model;
  std::vector<std::vector<int>> members(device_names_.size());
  for (const auto& [device, member, member_is_device] : dependences_)
    members[device].push_back(member_is_device ? model.sensors() + member : member);
  return model.with_devices(members);
}

cogirth::Model ModelBuilder::make_model(std::optional<double> tolerance) {
  if (sensor_names_.size() == 0) {
    throw InputError({file_}, "the model has no sensors yet",
                     "list them in a table with the columns sensor and variable, and give that as --meters "
                     "([model] meters); `dord variables MODEL` prints one to fill in");
  }
  if (sensor_rows_.entries.empty()) {
    throw InputError({file_}, "every sensor's coefficients are zero", "fill in what the sensors measure");
  }
  sensor_rows_.count = sensor_names_.size();
  balance_rows_.count = balance_names_.size();
  try {
    return with_devices({variable_names_.size(), sensor_rows_, balance_rows_,
                         tolerance.value_or(cogirth::default_tolerance)});
  } catch (const cogirth::Error& error) {
    throw InputError({file_}, error.what(), "");
  }
}

}  // namespace dord
