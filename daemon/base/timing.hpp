// Every delay between a change of health and its status, its alert and the page, in the order of that path.
// Users set some more in the configuration. Those of a protocol, of retries and of writes to disk are beside
// their code.
#pragma once

#include "base/time.hpp"

namespace dord::timing {

using namespace std::chrono_literals;

// HealthFeed

/// A lone change goes to the solver at once. Those of a burst wait for a pause, but no longer than the limit.
inline constexpr Duration burst_pause = 2ms;
inline constexpr Duration max_burst = 20ms;

// Scheduler and SolveJob, on the solver thread

/// Newer health waits this long for a solve that has just begun, so a flood still gets exact answers.
inline constexpr Duration min_slice = 20ms;
/// The whole model's time for its first answer while watches wait. The watches then share as much again.
inline constexpr Duration first_slice = 10ms;
/// How long the whole model's answer is held back for the first answers of the watches.
inline constexpr Duration first_answers_timeout = 200ms;
/// Bounds are first posted after this time, so a quick solve posts only its exact answer.
inline constexpr Duration first_bounds_after = 30ms;
inline constexpr Duration bounds_interval = 100ms;
/// Advice starts once health has not changed for this long.
inline constexpr Duration quiet_before_advice = 50ms;
/// How long a what-if may be put off by a search, or by health that keeps changing.
inline constexpr Duration max_question_delay = 250ms;
/// Counted from a question's arrival, so that a queue of hard ones drains in about this time.
inline constexpr Duration question_time_limit = 2s;
inline constexpr Duration retry_after_failure = 30s;
/// The cache is saved while running only if it holds this much new work, and at most once in the interval.
inline constexpr Duration work_worth_saving = 1s;
inline constexpr Duration cache_save_interval = 15min;

// Monitor

/// After a restart or a reload, how long the broker may take before that is alerted as an outage.
inline constexpr Duration grace = 30s;
/// After a crash in a storm, a consumer's last alert may be an outdated all-clear. So `unknown` is alerted
/// this soon, however long health takes to settle.
inline constexpr Duration grace_in_doubt = 1s;
/// While health keeps changing, an outcome for older health is published this often, marked stale.
inline constexpr Duration stale_interval = 50ms;
/// With no outcome for a change, the status is marked stale after the first, and unknown after the second.
inline constexpr Duration stale_after = 250ms;
inline constexpr Duration solver_timeout = 5s;
/// A shorter time limit shortens that timeout, down to this. It is also the longest that the start waits for
/// the model to be factored.
inline constexpr Duration min_solver_timeout = 1s;
/// For updates that change no answer, such as names heard, reasons, and counts while the level is unknown.
inline constexpr Duration minor_update_interval = 1s;

// MapTracker

/// With no map for this long, losses are alerted without one, and `accept_design` no longer counts on it.
inline constexpr Duration map_timeout = 1s;

// Alarm and StateStore

/// How long an alert waits for a running search whose bounds lie on both sides of a threshold.
inline constexpr Duration undecided_timeout = 1s;
/// The longest that an alert waits to be written to the state directory.
inline constexpr Duration max_alert_hold = 250ms;

// StatusExporter and the HTTP server

/// The shortest and the longest time between two snapshots. The longest is also that between watchdog checks.
inline constexpr Duration min_snapshot_interval = 50ms;
inline constexpr Duration max_snapshot_interval = 4s;
/// After this long without a snapshot, the HTTP server reports the daemon as stuck.
inline constexpr Duration stuck_after = 10s;

static_assert(stuck_after > 2 * max_snapshot_interval, "an idle daemon must not look stuck");
static_assert(min_solver_timeout > first_answers_timeout + min_slice, "a working solver must not look stuck");

}  // namespace dord::timing
