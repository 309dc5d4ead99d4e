// Tells which retained messages are news when the daemon subscribes again on one connection.
//
// A broker may drop messages to a slow client without saying so. Subscribing again shows what it retains,
// but that can also be older than what was heard: a retained "down", followed by an "up" that was not
// retained. A live message does not show whether it was retained, so replays are compared by content.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "health/decoder.hpp"

namespace dord::health {

/// What a message said of the sensors, in order from least to most important.
enum class Relevance : std::uint8_t { none, good_news, bad_news };

/// What a message did to the sensors. On a topic that several share, one can recover or fail while another
/// keeps the message as a whole bad.
struct Effect {
  Relevance relevance = Relevance::none;
  bool any_recovered = false;
  bool any_failed = false;

  void add(const Effect& other) {
    relevance = std::max(relevance, other.relevance);
    any_recovered |= other.any_recovered;
    any_failed |= other.any_failed;
  }
};

class Replays {
 public:
  /// Remembers at most this many topics, of which half are kept for those that bear on sensors.
  explicit Replays(std::size_t max_topics) : max_topics_(max_topics) {}

  /// How a retained message stands to the earlier ones on its topic.
  Order order_of(const SourceMessage& replay) const;

  /// Whether an empty message removes a retained one. It is taken to do so where a replay has shown one.
  bool clears(const SourceMessage& empty) const;
  /// Whether this replay shows that the empty message before it removed nothing after all.
  bool survived_clearing(const SourceMessage& replay) const;

  /// Call it for every message, live or retained. Returns whether a replay of the topic is wanted soon:
  /// to learn whether it is a retained one, or which of two messages the broker has kept.
  bool record(const SourceMessage& message, const Effect& effect);

  /// The broker may have dropped messages from the burst that has just come. Where that burst turned a sensor
  /// good, a replay of the bad news before it cannot be told from a new failure, and is taken for one.
  void lagging(Time now);

  /// For a reload: sources that are new or changed have yet to read what `before` has seen.
  void take_over(Replays&& before, bool sources_changed);

  void clear() {
    topics_.clear();
    recoveries_.clear();
  }

 private:
  /// Payloads are known by their hashes.
  struct Topic {
    std::size_t replayed = 0;
    std::size_t newest = 0;
    /// The live bad news since the last replay, any of which the broker may have retained.
    std::vector<std::size_t> bad_news;
    bool newest_is_bad = false;
    bool live_since_replay = false;
    bool read_again = false;
    /// A replay has come, and no empty message since.
    bool is_retained = false;
    /// The last message was an empty one that was taken to clear the topic.
    bool cleared = false;
  };

  std::size_t max_topics_;
  /// By the hash of the name.
  std::unordered_map<std::size_t, Topic> topics_;
  /// The topics on which a sensor has turned good since live messages last paused, and when each was first
  /// replayed after.
  std::unordered_map<std::size_t, Time> recoveries_;
  Time last_live_;
};

}  // namespace dord::health
