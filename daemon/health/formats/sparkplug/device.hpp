// The metrics of one Sparkplug device, or a node's own, as far as they concern sensors of the model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "health/decoder.hpp"
#include "health/formats/sparkplug/payload.hpp"

namespace dord::health::sparkplug {

/// A metric speaks for the sensor that it names, or else for the one that its device's id names. A sensor
/// is down while any of its metrics, or any member of one, has a fault. Other metrics are not stored.
class Device {
 public:
  Device() = default;
  /// Moving keeps the pointers between the members valid; copying would not.
  Device(Device&&) = default;
  Device& operator=(Device&&) = default;

  /// Replaces all that was known. `id` is empty for a node's own metrics. A sensor without a fault gets the
  /// word `sound`, which is not "up" unless the device is known to be alive.
  void birth(std::string_view id, std::span<const Metric> metrics, Word sound, Listener& listener);
  void data(std::string_view id, std::span<const Metric> metrics, Word sound, Listener& listener);

  void tell_all(Word word, Listener& listener) const;

  bool has_sensors() const { return !sensors_.empty(); }

  /// False if a reload has made its id a sensor's name since, so that its aliases are missing.
  bool birth_suffices(std::string_view id, const Listener& listener) const {
    return born_as_sensor_ || id.empty() || !listener.knows(id);
  }

  /// About how much memory it takes.
  std::size_t bytes() const { return bytes_; }

  enum class Life : std::uint8_t { unborn, alive, awaiting_birth };
  Life life = Life::unborn;

 private:
  struct Fault {
    /// A hash of the metric's name and the member's path.
    std::size_t part;
    const char* reason;
  };
  /// By the name under which the listener knows each.
  using Sensors = std::map<std::string, std::vector<Fault>, std::less<>>;
  using Sensor = Sensors::value_type;

  /// Where a metric's news goes. No sensor means nowhere.
  struct Target {
    Sensor* sensor = nullptr;
    std::size_t part = 0;
  };
  struct Alias {
    std::uint64_t alias;
    Target target;
  };

  void report_unused_names(std::string_view id, std::span<const Metric> metrics, Listener& listener);
  Sensor* sensor_named(std::string_view name, const Listener& listener);
  Target target_of_name(std::string_view name, std::string_view id, const Listener& listener);
  Target target_of_alias(std::uint64_t alias) const;
  void apply(const Metric& metric, Target target, Word sound, Listener& listener);
  static void tell(const Sensor& sensor, Word sound, Listener& listener);

  Sensors sensors_;
  /// Sorted.
  std::vector<Alias> aliases_;
  std::size_t bytes_ = 0;
  bool born_as_sensor_ = false;
};

}  // namespace dord::health::sparkplug
