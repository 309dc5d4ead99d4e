#include "solving/solver_thread.hpp"

#include <pthread.h>

#include <algorithm>
#include <deque>
#include <exception>
#include <iterator>
#include <utility>

#include "base/log.hpp"
#include "solving/assessment.hpp"
#include "solving/live_model.hpp"

namespace dord {
namespace {

using namespace std::chrono_literals;

/// Newer health waits this long for a solve that has just begun, so a flood still gets exact answers.
constexpr Duration least_turn = 20ms;
/// An exact answer that comes within this time is the first that is posted.
constexpr Duration first_bounds_after = 30ms;
constexpr Duration between_bounds = 100ms;
/// Advice starts once health has been still for this long.
constexpr Duration quiet_before_advice = 50ms;
/// How long a what-if may be put off by a search, or by health that keeps changing.
constexpr Duration question_patience = 250ms;
/// Counted from a question's arrival, so that a queue of hard ones drains in about this time.
constexpr Duration question_time_limit = 2s;
constexpr Duration retry_after_failure = 30s;
/// The cache is saved while running only if it holds this much new work, and no more often than this.
constexpr Duration work_worth_saving = 1s;
constexpr Duration between_saves = 15min;

class Worker {
 public:
  explicit Worker(Mailbox& mailbox) : mailbox_(mailbox) {}

  void run() {
    while (!mailbox_.stopping()) {
      Orders orders = mailbox_.take_orders(next_work());
      mailbox_.pulse(Clock::now());
      std::ranges::move(orders.questions, std::back_inserter(questions_));
      if (orders.problem || (model_ && orders.version != version_)) {
        take_up(std::move(orders));
        search();
        if (overdue_question()) answer_questions();
      } else if (model_) {
        work();
      }
    }
    if (model_ && unsaved_work_ > Duration::zero()) save_cache();
  }

 private:
  Time next_work() const {
    if (!model_) return Time::max();
    if (!questions_.empty() || present_->searching()) return Time::min();
    if (!present_->advised()) return began_ + quiet_before_advice;
    return std::min(save_due(), retry_due());
  }

  Time save_due() const { return unsaved_work_ >= work_worth_saving ? next_save_ : Time::max(); }
  Time retry_due() const { return present_->failed() ? began_ + retry_after_failure : Time::max(); }

  bool overdue_question() const {
    return !questions_.empty() && Clock::now() >= questions_.front().asked + question_patience;
  }

  void work() {
    const Time now = Clock::now();
    if (now >= save_due()) {
      save_cache();
    } else if (!questions_.empty() && (!present_->searching() || now >= search_owed_until_)) {
      answer_questions();
    } else if (present_->searching()) {
      search();
    } else if (!present_->advised()) {
      if (now >= began_ + quiet_before_advice) advise();
    } else if (now >= retry_due()) {
      begin({});
    }
  }

  void take_up(Orders orders) {
    if (orders.solver) {
      present_.reset();
      model_ = std::make_unique<LiveModel>(orders.problem, std::move(*orders.solver));
      load_cache(orders.stored_cache);
      unsaved_work_ = {};
    } else if (orders.problem) {
      model_->set_problem(orders.problem);
    }
    std::vector<HealthChange> changes;
    changes.reserve(orders.health.size());
    for (const auto& [sensor, down] : orders.health) changes.push_back({sensor, down});
    version_ = orders.version;
    begin(model_->apply(changes));
  }

  void begin(std::span<const HealthChange> changes) {
    began_ = Clock::now();
    auto next = std::make_unique<Assessment>(model_->problem(), began_ + model_->problem()->time_limit);
    if (present_) next->inherit(*present_, changes);
    present_ = std::move(next);
    next_post_ = began_ + first_bounds_after;
    search_owed_until_ = began_ + question_patience;
    ++unposted_solves_;
  }

  /// Gives a sign of life and posts what is due. Returns whether the thread must stop.
  bool pulse(Time now) {
    mailbox_.pulse(now);
    if (now >= next_post_) post_news(now);
    return mailbox_.stopping();
  }

  void search() {
    const Time started = Clock::now();
    present_->search(*model_, [this](Time now) {
      return pulse(now) || (mailbox_.newer_health() && now >= began_ + least_turn) ||
             (now >= search_owed_until_ && (mailbox_.questions_wait() || !questions_.empty()));
    });
    const Time now = Clock::now();
    unposted_ms_ += to_milliseconds(now - started);
    unsaved_work_ += now - started;
    cache_bytes_ = model_->solver().cache_bytes();
    post_news(now);
  }

