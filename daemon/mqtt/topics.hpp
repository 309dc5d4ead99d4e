// The topics under <prefix>/<name>/, and how topics are subscribed and published to.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dord::mqtt {

inline constexpr std::string_view online = "online";
inline constexpr std::string_view offline = "offline";

class Topics {
 public:
  /// With the name `+`, the topics are filters for every plant under the prefix.
  Topics(const std::string& prefix, const std::string& name) : root_(prefix + '/' + name + '/') {}

  std::string availability() const { return root_ + "availability"; }
  std::string status() const { return root_ + "status"; }
  std::string alerts() const { return root_ + "alerts"; }
  std::string ask(std::string_view id) const { return (root_ + "ask/").append(id); }
  std::string answer(std::string_view id) const { return (root_ + "answer/").append(id); }
  /// Not the daemon's: a Mosquitto bridge that carries these topics keeps `1` here, and `0` as its will.
  std::string link() const { return root_ + "link"; }

  /// The `<id>` of a topic `ask/<id>`.
  std::optional<std::string_view> question_id(std::string_view topic) const;
  /// Whether `topic` is one of the daemon's five, which must never be read as health.
  bool owns(std::string_view topic) const;

 private:
  std::string root_;
};

enum class Delivery {
  acknowledged,  ///< QoS 1.
  retained,      ///< QoS 1, retained.
  best_effort,   ///< QoS 0; counts as acknowledged once written.
};

struct Subscription {
  std::string filter;
  int qos = 0;  ///< Health takes 0: at 1, a default Mosquitto drops all but 1,020 retained messages.
};

/// Leaves out each filter that another covers, since a broker may send a message once for each that it
/// matches. Those with a higher QoS come first, and then the order is the alphabet's.
std::vector<Subscription> without_covered(std::vector<Subscription> subscriptions);

}  // namespace dord::mqtt
