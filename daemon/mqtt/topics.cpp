#include "mqtt/topics.hpp"

#include <algorithm>
#include <map>

namespace dord::mqtt {
namespace {

/// Whether every topic that matches `narrow` also matches `wide`.
bool covers(std::string_view wide, std::string_view narrow) {
  // A wildcard in the first level matches no topic that begins with $.
  if (narrow.starts_with('$') && !wide.starts_with('$')) return false;
  while (true) {
    const std::string_view wide_level = wide.substr(0, wide.find('/'));
    const std::string_view narrow_level = narrow.substr(0, narrow.find('/'));
    if (wide_level == "#") return true;
    if (narrow_level == "#" || (wide_level != "+" && wide_level != narrow_level)) return false;
    wide.remove_prefix(wide_level.size());
    narrow.remove_prefix(narrow_level.size());
    if (wide.empty() || narrow.empty()) return wide == narrow || wide == "/#";
    wide.remove_prefix(1);
    narrow.remove_prefix(1);
  }
}

}  // namespace

std::optional<std::string_view> Topics::question_id(std::string_view topic) const {
  constexpr std::string_view leaf = "ask/";
  if (!topic.starts_with(root_) || !topic.substr(root_.size()).starts_with(leaf)) return std::nullopt;
  return topic.substr(root_.size() + leaf.size());
}

bool Topics::owns(std::string_view topic) const {
  if (!topic.starts_with(root_)) return false;
  const std::string_view leaf = topic.substr(root_.size());
  return leaf == "availability" || leaf == "status" || leaf == "alerts" || leaf.starts_with("ask/") ||
         leaf.starts_with("answer/");
}

std::vector<Subscription> without_covered(std::vector<Subscription> subscriptions) {
  std::map<std::string, int> qos_of;
  for (Subscription& subscription : subscriptions) {
    int& qos = qos_of[std::move(subscription.filter)];
    qos = std::max(qos, subscription.qos);
  }
  std::vector<std::string_view> wildcards;
  for (const auto& entry : qos_of) {
    if (entry.first.find_first_of("+#") != std::string::npos) wildcards.emplace_back(entry.first);
  }
  subscriptions.clear();
  for (const auto& entry : qos_of) {
    const auto hides = [&](std::string_view wide) {
      return wide != entry.first && covers(wide, entry.first);
    };
    if (std::none_of(wildcards.begin(), wildcards.end(), hides)) {
      subscriptions.push_back({entry.first, entry.second});
    }
  }
  std::stable_partition(subscriptions.begin(), subscriptions.end(),
                        [](const Subscription& subscription) { return subscription.qos > 0; });
  return subscriptions;
}

}  // namespace dord::mqtt