  void advise() {
    next_post_ = Clock::now() + between_bounds;
    present_->advise(*model_, [this](Time now) {
      return pulse(now) || mailbox_.newer_health() || mailbox_.questions_wait();
    });
    if (!mailbox_.newer_health()) post_news(Clock::now());
  }

  void post_news(Time now) {
    if (!present_->has_news(now)) return;
    Outcome outcome{model_->problem(), version_, model_->failed(), present_->take_news()};
    mailbox_.post([&](Results& results) {
      results.outcome = std::move(outcome);
      results.solves += std::exchange(unposted_solves_, 0);
      results.cache_bytes = cache_bytes_;
      results.solve_ms += std::exchange(unposted_ms_, 0);
    });
    next_post_ = now + between_bounds;
  }

  void answer_questions() {
    const Time started = Clock::now();
    while (!questions_.empty() && answer(questions_.front())) {
      questions_.pop_front();
      if (mailbox_.newer_health() && Clock::now() >= started + least_turn) break;
    }
    // The search for real health gets at least as long as the questions took.
    const Time now = Clock::now();
    search_owed_until_ = now + std::max(question_patience, now - started);
  }

  /// Returns false if newer health came first and the question can wait for it.
  bool answer(const WhatIf& question) {
    Reply reply{question.id};
    if (question.plant == model_->problem()->plant) {
      const bool overdue = overdue_question();
      if (mailbox_.newer_health() && !overdue) return false;
      const Time not_before = overdue ? Clock::now() + least_turn : Time::min();
      reply.outcome = suppose(question, [&](Time now) {
        mailbox_.pulse(now);
        return mailbox_.stopping() || (mailbox_.newer_health() && now >= not_before);
      });
      if (!overdue && std::ranges::any_of(reply.outcome->findings, &Finding::searching)) return false;
    }
    mailbox_.post([&](Results& results) { results.replies.push_back(std::move(reply)); });
    return true;
  }

  Outcome suppose(const WhatIf& question, const GiveWay& give_way) {
    const std::shared_ptr<const Problem>& problem = model_->problem();
    const Time deadline = std::min(Clock::now() + problem->time_limit, question.asked + question_time_limit);
    const std::vector<HealthChange> applied = model_->apply(question.changes);
    Assessment supposed(problem, std::max(deadline, Clock::now() + least_turn));
    supposed.inherit(*present_, applied);
    supposed.search(*model_, give_way);
    Outcome outcome{problem, version_, model_->failed(), supposed.take_news()};
    model_->undo(applied);
    return outcome;
  }

  void load_cache(const std::string& bytes) {
    if (!bytes.empty() && !model_->solver().load_cache(bytes)) {
      log_warning("the stored cut cache does not fit this model, so solving starts without it");
    }
  }

  void save_cache() {
    unsaved_work_ = {};
    next_save_ = Clock::now() + between_saves;
    try {
      SavedCache cache{model_->problem()->plant->model.fingerprint(), model_->solver().save_cache()};
      mailbox_.post([&](Results& results) { results.cache = std::move(cache); });
    } catch (const std::exception& error) {
      log_warning(std::string("the cut cache could not be saved: ") + error.what());
    }
  }

  Mailbox& mailbox_;
  std::unique_ptr<LiveModel> model_;
  std::unique_ptr<Assessment> present_;
  std::uint64_t version_ = 0;
  std::deque<WhatIf> questions_;
  Time began_;
  Time next_post_;
  /// Until then, questions wait for a search that is still running.
  Time search_owed_until_;
  std::uint64_t unposted_solves_ = 0;
  double unposted_ms_ = 0;
  std::size_t cache_bytes_ = 0;
  Duration unsaved_work_{};
  Time next_save_ = Time::min();
};

}  // namespace

SolverThread::SolverThread(std::function<void()> wake)
    : mailbox_(std::move(wake)), thread_([this] { Worker(mailbox_).run(); }) {
  pthread_setname_np(thread_.native_handle(), "solver");
}

void SolverThread::stop() {
  mailbox_.stop();
  if (thread_.joinable()) thread_.join();
}

}  // namespace dord
