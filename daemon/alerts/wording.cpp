#include "alerts/wording.hpp"

#include <fmt/core.h>

#include <vector>

#include "base/text.hpp"

namespace dord {
namespace {

std::string subject(const Scope& scope) {
  return scope.variables.empty() ? "the plant" : "the watch " + printable(scope.name);
}

/// "A and B are down. ", or nothing if no sensor changed that way.
std::string what_changed(const Names& sensors, std::span<const HealthChange> cause, bool down) {
  std::vector<int> changed;
  for (const HealthChange& change : cause) {
    if (change.down == down) changed.push_back(change.sensor);
  }
  if (changed.empty()) return {};
  return fmt::format("{} {} {}. ", sensors.listed(changed), changed.size() == 1 ? "is" : "are",
                     down ? "down" : "back");
}

std::string margin(const Plant& plant, const Scope& scope, const cogirth::Answer& answer) {
  if (!answer.observable()) {
    // In a model that lacks rank, what is lost may be a combination of variables and no single one.
    return fmt::format(
        "Part of {} is out of sight (DoR -1): {} can no longer be determined.", subject(scope),
        answer.lost.empty() ? "a combination of its variables" : plant.variables.listed(answer.lost));
  }
  const std::string dor = answer.exact()
                              ? fmt::format("DoR {}", answer.dor)
                              : fmt::format("DoR at least {}, at most {}", answer.dor, answer.dor_max);
  const std::string next = fmt::format("{} must not fail {}", plant.sensors.listed(answer.weakest, 20),
                                       answer.weakest.size() == 1 ? "next" : "together");
  if (answer.dor == 0) {
    return fmt::format("No margin is {} for {} ({}): {}.", answer.exact() ? "left" : "proved", subject(scope),
                       dor, next);
  }
  return fmt::format("The margin of {} is {} more {} ({}): {}.", subject(scope), answer.dor,
                     answer.dor == 1 ? "failure" : "failures", dor, next);
}

}  // namespace

std::string alert_message(const Plant& plant, const Scope& scope, const cogirth::Answer& answer,
                          std::span<const HealthChange> cause, bool was_unknown) {
  return (was_unknown ? "Sensor health is known again. " : "") + what_changed(plant.sensors, cause, true) +
         what_changed(plant.sensors, cause, false) + margin(plant, scope, answer);
}

std::string unknown_message(const Scope& scope, std::string_view reason) {
  return fmt::format("The margin of {} is unknown: {}. Sensors may fail unnoticed until this is mended.",
                     subject(scope), printable(reason));
}

}  // namespace dord
