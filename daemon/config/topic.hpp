// MQTT topics as the configuration writes them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/config.hpp"

namespace dord {

/// The level that begins the part of a topic that Sparkplug B defines.
inline constexpr std::string_view sparkplug_level = "spBv1.0";

/// The parts between the slashes, empty ones included.
std::vector<std::string_view> levels_of(std::string_view topic);

/// Why a broker would refuse `topic` in a publication, as a phrase that follows it. Empty if it would not.
std::string_view topic_fault(std::string_view topic);

/// The same for the topic of a [[health]] entry, which may hold wildcards and `{sensor}`.
std::string_view filter_fault(std::string_view filter);

/// What to subscribe to for `source`. For Sparkplug that is all that the chosen nodes publish, since
/// births, deaths and the count of messages span every type of message and every device.
std::string filter_of(const SourceConfig& source);

/// The one device that the topic of a Sparkplug source names, or nothing.
std::string_view sparkplug_device(const SourceConfig& source);

}  // namespace dord
