#include "campaign/simulation/world.hpp"

#include <algorithm>

#include "service/daemon.hpp"

namespace campaign {
namespace {

/// The simulation opens no socket, and no broker has this port.
constexpr int unused_port = 1;

}  // namespace

World::World(Agenda& agenda) : agenda_(agenda) {
  // A what-if sends the health of its own moment to the solver, even from the middle of a burst.
  broker_.on_question = [this] { note(); };
  edit(Site(agenda_.random));
  adopt(files_);
}

void World::run() {
  while (!ended_) {
    run_daemon();
    for (const Time restart = agenda_.now() + downtime_; agenda_.now() < restart;) advance(restart);
  }
}

void World::run_daemon() {
  agenda_.trace("the daemon starts");
  write_files();
  adopt(files_);
  // The stored health is set aside if it is for another model.
  if (plant_changed_at_ > agenda_.now() - downtime_ - Disk::max_delay) evidence_.restarted(Time::min());
  note();
  process_.emplace(agenda_, broker_, disk_,
                   Process::Hooks{[this](Time limit) { advance(limit); }, [this] { begin_reload(); },
                                  [this] { end_reload(); }});
  process_->starts_slowly = starts_slowly_ = agenda_.random.one_in(10);
  consumer_.disconnected(true, agenda_.now());
  try {
    dord::run_daemon(config_, *process_);
    crashes_ = false;
  } catch (const Crash&) {
    DORD_ASSERT(crashes_);
  }
  const bool crashed = std::exchange(crashes_, false);
  agenda_.trace("the daemon has {}", crashed ? "crashed" : "stopped");
  ++agenda_.counts[crashed ? Count::crashes : Count::restarts];
  process_.reset();
  const bool state_lost = disk_.release(crashed);
  if (crashed) consumer_.crashed(agenda_.now(), disk_.stored().in_storm);
  const Time stored_at = crashed ? std::max(agenda_.now() - Disk::max_delay, disk_.stored().began)
                                 : stopped_at_.value_or(Time::min());
  stopped_at_.reset();
  // The last packets of its connection come first.
  while (agenda_.next() <= agenda_.now()) advance(agenda_.now());
  evidence_.restarted(state_lost ? Time::min() : stored_at);
  if (!state_lost) return;
  agenda_.trace("the disk has left the stored state behind");
  consumer_.crashed(agenda_.now(), disk_.stored().in_storm);
  consumer_.state_lost();
}

void World::advance(Time limit) {
  note();
  const Time next = std::min({limit, agenda_.next(), evidence_.next_timeout()});
  consumer_.check_retained(next);
  agenda_.jump_to(next);
  evidence_.advance(next);
  note();
  agenda_.run_one_if_due();
  if (!crashes_) return;
  broker_.client_leaves();
  throw Crash{};
}

void World::note() {
  const Time now = agenda_.now();
  consumer_.note({now, site_, evidence_.may_be_up(), now < solver_slow_until_, now < map_slow_until_});
  consumer_.set_reachable(process_ && !stopped_at_ && broker_.reachable(), now);
}

void World::edit(const Site& site) {
  files_ = std::make_shared<const Site>(site);
}

void World::write_files() {
  config_ = files_->write(folder_.path(), unused_port, health_entries(*files_));
}

void World::adopt(std::shared_ptr<const Site> site) {
  if (site_ && site->plant != site_->plant) {
    ++agenda_.counts[Count::new_models];
    plant_changed_at_ = agenda_.now();
  }
  site_ = std::move(site);
  evidence_.configure(site_);
  agenda_.trace(
      "in force: warning {}, critical {}, accept_design {}, delays {} s and {} s, diagnosis {}\n{}{}",
      site_->model().warning, site_->model().critical, site_->accept_design, site_->raise_after.count(),
      site_->clear_after.count(), site_->has_diagnosis, site_->plant->matrix_csv(),
      site_->plant->devices_csv());
}

void World::reload(bool spoil) {
  spoils_next_reload_ = spoil;
  if (process_) process_->signals.reload = true;
}

void World::begin_reload() {
  loading_ = site_;
  if (std::exchange(starts_slowly_, false)) return;
  write_files();
  loading_ = files_;
  if (!std::exchange(spoils_next_reload_, false)) return;
  loading_.reset();
  const auto [file, text] = agenda_.random.pick<std::pair<const char*, const char*>>(
      {{"dord.toml", "[model"},
       {"model.csv", "sensor,x\nS0,1\n"},
       {"devices.csv", "device,sensor\ncard-1,S99\n"}});
  folder_.write(file, text);
}

void World::end_reload() {
  ++agenda_.counts[loading_ ? Count::reloads : Count::refused_reloads];
  if (!loading_) return;
  note();
  if (loading_->keepalive != site_->keepalive) broker_.client_leaves();
  adopt(loading_);
  note();
  consumer_.reloaded(agenda_.now());
  if (!broker_.has_client()) consumer_.disconnected(true, agenda_.now());
}

void World::stop(Duration downtime) {
  if (!process_ || stopped_at_) return;
  agenda_.trace("the daemon is told to stop");
  process_->signals.stop = true;
  stopped_at_ = agenda_.now();
  downtime_ = downtime;
}

void World::end() {
  ended_ = true;
  stop(0s);
}

void World::crash(Duration downtime) {
  if (!process_) return;
  crashes_ = true;
  downtime_ = downtime;
}

void World::slow_down_solver(Duration length) {
  if (!process_ || agenda_.now() < solver_slow_until_) return;
  agenda_.trace("the solver is slow for {} ms", length / 1ms);
  ++agenda_.counts[Count::slow_work];
  process_->solver_busy_until = agenda_.now() + length;
  solver_slow_until_ = process_->solver_busy_until + 2s;
}

void World::slow_down_map(Duration length) {
  if (!process_ || agenda_.now() < map_slow_until_) return;
  agenda_.trace("the map is slow for {} ms", length / 1ms);
  ++agenda_.counts[Count::slow_work];
  process_->map_busy_until = agenda_.now() + length;
  map_slow_until_ = process_->map_busy_until + 2s;
}

void World::compare() {
  agenda_.trace("all is quiet");
  ++agenda_.counts[Count::exact_checks];
  const std::string mismatch = consumer_.mismatch(field_.truth(*site_));
  if (!mismatch.empty()) throw Fault("all is quiet, but {}", mismatch);
  consumer_.settle(agenda_.now());
}

}  // namespace campaign
