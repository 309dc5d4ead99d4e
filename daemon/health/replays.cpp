#include "health/replays.hpp"

#include <algorithm>
#include <utility>

namespace dord::health {
namespace {

/// Bad news that has been forgotten counts again when it is replayed, which errs on the safe side.
constexpr std::size_t max_bad_news = 16;
/// What came before such a pause was not waiting in the broker's queue with what comes after it.
constexpr Duration end_of_burst = std::chrono::milliseconds(200);

}  // namespace

Order Replays::order_of(const SourceMessage& replay) const {
  const auto found = topics_.find(hash_of(replay.topic));
  if (found == topics_.end()) return Order::unknown;
  const Topic& topic = found->second;
  const std::size_t payload = hash_of(replay.payload);
  if (payload == topic.replayed || payload == topic.newest ||
      std::ranges::count(topic.bad_news, payload) > 0) {
    return topic.read_again ? Order::older : Order::repeated;
  }
  // An "up" that was heard live may be retained although a later "down" has replaced it.
  return topic.newest == topic.replayed && !topic.live_since_replay ? Order::newer : Order::unknown;
}

bool Replays::clears(const SourceMessage& empty) const {
  const auto found = topics_.find(hash_of(empty.topic));
  return empty.retained || (found != topics_.end() && (found->second.is_retained || found->second.cleared));
}

bool Replays::survived_clearing(const SourceMessage& replay) const {
  const auto found = topics_.find(hash_of(replay.topic));
  return found != topics_.end() && found->second.cleared && !replay.empty();
}

bool Replays::record(const SourceMessage& message, const Effect& effect) {
  if (!message.retained) {
    if (message.now - last_live_ >= end_of_burst && !recoveries_.empty()) recoveries_.clear();
    last_live_ = message.now;
  }
  const Relevance relevance = effect.relevance;
  const std::size_t name = hash_of(message.topic);
  const std::size_t room = relevance == Relevance::none ? max_topics_ / 2 : max_topics_;
  if (topics_.size() >= room && !topics_.contains(name)) return false;
  const auto [entry, added] = topics_.try_emplace(name);
  Topic& topic = entry->second;
  const std::size_t payload = hash_of(message.payload);
  const bool bad = relevance == Relevance::bad_news;
  topic.live_since_replay = !message.retained;
  const bool was_cleared = std::exchange(topic.cleared, message.clears);
  topic.is_retained = (topic.is_retained || message.retained) && !message.clears;
  if (message.retained) {
    // A reload can give the newest message another meaning, as when it adds the sensor.
    const bool is_reread = message.order == Order::older && payload == topic.newest;
    if (added || is_reread || message.order == Order::newer || (message.order == Order::unknown && bad)) {
      topic.newest = payload;
      topic.newest_is_bad = bad;
    }
    topic.replayed = payload;
    topic.bad_news = {};
    topic.read_again = false;
    if (const auto found = recoveries_.find(name); found != recoveries_.end())
      found->second = std::min(found->second, message.now);
    return false;
  }
  if (bad && std::ranges::count(topic.bad_news, payload) == 0) {
    if (topic.bad_news.size() == max_bad_news) topic.bad_news.erase(topic.bad_news.begin());
    topic.bad_news.push_back(payload);
  }
  // The same bytes again are no change, even if a sensor has flipped, as when two topics disagree about it.
  const bool differs = std::exchange(topic.newest, payload) != payload;
  const bool turned = std::exchange(topic.newest_is_bad, bad) != bad;
  if (relevance == Relevance::none) return false;
  if ((turned && !bad) || (differs && effect.any_recovered)) recoveries_[name] = Time::max();
  return added || message.clears || was_cleared || turned ||
         (differs && (effect.any_recovered || effect.any_failed));
}

void Replays::lagging(Time now) {
  for (const auto& [name, replayed_at] : std::exchange(recoveries_, {})) {
    Topic& topic = topics_.at(name);
    // The answer that shows the backlog may bring the replay with it, which is then no proof.
    if (replayed_at < now) continue;
    topic.replayed = topic.newest;
    topic.bad_news = {};
    topic.live_since_replay = true;
  }
}

void Replays::take_over(Replays&& before, bool sources_changed) {
  before.max_topics_ = max_topics_;
  *this = std::move(before);
  for (auto& [name, topic] : topics_) topic.read_again |= sources_changed;
}

}  // namespace dord::health
