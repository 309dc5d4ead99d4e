#include "service/display.hpp"

#include <utility>

#include "base/limits.hpp"

namespace dord {
namespace {

constexpr Duration between_refreshes = std::chrono::milliseconds(100);

std::vector<SensorNote> notes_of(const Health& health, const Names& sensors) {
  std::vector<SensorNote> notes;
  for (const SensorState state : {SensorState::down, SensorState::unknown}) {
    for (const int sensor : health.sensors_in(state, limits::listed_names - notes.size())) {
      notes.push_back({std::string(sensors[sensor]), state == SensorState::unknown, health.why(sensor)});
    }
  }
  return notes;
}

}  // namespace

void Display::listen(const std::string& address) {
  if (address == address_) return;
  server_ = address.empty() ? nullptr : std::make_unique<HttpServer>(address);
  address_ = address;
  outdated_ = true;
}

void Display::record(const Alert& alert) {
  if (server_) server_->record(alert);
}

void Display::refresh(Snapshot snapshot, Monitor& monitor, Systemd& systemd) {
  outdated_ = false;
  not_before_ = snapshot.taken + between_refreshes;
  systemd.show(monitor.status());
  if (!server_) return;

  const HealthCounters heard = monitor.health().counters();
  if (monitor.status().time != noted_status_ || heard.messages != noted_messages_) {
    notes_ = notes_of(monitor.health(), monitor.plant()->sensors);
    noted_status_ = monitor.status().time;
    noted_messages_ = heard.messages;
  }
  snapshot.name = monitor.config().name;
  snapshot.status = monitor.status();
  snapshot.notes = notes_;
  snapshot.counters.messages = heard.messages;
  snapshot.counters.unreadable_messages = heard.unreadable;
  snapshot.counters.unknown_names = heard.not_in_model;
  server_->show(std::make_shared<const Snapshot>(std::move(snapshot)));
}

}  // namespace dord
