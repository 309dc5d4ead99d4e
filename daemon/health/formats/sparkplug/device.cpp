#include "health/formats/sparkplug/device.hpp"

#include <algorithm>

namespace dord::health::sparkplug {
namespace {

/// Past this many faults a sensor stays down until the next birth, which bounds time and memory.
constexpr std::size_t max_faults = 256;

constexpr const char* no_birth = "its Sparkplug device has yet to send a birth";
constexpr HealthReport bad_by_unknown_alias{Quality::unknown,
                                            "a Sparkplug metric is bad, and no birth says which"};

bool is_bad_by_alias(const Metric& metric) {
  return metric.name.empty() && !metric.historical && metric.health.quality != Quality::up;
}

}  // namespace

void Device::birth(std::span<const Metric> metrics, bool retained, ReportSink& sink) {
  const Sensors before = map_.clear();
  fault_bytes_ = 0;
  life_ = retained ? Life::unborn : Life::alive;
  Sensor* const own = map_.own_sensor(sink);
  born_as_sensor_ = own != nullptr;
  if (own) own->second.current = !retained;
  apply(metrics, true, retained, sink);

  for (Sensor& sensor : map_.sensors()) {
    sensor.second.in_birth = true;
    if (sensor.second.current || !sensor.second.faults.empty()) {
      report_sensor(sensor, sink);
    } else {
      sink.report_from(map_.publisher(), sensor.first,
                       retained ? HealthReport{Quality::no_news, "only a retained Sparkplug birth was seen"}
                                : HealthReport{Quality::unknown,
                                               "the latest Sparkplug birth has no present value for it"});
    }
  }
  for (const auto& [name, state] : before) {
    if (!map_.sensors().contains(name)) sink.release(map_.publisher(), name);
  }
  if (!own) report_unused_names(metrics, sink);
}

/// The id is one of them only if no metric names a sensor.
void Device::report_unused_names(std::span<const Metric> metrics, ReportSink& sink) {
  constexpr HealthReport nothing{Quality::no_news};
  if (!has_sensors() && !map_.id().empty()) sink.report_sensor(map_.id(), nothing);
  std::string_view unused;
  map_.visit(metrics, false, sink, [&](const Metric& metric, const Target& target) {
    if (metric.depth == 0) {
      if (!unused.empty()) sink.report_sensor(unused, nothing);
      unused = is_housekeeping(metric.name) ? "" : metric.name;
    }
    if (!target.sensors.empty()) unused = {};
  });
  if (!unused.empty()) sink.report_sensor(unused, nothing);
}

void Device::data(std::span<const Metric> metrics, bool retained, ReportSink& sink) {
  const bool is_born = born(sink);
  if (!is_born && !retained && std::ranges::any_of(metrics, is_bad_by_alias)) {
    // Without the birth, the alias may be that of any sensor.
    report_all(bad_by_unknown_alias, sink);
    for (Sensor& sensor : map_.sensors()) sensor.second.current = false;
  }
  apply(metrics, false, retained, sink);
  // Any message of a device that is a sensor shows it to be alive.
  Sensor* const own = map_.own_sensor(sink);
  if (!own || retained) return;
  // If its id names a card or the like, no metric bears on that, so no birth is needed to read the message.
  const bool needs_no_birth = !dead() && map_.id_names_bare_device(sink);
  own->second.current |= needs_no_birth;
  if (is_born || needs_no_birth) report_sensor(*own, sink);
}

void Device::apply(std::span<const Metric> metrics, bool is_birth, bool retained, ReportSink& sink) {
  const bool is_born = born(sink);
  bool any_unclaimed = false;
  map_.visit(metrics, is_birth, sink, [&](const Metric& metric, const Target& target) {
    if (metric.historical) return;
    any_unclaimed |= !target.is_sensor && is_bad_by_alias(metric);
    // The text of a metric that merely belongs to a sensor may well be "none" or "unknown".
    const HealthReport health = metric.text_means_no_value && target.is_sensor ? has_no_value : metric.health;
    const bool trusted = !retained && !dead() && (is_born || target.named);
    if (!trusted && counts_as_up(health, sink.config())) return;
    for (Sensor* sensor : target.sensors) {
      record(*sensor, target.path, health);
      for (const auto& [path, outer] : target.templates) {
        if (outer.quality != Quality::up) record(*sensor, path, outer);
      }
      sensor->second.current |= trusted;
      if (!is_birth) report_sensor(*sensor, sink);
    }
    // A template's own quality holds for its members, also for those that the message leaves out.
    for (Sensor* member : map_.members_of(target.path)) {
      if (record(*member, target.path, health) && !is_birth) report_sensor(*member, sink);
    }
  });
  if (!any_unclaimed || !is_born || is_birth || retained) return;
  // The alias may be that of a sensor which a reload has added since the birth.
  for (auto& [name, state] : map_.sensors()) {
    if (!state.in_birth && std::exchange(state.current, false))
      sink.report_from(map_.publisher(), name, bad_by_unknown_alias);
  }
}

bool Device::record(Sensor& sensor, std::uint64_t path, HealthReport health) {
  std::vector<Fault>& faults = sensor.second.faults;
  if (faults.size() >= max_faults) {
    faults.back().report = {Quality::down, "too many of its Sparkplug metrics have faults"};
    return true;
  }
  const std::size_t capacity = faults.capacity();
  const bool had_one = std::erase_if(faults, [path](const Fault& fault) { return fault.path == path; }) > 0;
  if (health.quality != Quality::up) faults.push_back({path, health});
  fault_bytes_ += (faults.capacity() - capacity) * sizeof(Fault);
  return had_one || health.quality != Quality::up;
}

void Device::report_sensor(const Sensor& sensor, ReportSink& sink) const {
  HealthReport report = is_up;
  for (const Fault& fault : sensor.second.faults) {
    if (fault.report.quality > report.quality) report = fault.report;
  }
  if (!sensor.second.current && counts_as_up(report, sink.config())) report = {Quality::no_news, no_birth};
  sink.report_from(map_.publisher(), sensor.first, report);
}

void Device::death(ReportSink& sink) {
  map_.own_sensor(sink);
  report_all({Quality::down, "its Sparkplug device has died"}, sink);
  enter(Life::dead);
}

void Device::end_wait_for_birth(ReportSink& sink) {
  if (life_ != Life::awaiting_birth) return;
  life_ = Life::unborn;
  for (const auto& [name, state] : map_.sensors()) {
    if (!state.current) sink.report_from(map_.publisher(), name, {Quality::unknown, no_birth});
  }
}

void Device::enter(Life life) {
  life_ = life;
  for (Sensor& sensor : map_.sensors()) sensor.second.current = false;
}

void Device::list_faults(std::vector<KnownFault>& faults) const {
  for (const auto& [name, state] : map_.sensors()) {
    for (const Fault& fault : state.faults) {
      faults.push_back({std::string(map_.id()), name, fault.path, fault.report.quality == Quality::doubtful});
    }
  }
}

void Device::restore(const KnownFault& fault) {
  Sensor& sensor = *map_.add_sensor(fault.sensor);
  if (std::ranges::count(sensor.second.faults, fault.metric, &Fault::path) > 0) return;
  record(sensor, fault.metric,
         {fault.doubtful ? Quality::doubtful : Quality::down,
          "one of its Sparkplug metrics was not good when it was last heard"});
}

void Device::report_all(HealthReport report, ReportSink& sink) const {
  for (const Sensor& sensor : map_.sensors()) sink.report_from(map_.publisher(), sensor.first, report);
}

void Device::report_again(ReportSink& sink) const {
  for (const Sensor& sensor : map_.sensors()) report_sensor(sensor, sink);
}

bool Device::born(const ReportSink& sink) const {
  // If a reload has made its id a sensor's name, the aliases of that sensor were not kept.
  return life_ == Life::alive && (born_as_sensor_ || !map_.id_names_sensor(sink));
}

}  // namespace dord::health::sparkplug
