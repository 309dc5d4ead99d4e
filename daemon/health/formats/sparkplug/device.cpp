#include "health/formats/sparkplug/device.hpp"

#include <algorithm>

namespace dord::health::sparkplug {
namespace {

constexpr std::size_t bytes_per_sensor = 112;

/// Past this many faults a sensor stays down until the next birth, which bounds time and memory.
constexpr std::size_t most_faults = 256;

/// The metrics with which Sparkplug controls and describes a node or a device. They measure nothing.
bool is_housekeeping(std::string_view name) {
  return name.starts_with("Node Control/") || name.starts_with("Device Control/") ||
         name.starts_with("Properties/") || name.starts_with("Node Info/") ||
         name.starts_with("Device Info/");
}

}  // namespace

void Device::birth(std::string_view id, std::span<const Metric> metrics, Word sound, Listener& listener) {
  // The changes that a message makes are taken together, so this shows only where nothing follows it.
  tell_all({Says::unsure, "the latest Sparkplug birth has no present value for it"}, listener);
  sensors_.clear();
  aliases_ = {};
  bytes_ = 0;
  const Sensor* const own = sensor_named(id, listener);
  born_as_sensor_ = own != nullptr;
  if (own) tell(*own, sound, listener);
  for (const Metric& metric : metrics) {
    const Target target = target_of_name(metric.name, id, listener);
    if (!target.sensor) continue;
    if (metric.alias && metric.member == 0) aliases_.push_back({*metric.alias, target});
    apply(metric, target, sound, listener);
  }
  std::sort(aliases_.begin(), aliases_.end(),
            [](const Alias& a, const Alias& b) { return a.alias < b.alias; });
  bytes_ += aliases_.capacity() * sizeof(Alias);
  if (!own) report_unused_names(id, metrics, listener);
}

/// The id is one of them only if no metric names a sensor.
void Device::report_unused_names(std::string_view id, std::span<const Metric> metrics, Listener& listener) {
  constexpr Word nothing{Says::no_news};
  if (!has_sensors() && !id.empty()) listener.tell(id, nothing);
  for (const Metric& metric : metrics) {
    if (metric.member != 0 || metric.name.empty() || is_housekeeping(metric.name)) continue;
    if (!target_of_name(metric.name, id, listener).sensor) listener.tell(metric.name, nothing);
  }
}

void Device::data(std::string_view id, std::span<const Metric> metrics, Word sound, Listener& listener) {
  for (const Metric& metric : metrics) {
    const Target target = !metric.name.empty() ? target_of_name(metric.name, id, listener)
                          : metric.alias       ? target_of_alias(*metric.alias)
                                               : Target{};
    if (target.sensor) apply(metric, target, sound, listener);
  }
  if (const Sensor* own = sensor_named(id, listener)) tell(*own, sound, listener);
}

void Device::tell_all(Word word, Listener& listener) const {
  for (const Sensor& sensor : sensors_) {
    // A reload may have taken it out of the model.
    if (listener.knows(sensor.first)) listener.tell(sensor.first, word);
  }
}

Device::Sensor* Device::sensor_named(std::string_view name, const Listener& listener) {
  if (name.empty() || !listener.knows(name)) return nullptr;
  auto found = sensors_.lower_bound(name);
  if (found == sensors_.end() || found->first != name) {
    found = sensors_.emplace_hint(found, name, std::vector<Fault>());
    bytes_ += bytes_per_sensor + name.size();
  }
  return &*found;
}

Device::Target Device::target_of_name(std::string_view name, std::string_view id, const Listener& listener) {
  if (name.empty()) return {};
  Sensor* sensor = nullptr;
  if (!id.empty()) sensor = sensor_named(std::string(id).append(1, '/').append(name), listener);
  if (!sensor) sensor = sensor_named(name, listener);
  if (!sensor && !is_housekeeping(name)) sensor = sensor_named(id, listener);
  return {sensor, std::hash<std::string_view>{}(name)};
}

Device::Target Device::target_of_alias(std::uint64_t alias) const {
  const auto found = std::partition_point(aliases_.begin(), aliases_.end(),
                                          [alias](const Alias& entry) { return entry.alias < alias; });
  return found != aliases_.end() && found->alias == alias ? found->target : Target{};
}

void Device::apply(const Metric& metric, Target target, Word sound, Listener& listener) {
  if (metric.historical) return;
  std::vector<Fault>& faults = target.sensor->second;
  if (faults.size() < most_faults) {
    const std::size_t part = target.part * 31 + metric.member;
    const std::size_t capacity = faults.capacity();
    std::erase_if(faults, [part](const Fault& fault) { return fault.part == part; });
    if (metric.fault) faults.push_back({part, metric.fault});
    bytes_ += (faults.capacity() - capacity) * sizeof(Fault);
  }
  tell(*target.sensor, sound, listener);
}

void Device::tell(const Sensor& sensor, Word sound, Listener& listener) {
  const auto& [name, faults] = sensor;
  if (listener.knows(name))
    listener.tell(name, faults.empty() ? sound : Word{Says::down, faults.front().reason});
}

}  // namespace dord::health::sparkplug
