// The read-only web server of `[http]`: metrics, health, the status and the page.
#pragma once

#include <chrono>
#include <memory>
#include <string>

namespace dord {

struct Alert;
struct Counters;
struct Status;

/// Serves from a thread of its own, which sleeps while nobody asks and does all the rendering.
/// The calls below store a value under a lock that is never held while rendering or sending.
class HttpServer {
 public:
  /// Without a `beat` for this long, the daemon counts as stuck and its status is withheld.
  static constexpr std::chrono::seconds patience{15};

  /// `listen` is "ADDRESS:PORT", as in the configuration. Throws if it cannot listen there.
  explicit HttpServer(const std::string& listen);
  ~HttpServer();

  /// Call with every new status, also while the broker is away.
  void show(std::shared_ptr<const Status> status);

  /// Call with every alert, when it is raised.
  void record(const Alert& alert);

  /// Call at once, then every second or two for as long as both of the daemon's threads are alive.
  void beat(const Counters& counters);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace dord
