#include "campaign/kills.hpp"

#include <poll.h>
#include <sys/inotify.h>
#include <unistd.h>

#include <array>
#include <thread>

#include "campaign/model/consumer.hpp"
#include "demo/private_broker.hpp"
#include "mqtt/blocking_client.hpp"

namespace campaign {
namespace {

Time wall_now() {
  return Time(std::chrono::system_clock::now().time_since_epoch());
}

/// Follows the temporary file through which the daemon replaces its state.
class WriteWatcher {
 public:
  explicit WriteWatcher(const std::filesystem::path& directory) {
    std::filesystem::create_directories(directory);
    if (inotify_add_watch(events_.get(), directory.c_str(), IN_OPEN | IN_MOVED_FROM) < 0)
      throw std::system_error(errno, std::generic_category(), "cannot watch " + directory.string());
  }

  /// Returns at the next IN_OPEN or IN_MOVED_FROM of the file, as `mask` says, or after `patience` without
  /// any event.
  void await(std::uint32_t mask, std::chrono::milliseconds patience) {
    pollfd ready{events_.get(), POLLIN, 0};
    while (poll(&ready, 1, static_cast<int>(patience.count())) > 0 && (read_events() & mask) == 0) continue;
  }

  /// Whether the file has been opened, and not yet renamed.
  bool writing() {
    await(0, 0ms);
    return writing_;
  }
  void forget() { writing_ = false; }

 private:
  std::uint32_t read_events() {
    alignas(inotify_event) std::array<char, 4096> buffer;
    const ssize_t size = read(events_.get(), buffer.data(), buffer.size());
    std::uint32_t seen = 0;
    for (ssize_t at = 0; at < size;) {
      const auto* event = reinterpret_cast<const inotify_event*>(&buffer[at]);
      at += static_cast<ssize_t>(sizeof(inotify_event) + event->len);
      if (event->len == 0 || std::string_view(event->name) != "state.new") continue;
      seen |= event->mask;
      writing_ = (event->mask & IN_OPEN) != 0;
    }
    return seen;
  }

  dord::Descriptor events_{inotify_init1(IN_CLOEXEC)};
  bool writing_ = false;
};

class Kills {
 public:
  Kills(std::uint64_t seed, bool trace, Counts& counts) : random_(seed), trace_(trace), counts_(counts) {
    Site site(random_);
    site.raise_after = site.clear_after = 0s;
    site.settle = 60s;
    site_ = std::make_shared<const Site>(site);
    config_ = site.write(folder_.path(), broker_.port(),
                         "[[health]]\ntopic = 'health/{sensor}'\n"
                         "[[health]]\ntopic = 'cards/{device}'\nsensors = ['card-1', 'card-2']\n");
    for (int component = 0; component < rack; ++component) report(component);
    client_.flush();
  }

  void run(int kills) {
    for (int round = 0; round < kills; ++round) {
      start();
      approach_kill(round);
      kill();
      while (random_.one_in(2)) flip(false);
      client_.flush();
    }
    start();
    await_truth();
    counts_[Count::kill_statuses] += seen_[Count::statuses];
    counts_[Count::kill_alerts] += seen_[Count::alerts] + seen_[Count::change_alerts];
  }

  std::string log() const { return daemon_ ? daemon_->errors() : ""; }

 private:
  /// How long an alert waits for the disk, less a little for the clock.
  static constexpr Duration max_hold = 245ms;

  Set truth(Set down) const { return site_->plant->sensors() & ~site_->plant->behind(down); }
  void allow(Set up) {
    may_be_up_ = up;
    consumer_.note({wall_now(), site_, up});
  }

  void start() {
    allow(truth(down_));
    busy_since_ = started_at_ = wall_now();
    disk_was_slow_ = false;
    daemon_.emplace(std::vector<std::string>{DORD_BINARY, "run", "--config", config_});
  }

  void approach_kill(int round) {
    if (random_.one_in(8)) return std::this_thread::sleep_for(random_.between(1ms, 150ms));
    await_truth();
    // A few changes use up the writes that are kept for alerts, which makes a storm.
    for (int changes = random_.pick({0, 0, 1, 1, 2, 10}); changes > 0; --changes) {
      flip(true);
      await_truth();
    }
    writes_.writing();
    busy_since_ = wall_now();
    flip(true);
    if (round % 2 == 0) return writes_.await(random_.pick({IN_OPEN, IN_OPEN, IN_OPEN, IN_MOVED_FROM}), 50ms);
    for (int changes = random_.below(8); changes >= 0; --changes) {
      std::this_thread::sleep_for(1us * random_.below(3000));
      if (changes > 0) flip(true);
    }
  }

