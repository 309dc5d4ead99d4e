#include "health/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "config/subjects.hpp"
#include "mqtt/topics.hpp"

namespace dord::health {
namespace {

/// How many publishers may report one sensor under one name. It bounds the rows that messages can create.
constexpr int max_publishers = 32;

}  // namespace

Source::Source(SourceConfig config, std::string key, int index, SourceContext& context)
    : config_(std::move(config)),
      key_(std::move(key)),
      index_(index),
      context_(context),
      decoder_(make_decoder(config_)) {
  // `resolve_config` has checked the names.
  const Plant& plant = *context_.plant;
  if (config_.topic_has_name()) {
    const std::vector<std::string_view> levels = mqtt::levels_of(config_.topic);
    const std::string_view level = names_devices_ ? mqtt::device_level : mqtt::sensor_level;
    name_level_ = static_cast<int>(std::ranges::find(levels, level) - levels.begin());
  }
  for (const auto& [alias, name_ref] : config_.names) {
    if (aliases_.add(alias).second)
      component_of_alias_.push_back(plant.components().require(name_ref.name, {}));
  }
  std::vector<int> own;
  if (config_.messages_have_names()) {
    only_ = allowed_components(config_, plant);
  } else {
    own = components_named(config_.sensors, plant);
  }
  if (!own.empty() || !config_.parent_of.empty()) {
    list_row_ =
        rows_.emplace_back(context_.table.add_row(index_, own, components_named(config_.parent_of, plant)));
  }
  if (!only_.empty() || config_.timeout) add_listed_rows();
}

/// Adds a row for each listed sensor before any message comes, so that its timeout can run. The row is for
/// the alias in `names` if there is one, and otherwise for the name in the model.
void Source::add_listed_rows() {
  std::vector<int> renamed;
  for (int alias = 0; alias < aliases_.size(); ++alias) {
    if (const std::optional<Subject> subject = subject_named(aliases_[alias])) {
      row_for(*subject);
      renamed.push_back(subject->component);
    }
  }
  std::ranges::sort(renamed);
  for (const int component : only_) {
    if (is_usual_kind(component) && !std::ranges::binary_search(renamed, component))
      row_for({component, SourceState::none});
  }
}

Effect Source::receive(const SourceMessage& message) {
  effect_ = {};
  message_ = message;
  if (config_.payload_names_sensors() && config_.format != Format::sparkplug) {
    topic_hash_ = static_cast<std::uint32_t>(hash_of(message.topic)) | 1;
  }
  // What a device outside the model publishes need not be readable.
  if (name_level_ && !knows_name_in(message.topic)) {
    if (!message.empty() && !message.has_own_entry) report_stranger(name_in_topic(message.topic));
    return {};
  }
  decoder_->decode(message, *this);
  return effect_;
}

/// For a name in the topic that this source does not know.
void Source::report_stranger(std::string_view name) {
  const std::optional<int> component = context_.plant->components().find(name);
  if (!component || (is_usual_kind(*component) && !names_devices_)) return report_sensor(name, is_unreadable);
  if (!misplaced_.insert(*component).second) return;
  // A device that no entry expects counts as up, so the user must know that its own word is not taken.
  if (is_usual_kind(*component)) {
    return warn(fmt::format(
        "the entry does not list the device {}, so what {} says of it is ignored; add it to sensors",
        quote(name), quote(message_.topic)));
  }
  warn(fmt::format("{0} is a {1}, so what {2} says of it is ignored; add an entry with {{{1}}} in its topic",
                   quote(name), names_devices_ ? "sensor" : "device", quote(message_.topic)));
}

bool Source::is_bare_device(std::string_view name) const {
  if (config_.covers_sensors || context_.plant->devices.size() == 0) return false;
  const std::optional<Subject> subject = subject_named(name);
  return subject && context_.plant->components().is_device(subject->component);
}

void Source::subscribed(Time now) {
  for (const int id : rows_) {
    if (expects(context_.table.row(id))) start_timer_if_idle(id, now);
  }
  message_ = {.now = now};
  decoder_->subscribed(now, *this);
}

void Source::connection_lost() {
  decoder_->connection_lost();
  for (const int id : rows_) {
    SourceState& row = context_.table.row(id);
    row.live = false;
    if (row.is_up()) context_.table.set(id, ReportedState::none, "not heard since the connection was lost");
  }
}

void Source::tick(Time now) {
  message_ = {.now = now};
  decoder_->tick(now, *this);
}

void Source::expire(int row) {
  context_.table.set(row, ReportedState::down, silence);
  context_.table.row(row).silent = true;
  context_.table.row(row).doubtful = false;
}

std::string Source::explain(const SourceState& row) const {
  std::string where(row.publisher == SourceState::none ? std::string_view(config_.topic) : publisher_of(row));
  if (name_level_) {
    where = mqtt::with_name(std::move(where), name_in(row));
  } else if (row.alias != SourceState::none) {
    where = fmt::format("{} on {}", name_in(row), where);
  }
  return fmt::format("{} ({})", row.reason, where);
}

void Source::report_sensor(std::string_view name, HealthReport report) {
  if (const std::optional<Subject> subject = subject_named(name)) return apply(row_for(*subject), report);
  // With a list, the user has said that the other names are of no interest.
  if (only_.empty()) context_.diagnostics.not_in_model(name, message_);
}

void Source::report_from(std::string_view publisher, std::string_view name, HealthReport report) {
  const std::optional<Subject> subject = subject_named(name);
  if (!subject) return;
  if (const std::optional<int> id = find_row(*subject, publisher)) return apply(*id, report);
  const int others = context_.table.count_rows(index_, subject->component, subject->alias);
  if (others >= max_publishers) {
    return apply(row_for(*subject, "other devices"), {Quality::unknown, "too many devices report it"});
  }
  if (others == 1 && !find_row(*subject, {})) {
    warn(
        fmt::format("{} is reported by {} and by another node or device, and either can take it down; if "
                    "they are different instruments, map NODE/DEVICE/METRIC in the table names",
                    quote(name), quote(publisher)));
  }
  apply(row_for(*subject, publisher), report);
}

void Source::release(std::string_view publisher, std::string_view name) {
  const std::optional<Subject> subject = subject_named(name);
  const std::optional<int> id = subject ? find_row(*subject, publisher) : std::nullopt;
  if (!id) return;
  const bool alone = context_.table.count_rows(index_, subject->component, subject->alias) == 1;
  apply(*id, {alone ? Quality::unknown : Quality::withdrawn, "the latest Sparkplug birth no longer has it"});
  if (!alone) context_.timeouts.stop(*id);
  if (alone) context_.table.row(*id).publisher = SourceState::none;
}

void Source::report_topic(HealthReport report) {
  if (name_level_) return report_sensor(name_in_topic(message_.topic), report);
  if (list_row_) return apply(*list_row_, report);
  report_last_heard_on_topic(report);
}

std::optional<Source::Subject> Source::subject_named(std::string_view name) const {
  const std::optional<int> alias = aliases_.size() > 0 ? aliases_.find(name) : std::nullopt;
  const std::optional<int> component =
      alias ? component_of_alias_[*alias] : context_.plant->components().find(name);
  if (!component || (name_level_ && !alias && !is_usual_kind(*component))) return {};
  if (!only_.empty() && !std::ranges::binary_search(only_, *component)) return {};
  return Subject{*component, alias.value_or(SourceState::none)};
}

int Source::row_for(Subject subject) {
  if (const auto id = context_.table.find_row(index_, subject.component, subject.alias, SourceState::none))
    return *id;
  return rows_.emplace_back(
      context_.table.add_row(index_, subject.component, subject.alias, config_.covers_sensors));
}

/// A new publisher takes over the row that has none, such as the one that expects the sensor.
int Source::row_for(Subject subject, std::string_view publisher) {
  if (const std::optional<int> id = find_row(subject, publisher)) return *id;
  const int id = row_for(subject);
  if (!publisher.empty()) context_.table.row(id).publisher = publishers_.add(publisher).first;
  return id;
}

std::optional<int> Source::find_row(Subject subject, std::string_view publisher) const {
  const std::optional<int> index = publisher.empty() ? SourceState::none : publishers_.find(publisher);
  return index ? context_.table.find_row(index_, subject.component, subject.alias, *index) : std::nullopt;
}

std::string_view Source::publisher_of(const SourceState& row) const {
  return row.publisher == SourceState::none ? std::string_view() : publishers_[row.publisher];
}

std::string_view Source::name_in(const SourceState& row) const {
  if (row.component == SourceState::none) return {};
  return row.alias == SourceState::none ? context_.plant->components()[row.component] : aliases_[row.alias];
}

std::string_view Source::name_in_topic(std::string_view topic) const {
  std::string_view rest = topic;
  for (int level = 0; level < *name_level_; ++level) rest.remove_prefix(rest.find('/') + 1);
  return rest.substr(0, rest.find('/'));
}

std::unique_ptr<Decoder> make_decoder(const SourceConfig& source) {
  switch (source.format) {
    case Format::text:
      break;
    case Format::heartbeat:
      return heartbeat_decoder();
    case Format::opc_ua:
      return opc_ua_decoder();
    case Format::opc_da:
      return opc_da_decoder();
    case Format::ne107:
      return ne107_decoder();
    case Format::kepware:
      return kepware_decoder();
    case Format::sparkplug:
      return sparkplug_decoder(source);
  }
  return text_decoder();
}

}  // namespace dord::health
