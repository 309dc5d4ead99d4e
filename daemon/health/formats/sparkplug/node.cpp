#include "health/formats/sparkplug/node.hpp"

namespace dord::health::sparkplug {
namespace {

constexpr std::size_t bytes_per_device = 176;

/// Any host may ask for a rebirth. Devices keep their health this long after their node's birth, so that
/// the moment before their own births raises no alert.
constexpr Duration wait_for_births = std::chrono::seconds(2);

constexpr Word unborn{Says::unsure, "its Sparkplug device has yet to send a birth"};

}  // namespace

void Node::count(const Payload& payload, std::size_t digest, Listener& listener) {
  // A broker may deliver a message once for each filter that matches it.
  const bool repeated = payload.seq == seq_ && digest == digest_;
  if (seq_ && payload.seq && *payload.seq % 256 != (*seq_ + 1) % 256 && !repeated) {
    lose_track("a Sparkplug message was missed, and no birth has followed", listener);
  }
  seq_ = payload.seq;
  digest_ = digest;
}

void Node::birth(const Payload& payload, std::size_t digest, bool retained, Time now) {
  if (retained) {
    doubt_ = "only a retained Sparkplug birth, of unknown age, was seen";
    needs_birth = true;
    return;
  }
  for (auto& [id, device] : devices_) {
    if (device.life == Device::Life::alive) device.life = Device::Life::awaiting_birth;
  }
  doubt_ = nullptr;
  needs_birth = false;
  bd_seq_ = payload.bd_seq;
  seq_ = payload.seq;
  digest_ = digest;
  births_due_ = now + wait_for_births;
}

void Node::death(std::optional<std::uint64_t> bd_seq, Listener& listener) {
  if (bd_seq && bd_seq_ && bd_seq != bd_seq_) return;
  tell_all({Says::down, "its Sparkplug node has died"}, listener);
  doubt_ = "no Sparkplug birth has been seen since the node's death";
  dead = true;
  needs_birth = false;
}

template <class Change>
void Node::change_device(std::string_view id, Change change) {
  const auto found = devices_.find(id);
  Device added;
  Device& device = found == devices_.end() ? added : found->second;
  const auto weight = [&] {
    return device.has_sensors() ? bytes_per_device + id.size() + device.bytes() : 0;
  };
  bytes_ -= weight();
  change(device);
  bytes_ += weight();
  if (found == devices_.end()) {
    if (added.has_sensors()) devices_.emplace(id, std::move(added));
  } else if (!device.has_sensors()) {
    devices_.erase(found);
  }
}

void Node::device_birth(std::string_view id, const Payload& payload, Listener& listener) {
  needs_birth |= !followed();
  change_device(id, [&](Device& device) {
    device.birth(id, payload.metrics, followed() ? is_up : Word{Says::unsure, doubt_}, listener);
    device.life = Device::Life::alive;
  });
}

void Node::device_data(std::string_view id, const Payload& payload, Listener& listener) {
  change_device(id, [&](Device& device) {
    // The node's own metrics have no birth but the node's.
    const bool alive =
        id.empty() || (device.life == Device::Life::alive && device.birth_suffices(id, listener));
    const Word sound = followed() ? (alive ? is_up : unborn) : Word{Says::unsure, doubt_};
    device.data(id, payload.metrics, sound, listener);
    needs_birth |= !followed() || (!alive && device.has_sensors());
  });
}

void Node::device_death(std::string_view id, Listener& listener) {
  constexpr Word died{Says::down, "its Sparkplug device has died"};
  if (listener.knows(id)) listener.tell(id, died);
  if (const auto found = devices_.find(id); found != devices_.end()) {
    found->second.tell_all(died, listener);
    found->second.life = Device::Life::unborn;
  }
}

void Node::lose_track(const char* reason, Listener& listener) {
  if (!followed()) return;
  tell_all({Says::unsure, reason}, listener);
  connection_lost();
  doubt_ = reason;
  needs_birth = true;
}

void Node::connection_lost() {
  if (followed()) doubt_ = "no Sparkplug birth has been seen since the connection was lost";
  // A missed birth may have had another bdSeq, so from here on every death counts.
  bd_seq_.reset();
  // One that was dead may have been born meanwhile.
  needs_birth |= has_sensors();
}

void Node::end_wait_for_births(Listener& listener) {
  births_due_ = Time::max();
  for (auto& [id, device] : devices_) {
    if (device.life != Device::Life::awaiting_birth) continue;
    device.life = Device::Life::unborn;
    device.tell_all(unborn, listener);
  }
}

void Node::tell_all(Word word, Listener& listener) const {
  for (const auto& [id, device] : devices_) device.tell_all(word, listener);
}

}  // namespace dord::health::sparkplug