  void kill() {
    const int status = daemon_->kill();
    const Time now = wall_now();
    if (trace_) fmt::print(stderr, "{}killed\n", log());
    if (status != 128 + SIGKILL) throw Fault("the daemon ended by itself, with status {}", status);
    if (log().find("unusable") != std::string::npos) throw Fault("a kill has damaged the stored state");
    ++counts_[Count::kills];
    if (writes_.writing()) ++counts_[Count::kills_while_writing];
    writes_.forget();
    await_end_of_connection();
    // The real disk does not show whether the reserve of writes was used up.
    consumer_.crashed(now, true);
    if (!disk_was_slow_ && now - busy_since_ < max_hold) return;
    ++counts_[Count::slow_kills];
    consumer_.state_lost();
  }

  /// A client with the daemon's id evicts its connection, should the broker not yet have seen that end. So
  /// nothing of the dead daemon follows this client's message.
  void await_end_of_connection() {
    dord::mqtt::Options options = dord::mqtt::loopback_options(broker_.port());
    options.client_id = "dord-dor-plant";
    dord::mqtt::BlockingClient(options, {}, patience).publish("dor/plant/end", "");
    for (const Time deadline = dord::Clock::now() + patience;;) {
      const std::optional<dord::mqtt::Message> message = client_.receive(deadline);
      if (!message) throw std::runtime_error("the broker does not answer");
      if (message->topic == "dor/plant/end") return;
      read(*message);
    }
  }

  void report(int component) {
    const std::string topic =
        fmt::format("{}/{}", component < sensor_count ? "health" : "cards", component_names[component]);
    if (trace_) fmt::print(stderr, "{} {}\n", topic, has(down_, component) ? "offline" : "online");
    client_.post(topic, has(down_, component) ? "offline" : "online", dord::mqtt::Delivery::retained);
  }

  /// Fails or repairs one component. With `seeks_alert`, it looks for one that changes a level.
  void flip(bool seeks_alert) {
    const auto changes_a_level = [&](int component) {
      return std::ranges::any_of(site_->scopes, [&](const Scope& scope) {
        return site_->level(scope, truth(down_)) != site_->level(scope, truth(down_ ^ only(component)));
      });
    };
    const bool repairs = random_.below(5) < std::popcount(down_);
    int component = 0;
    for (int tries = 0; tries < 30; ++tries) {
      component = random_.below(rack);
      if (has(down_, component) == repairs && (!seeks_alert || tries > 20 || changes_a_level(component)))
        break;
    }
    down_ ^= only(component);
    // Until the daemon shows that it has heard this, it may go by any health since it last did.
    allow(may_be_up_ | truth(down_));
    report(component);
  }

  void read(const dord::mqtt::Message& message) {
    if (trace_) fmt::print(stderr, "{} {}\n", message.topic, message.payload);
    const std::string_view topic =
        std::string_view(message.topic).substr(std::string_view("dor/plant/").size());
    consumer_.receive(topic, message.payload, wall_now());
    if (!topic.starts_with("alerts")) return;
    // Such an alert may have gone out before it was on the disk.
    const Time raised = time_in(Json::parse(message.payload));
    disk_was_slow_ = disk_was_slow_ || (raised >= started_at_ && wall_now() - raised >= max_hold);
  }

  void await_truth() {
    const Time deadline = dord::Clock::now() + patience;
    for (std::string mismatch; !(mismatch = consumer_.mismatch(truth(down_), started_at_)).empty();) {
      const std::optional<dord::mqtt::Message> message = client_.receive(deadline);
      if (!message) throw Fault("the daemon has fallen silent, but {}", mismatch);
      read(*message);
    }
    allow(truth(down_));
  }

  static constexpr Duration patience = 60s;

  Random random_;
  bool trace_;
  Counts& counts_;
  /// Apart from those of the simulation.
  Counts seen_;
  Consumer consumer_{seen_};
  std::shared_ptr<const Site> site_;
  Set down_ = 0;
  Set may_be_up_ = 0;

  dord::TempFolder folder_;
  std::filesystem::path config_;
  WriteWatcher writes_{folder_.path() / "state"};
  dord::PrivateBroker broker_{"set_tcp_nodelay true"};
  dord::mqtt::BlockingClient client_{
      dord::mqtt::loopback_options(broker_.port()), {{"dor/plant/#", 1}}, patience};
  std::optional<dord::ChildProcess> daemon_;
  Time started_at_;
  /// Since when the daemon may have had alerts that have not been read yet.
  Time busy_since_;
  bool disk_was_slow_ = false;
};

}  // namespace

void kill_repeatedly(std::uint64_t seed, int kills, bool trace, Counts& counts) {
  Kills run(seed, trace, counts);
  try {
    run.run(kills);
  } catch (const std::exception& error) {
    throw Fault("{}\nThe daemon's last log:\n{}", error.what(), run.log());
  }
}

}  // namespace campaign
