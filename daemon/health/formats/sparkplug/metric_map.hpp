// Which sensors of the model each metric of one Sparkplug device speaks for, by name or by alias.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "health/decoder.hpp"
#include "health/formats/sparkplug/payload.hpp"

namespace dord::health::sparkplug {

// A metric's path is its name, after those of the templates that hold it: "Skid/Inlet". To keep a device
// small, paths are kept as hashes. The state file holds some, so the hash function must not change.

struct Fault {
  std::uint64_t path;
  HealthReport report;
};

struct SensorRecord {
  std::vector<Fault> faults;
  /// Whether a present value has been seen, with nothing missed since.
  bool current = false;
  /// Whether a metric outside any template has its name.
  bool top_level = false;
  /// If not, its aliases are not known.
  bool in_birth = false;
};

/// By the name under which the sink knows each.
using Sensors = std::map<std::string, SensorRecord, std::less<>>;
using Sensor = Sensors::value_type;

/// Where a metric's news goes.
struct Target {
  std::uint64_t path = 0;
  /// Whether the message gave the whole path by name, and then that path.
  bool named = false;
  std::string name;
  /// Whether the metric is a sensor itself, and does not just belong to one.
  bool is_sensor = false;
  std::vector<Sensor*> sensors;
  /// The path and the health of each template that holds it.
  std::vector<std::pair<std::uint64_t, HealthReport>> templates;
};

/// The metrics with which Sparkplug controls and describes a node or a device. They measure nothing.
bool is_housekeeping(std::string_view name);

/// A metric speaks for the sensor that its path names, and for those of the templates that hold it. With
/// neither, it speaks for the one that its device's id names. Other metrics are not stored.
class MetricMap {
 public:
  /// `node` is GROUP/NODE. `id` is empty for the node's own metrics.
  MetricMap(std::string_view node, std::string_view id);
  /// Moving keeps the pointers between the members valid; copying would not.
  MetricMap(MetricMap&&) = default;
  MetricMap& operator=(MetricMap&&) = default;

  /// Returns the sensors that it had.
  Sensors clear();

  /// Hands each metric to `take`. The metrics of a birth also define their aliases.
  void visit(std::span<const Metric> metrics, bool is_birth, const ReportSink& sink,
             const std::function<void(const Metric&, const Target&)>& take);

  /// Returns the sensor's record, which is added if it is new.
  Sensor* add_sensor(std::string_view name);
  /// The sensor that the device's id names, or null.
  Sensor* own_sensor(const ReportSink& sink);
  bool id_names_sensor(const ReportSink& sink) const { return !own_name(sink).empty(); }
  bool id_names_bare_device(const ReportSink& sink) const;
  /// The sensors that are members of the template with this path.
  std::span<Sensor* const> members_of(std::uint64_t path) const;

  Sensors& sensors() { return sensors_; }
  const Sensors& sensors() const { return sensors_; }
  std::string_view id() const { return std::string_view(address_).substr(address_.size() - id_bytes_); }
  /// GROUP/NODE/DEVICE, shortened if it is very long.
  std::string_view publisher() const { return short_address_.empty() ? address_ : short_address_; }
  /// About how much memory it takes.
  std::size_t bytes() const { return bytes_; }

 private:
  struct Alias {
    std::uint64_t alias;
    /// The path of the template that holds the metric. Devices reuse aliases from one template to the next.
    std::uint64_t scope;
    std::uint64_t path;

    auto key() const { return std::tie(alias, scope, path); }
    bool operator==(const Alias&) const = default;
  };
  /// A metric of the birth, and a sensor that it speaks for. A plain metric of a device that is a sensor
  /// needs none.
  struct Binding {
    std::uint64_t path;
    Sensor* sensor;
    bool is_sensor;
  };

  Target resolve(const Metric& metric, const Target* parent, const ReportSink& sink);
  std::optional<std::uint64_t> path_of_alias(std::uint64_t alias, std::uint64_t scope) const;
  Sensor* sensor_by_name(const Metric& metric, const Target& target, bool unclaimed, const ReportSink& sink);
  std::string_view own_name(const ReportSink& sink) const;
  void add_member(Sensor* sensor, const Target& target);

  std::string address_;
  std::string short_address_;
  std::size_t id_bytes_;
  Sensors sensors_;
  /// Both sorted.
  std::vector<Alias> aliases_;
  std::vector<Binding> bindings_;
  std::map<std::uint64_t, std::vector<Sensor*>> members_;
  std::size_t bytes_ = 0;
};

}  // namespace dord::health::sparkplug
