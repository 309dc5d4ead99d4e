#include "base/time.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

namespace dord {

Duration from_seconds(double seconds) {
  return std::chrono::duration_cast<Duration>(std::chrono::duration<double>(std::clamp(seconds, -1e9, 1e9)));
}

double to_milliseconds(Duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

// Both directions use <chrono>'s calendar, because time_t ends in 2038 on 32-bit machines.
std::string rfc3339(WallTime time) {
  using namespace std::chrono;
  const auto midnight = floor<days>(time);
  const year_month_day date(midnight);
  const hh_mm_ss clock(floor<milliseconds>(time - midnight));
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     clock.subseconds().count());
}

std::optional<WallTime> parse_rfc3339(std::string_view text) {
  using namespace std::chrono;
  std::tm parts{};
  if (!text.ends_with('Z') || !strptime(std::string(text).c_str(), "%Y-%m-%dT%H:%M:%S", &parts)) return {};
  const year_month_day date = year(parts.tm_year + 1900) / (parts.tm_mon + 1) / parts.tm_mday;
  // Nanoseconds in 64 bits span only these years.
  if (!date.ok() || date.year() < year(1680) || date.year() > year(2260)) return {};
  return sys_days(date) + hours(parts.tm_hour) + minutes(parts.tm_min) + seconds(parts.tm_sec);
}

}  // namespace dord
