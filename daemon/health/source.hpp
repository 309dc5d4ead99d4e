// One [[health]] entry at run time. `receive` passes a message to the decoder, which calls back with reports
// through ReportSink. `apply` writes each report to a row of the health table, and runs that row's timer.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "config/config.hpp"
#include "health/decoder.hpp"
#include "health/diagnostics.hpp"
#include "health/replays.hpp"
#include "health/table.hpp"
#include "health/timeouts.hpp"

namespace dord::health {

/// What all sources write to.
struct SourceContext {
  std::shared_ptr<const Plant> plant;
  Table table;
  Timeouts timeouts;
  Diagnostics diagnostics;
  /// The topics on which to ask for a Sparkplug rebirth.
  std::set<std::string> rebirths;
};

/// See `source_keys`.
std::string input_key(const SourceConfig& source);

class Source final : private ReportSink {
 public:
  /// `context` must outlive it. `key` is that of KnownDown.
  Source(SourceConfig config, std::string key, int index, SourceContext& context);

  Effect receive(const SourceMessage& message);

  /// Starts the timers of the expected sensors.
  void subscribed(Time now);
  /// Withdraws every "up".
  void connection_lost();
  Time next_deadline() const { return decoder_->next_deadline(); }
  void tick(Time now);

  /// The row's timer has run out.
  void expire(int row);

  const SourceConfig& config() const override { return config_; }
  const std::string& key() const { return key_; }
  /// The part of the key that says which messages it reads, and where in them.
  const std::string& input() const { return input_; }
  /// Whether a source with that key read the same messages, perhaps with other settings.
  bool has_input_of(std::string_view key) const;
  bool knows(std::string_view name) const override { return subject_named(name).has_value(); }
  /// For a topic that matches: whether it has a level with a name that this source knows.
  bool knows_name_in(std::string_view topic) const { return name_level_ && knows(name_in_topic(topic)); }
  std::string unknown_reason() const { return decoder_->unknown_reason(); }

  /// The row's reason, and where it was heard.
  std::string explain(const SourceState& row) const;

  void list_downs(std::vector<KnownDown>& downs) const;
  /// Returns false if this source does not speak for that sensor.
  bool restore(const KnownDown& down);
  void list_nodes(std::vector<KnownNode>& nodes) const;
  void restore(KnownNode node);
  /// Leaves the faults of the sensors that this source does not speak for.
  void erase_own_faults(KnownNode& node) const;

  /// For a reload: `after` takes over the rows of `before`, and what its decoders remember. All of them have
  /// one input. Returns the nodes that `before` knew, with the faults of the sensors that have left their
  /// entry.
  static std::vector<KnownNode> migrate(std::span<Source* const> before, std::span<Source* const> after,
                                        Time now);

 private:
  static constexpr const char* silence = "silent for longer than its timeout";

  struct Subject {
    int component;
    int alias;
  };
  /// The rows on single sensors that were last heard on one topic.
  struct TopicRows {
    int rows = 0;
    /// The quality that the topic's last message gave to all of them, if it concerned them all.
    std::optional<Quality> last_quality;
  };

  int sensors_in_model() const override { return context_.plant->sensors.size(); }
  bool is_bare_device(std::string_view name) const override;
  void report_sensor(std::string_view name, HealthReport report) override;
  void report_from(std::string_view publisher, std::string_view name, HealthReport report) override;
  void release(std::string_view publisher, std::string_view name) override;
  void report_topic(HealthReport report) override;
  void report_unreadable(std::string_view why) override {
    context_.diagnostics.unreadable(message_, config_.format, why);
  }
  void warn(std::string line) override { context_.diagnostics.warn(std::move(line), message_.now); }
  void request_rebirth(std::string topic) override { context_.rebirths.insert(std::move(topic)); }

  void add_listed_rows();
  std::optional<Subject> subject_named(std::string_view name) const;
  int row_for(Subject subject);
  int row_for(Subject subject, std::string_view publisher);
  std::optional<int> find_row(Subject subject, std::string_view publisher) const;
  /// The name is empty for the row on the lists.
  std::optional<int> row_named(std::string_view name, std::string_view publisher);
  std::string_view name_in(const SourceState& row) const;
  std::string_view publisher_of(const SourceState& row) const;
  std::string_view name_in_topic(std::string_view topic) const;
  void report_stranger(std::string_view name);

  /// Takes over the decoder and the rows. Returns those whose sensor or timer another source may have now.
  std::vector<int> succeed(Source& before, Time now);
  void adopt_row(const Source& before, int old_id, Time now);
  void adopt_reading(const Source& predecessor, const Source& other, Time now);
  void erase_foreign_faults(KnownNode& node) const;
  void carry_row(int id, const Source& before, const SourceState& old);
  void carry_timer(int id, const Source& before, int old_id, Time now);

  void apply(int id, HealthReport report);
  HealthReport discount_old_news(SourceState& row, HealthReport report) const;
  void apply_up_or_down(int id, HealthReport report);
  void report_last_heard_on_topic(HealthReport report);
  void set_topic(SourceState& row, std::uint32_t topic);
  void start_timer_if_idle(int id, Time now);
  /// Whether the entry lists or maps the row's sensors, so that its timer runs from the start.
  bool expects(const SourceState& row) const {
    return row.component == SourceState::none || row.alias != SourceState::none ||
           (!only_.empty() && is_usual_kind(row.component));
  }
  /// Whether it is a device if the topic has `{device}`, and a sensor if not.
  bool is_usual_kind(int component) const {
    return context_.plant->components().is_device(component) == names_devices_;
  }
  bool trusts_replays() const { return config_.trust_retained && config_.format != Format::heartbeat; }

  SourceConfig config_;
  std::string key_;
  std::string input_ = input_key(config_);
  int index_;
  SourceContext& context_;
  std::unique_ptr<Decoder> decoder_;
  /// Which level of the topic is `{sensor}` or `{device}`.
  std::optional<int> name_level_;
  bool names_devices_ = config_.topic_names_device();
  Names aliases_;
  std::vector<int> component_of_alias_;
  Names publishers_;
  /// If the messages name sensors: sorted, those that they may name. Empty for any.
  std::vector<int> only_;
  /// The components that were heard of under the wrong one of `{sensor}` and `{device}`.
  std::set<int> misplaced_;
  std::optional<int> list_row_;
  std::vector<int> rows_;
  /// By SourceState::topic, so that a flood of unreadable messages costs one search.
  std::unordered_map<std::uint32_t, TopicRows> rows_by_topic_;
  /// The message that is being decoded. For a timer, only its time is set.
  SourceMessage message_;
  Effect effect_;
  std::uint32_t topic_hash_ = 0;
};

/// A key for each entry. Entries with the same key hear the same messages and read them alike, so what
/// one has heard holds for the other. Keys are stored on disk: every release must make the same ones.
std::vector<std::string> source_keys(const std::vector<SourceConfig>& sources);

}  // namespace dord::health
