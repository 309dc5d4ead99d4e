// The rules by which a report changes a source's row, and starts or stops its timer.
#include <utility>

#include "health/source.hpp"

namespace dord::health {

void Source::apply(int id, HealthReport report) {
  SourceState& row = context_.table.row(id);
  const bool good = counts_as_up(report, config_);
  const bool bad = !good && report.quality != Quality::no_news && report.quality != Quality::withdrawn;
  effect_.add({.relevance = bad ? Relevance::bad_news : Relevance::good_news,
               .any_recovered = good && row.reported_bad,
               .any_failed = bad && !row.reported_bad});
  // A replay overrules a live message if it is known to be newer, or is bad news that may be.
  const bool overrules = message_.order == Order::newer || (message_.order == Order::unknown && bad);
  if (message_.retained && row.live && !overrules) return;

  if (good || bad) row.reported_bad = bad;
  report = discount_old_news(row, report);
  if (report.quality != Quality::no_news) row.live = !message_.retained;
  context_.table.mark_heard(id);
  set_topic(row, topic_hash_);
  switch (report.quality) {
    case Quality::up:
    case Quality::doubtful:
    case Quality::down:
      return apply_up_or_down(id, report);
    case Quality::unknown:
      if (row.state != ReportedState::down) context_.table.set(id, ReportedState::unknown, report.reason);
      break;
    case Quality::empty:
      context_.table.set(id, ReportedState::unknown, report.reason);
      row.silent = false;
      break;
    case Quality::withdrawn:
      context_.table.set(id, ReportedState::none, report.reason);
      row.silent = false;
      context_.timeouts.stop(id);
      if (!expects(row)) return;
      break;
    case Quality::no_news:
      if (row.state == ReportedState::none) row.reason = report.reason;
  }
  start_timer_if_idle(id, message_.now);
}

/// Turns an "up" that may be old into no news.
HealthReport Source::discount_old_news(SourceState& row, HealthReport report) const {
  if (!counts_as_up(report, config_)) return report;
  // The first value may come from a cache too, so it only gives the second something to differ from.
  const bool unchanged = config_.must_change && (row.value.value_or(report.value) == report.value ||
                                                 row.replayed_value == report.value);
  if (config_.must_change) {
    if (!message_.retained || !row.value) row.value = report.value;
    if (!unchanged || message_.retained)
      row.replayed_value = message_.retained ? std::optional(report.value) : std::nullopt;
  }
  if (message_.retained && !trusts_replays()) {
    return {Quality::no_news, config_.format == Format::heartbeat
                                  ? "only a retained heartbeat, of unknown age, was heard"
                                  : "only a retained message, of unknown age, was heard"};
  }
  return unchanged ? HealthReport{Quality::no_news, "its value has not changed yet"} : report;
}

void Source::apply_up_or_down(int id, HealthReport report) {
  SourceState& row = context_.table.row(id);
  const bool up = counts_as_up(report, config_);
  // A replay is of unknown age, so it ends no silence.
  if (!(up && message_.retained && row.silent)) {
    const ReportedState up_state = message_.retained ? ReportedState::replayed_up : ReportedState::up;
    context_.table.set(id, up ? up_state : ReportedState::down, report.reason);
    row.silent = false;
    row.doubtful = report.quality == Quality::doubtful;
  }
  context_.table.mark_answered(id);
  if (row.state == ReportedState::down) {
    context_.timeouts.stop(id);
  } else if (message_.retained) {
    start_timer_if_idle(id, message_.now);
  } else if (config_.timeout) {
    context_.timeouts.restart(id, *config_.timeout, message_.now);
  }
}

/// For a source whose payloads name the sensors, when a whole message is empty or unreadable.
void Source::report_last_heard_on_topic(HealthReport report) {
  auto topic_rows = rows_by_topic_.find(topic_hash_);
  if (topic_rows == rows_by_topic_.end()) return;
  if (topic_rows->second.last_quality == report.quality) {
    effect_.relevance = Relevance::bad_news;
    return;
  }
  for (const int id : rows_) {
    if (context_.table.row(id).topic == topic_hash_) apply(id, report);
  }
  topic_rows = rows_by_topic_.find(topic_hash_);
  if (topic_rows != rows_by_topic_.end() && !message_.retained)
    topic_rows->second.last_quality = report.quality;
}

void Source::set_topic(SourceState& row, std::uint32_t topic) {
  if (topic != 0) {
    TopicRows& topic_rows = rows_by_topic_[topic];
    topic_rows = {topic_rows.rows + 1, std::nullopt};
  }
  if (const std::uint32_t old = std::exchange(row.topic, topic); old != 0) {
    DORD_ASSERT(rows_by_topic_.contains(old));
    if (--rows_by_topic_[old].rows == 0) rows_by_topic_.erase(old);
  }
}

void Source::start_timer_if_idle(int id, Time now) {
  const bool down = context_.table.row(id).state == ReportedState::down;
  if (!config_.timeout || down || context_.timeouts.running(id)) return;
  context_.timeouts.restart(id, *config_.timeout, now);
}

}  // namespace dord::health
