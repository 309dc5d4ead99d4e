#include "health/formats/sparkplug/node.hpp"

#include <algorithm>

namespace dord::health::sparkplug {
namespace {

constexpr std::size_t bytes_per_device = 320;
constexpr std::size_t max_earlier_births = 16;

/// Any host may ask for a rebirth. Devices keep their health this long after their node's birth, so that
/// the moment before their own births raises no alert.
constexpr Duration wait_for_births = std::chrono::seconds(2);

constexpr const char* missed = "a Sparkplug message was missed, and no birth has followed";

}  // namespace

bool Node::count(const Payload& payload, std::size_t digest, ReportSink& sink) {
  // A broker may deliver a message once for each filter that matches it.
  if (died_ && seq_ && payload.seq == seq_ && digest == digest_) return false;
  const bool counted = seq_ && payload.seq;
  const bool in_sequence = counted && *payload.seq % 256 == (*seq_ + 1) % 256;
  const bool repeated = payload.seq == seq_ && digest == digest_;
  if (std::exchange(died_, false)) {
    // If the death may have been another session's, and this one goes on with nothing missed, it never died.
    if (in_sequence && (death_differed_ || bd_seq_repeats_ || !bd_seq_)) {
      for (const auto& [id, device] : devices_) device.report_again(sink);
      needs_birth = !in_sync();
      has_reported_up_ = true;
    } else {
      lose_sync(missed, sink);
    }
  } else if (counted && !in_sequence && !repeated) {
    lose_sync(missed, sink);
  }
  seq_ = payload.seq;
  digest_ = digest;
  return true;
}

void Node::birth(const Payload& payload, std::size_t digest, bool retained, Time now) {
  if (retained) {
    desync_reason_ = "only a retained Sparkplug birth, of unknown age, was seen";
    needs_birth = true;
    return;
  }
  for (auto& [id, device] : devices_) device.await_birth();
  if (died_ && death_differed_) {
    // This node numbers its wills and births apart, so its next will may have an earlier birth's number.
    earlier_bd_seqs_.clear();
  } else if (bd_seq_ && bd_seq_ != payload.bd_seq) {
    if (earlier_bd_seqs_.size() == max_earlier_births) earlier_bd_seqs_.erase(earlier_bd_seqs_.begin());
    earlier_bd_seqs_.push_back(*bd_seq_);
  }
  bd_seq_repeats_ = bd_seq_ == payload.bd_seq;
  bd_seq_ = payload.bd_seq;
  desync_reason_ = nullptr;
  died_ = needs_birth = restored = false;
  seq_ = payload.seq;
  digest_ = digest;
  births_due_ = now + wait_for_births;
}

void Node::death(std::optional<std::uint64_t> bd_seq, bool retained, ReportSink& sink) {
  if (bd_seq && bd_seq != bd_seq_ && std::ranges::count(earlier_bd_seqs_, *bd_seq) > 0) return;
  report_all({Quality::down, "its Sparkplug node has died"}, sink);
  death_differed_ = bd_seq != bd_seq_;
  died_ = true;
  // A retained will stays on the broker after the node has come back, so that node is still worth asking.
  needs_birth = retained;
}

template <class Change>
void Node::change_device(std::string_view id, Change change) {
  const auto found = devices_.find(id);
  std::optional<Device> added;
  Device& device = found == devices_.end() ? added.emplace(id_, id) : found->second;
  const auto weight = [&] {
    return device.has_sensors() ? bytes_per_device + id_.size() + 2 * id.size() + device.bytes() : 0;
  };
  bytes_ -= weight();
  change(device);
  bytes_ += weight();
  if (added) {
    if (added->has_sensors()) devices_.emplace(id, std::move(*added));
  } else if (!device.has_sensors()) {
    devices_.erase(found);
  }
}

void Node::device_birth(std::string_view id, const Payload& payload, bool retained, ReportSink& sink) {
  needs_birth |= !in_sync();
  has_reported_up_ = true;
  change_device(id, [&](Device& device) { device.birth(payload.metrics, retained, sink); });
}

bool Node::device_data(std::string_view id, const Payload& payload, bool retained, ReportSink& sink) {
  has_reported_up_ = true;
  bool alive = false;
  change_device(id, [&](Device& device) {
    device.data(payload.metrics, retained, sink);
    alive = !retained && !device.dead() && (device.has_sensors() || !in_sync());
    needs_birth |= !in_sync() || (!device.born(sink) && device.has_sensors());
  });
  return alive;
}

void Node::device_death(std::string_view id, ReportSink& sink) {
  change_device(id, [&](Device& device) { device.death(sink); });
}

void Node::lose_sync(const char* reason, ReportSink& sink) {
  if (std::exchange(has_reported_up_, false)) report_all({Quality::unknown, reason}, sink);
  if (!desync_reason_) desync_reason_ = reason;
  forget_session();
  needs_birth = true;
}

void Node::connection_lost() {
  if (!desync_reason_) desync_reason_ = "no Sparkplug birth has been seen since the connection was lost";
  forget_session();
  // One that was dead may have been born meanwhile.
  needs_birth |= has_sensors() || restored;
  may_ask_at = Time::min();
}

void Node::restore(bool dead) {
  died_ = dead;
  needs_birth = restored = true;
}

void Node::restore_fault(const KnownFault& fault) {
  change_device(fault.device, [&](Device& device) { device.restore(fault); });
}

std::vector<KnownFault> Node::faults() const {
  std::vector<KnownFault> faults;
  for (const auto& [id, device] : devices_) device.list_faults(faults);
  return faults;
}

/// A missed birth may have had another bdSeq, so from here on every death counts.
void Node::forget_session() {
  for (auto& [id, device] : devices_) device.forget_birth();
  bd_seq_.reset();
  earlier_bd_seqs_.clear();
  seq_.reset();
}

void Node::end_wait_for_births(ReportSink& sink) {
  births_due_ = Time::max();
  for (auto& [id, device] : devices_) device.end_wait_for_birth(sink);
}

void Node::report_all(HealthReport report, ReportSink& sink) const {
  for (const auto& [id, device] : devices_) device.report_all(report, sink);
}

}  // namespace dord::health::sparkplug
