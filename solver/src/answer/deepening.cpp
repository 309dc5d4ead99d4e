#include "answer/deepening.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "search/disjoint_bases.hpp"
#include "search/random_bases.hpp"

namespace cogirth::detail {
namespace {

/// A search gets help after some tens of milliseconds, and later in a large model.
constexpr std::int64_t steps_before_help = 20'000'000;
constexpr std::int64_t steps_per_element = 2000;
constexpr double largest_walk = 2e6;
constexpr int most_false_leads = 32;

/// Unwinds a search whose level has been settled by other means.
struct Overtaken {};

class Deepening {
 public:
  Deepening(Engine& engine, Scope& scope, Effort& effort)
      : engine_(engine), scope_(scope), weights_(engine.weights()), effort_(effort) {}
  Deepening(const Deepening&) = delete;
  Deepening& operator=(const Deepening&) = delete;
  ~Deepening() { effort_.meanwhile = nullptr; }

  Answer run() {
    if (scope_.witnesses.all().empty()) scope_.witnesses.add(engine_.first_witness(scope_, effort_));
    witness_ = scope_.witnesses.lightest(weights_);
    lower_ceiling(weights_.sum(*witness_));
    effort_.work.cached_cuts = scope_.ledger.cuts;
    const int remembered = scope_.proofs.floor(weights_);
    lower_ = std::max(1, remembered);
    if (lower_ < goal_.ceiling) {
      Prover& prover = engine_.prover(scope_);
      effort_.work.new_cuts += scope_.ledger.cuts - effort_.work.cached_cuts;
      lower_ = std::max(lower_, prover.floor());
      if (lower_ < goal_.ceiling) search(prover);
    }
    lower_ = std::min(lower_, goal_.ceiling);
    if (lower_ > remembered) scope_.proofs.add(lower_, {}, weights_);
    Answer answer = engine_.answer(lower_, *witness_, effort_);
    if (!answer.exact() && lower_ == goal_.ceiling) {
      warning_ =
          "some sensors are so nearly dependent that the tolerance cannot tell; the lower figure "
          "takes them for dependent, and a larger or a smaller tolerance would settle it";
    }
    if (!warning_.empty()) answer.warnings.push_back(warning_);
    return answer;
  }

 private:
  void search(Prover& prover) {
    goal_.found = [this](std::span<const int> elements, int weight) {
      if (weight >= goal_.ceiling) return;
      // Even a set that the check rejects must cap the bound, or the DoR could be too high.
      adopt(elements);
      lower_ceiling(weight);
      if (goal_.ceiling <= lower_) throw Overtaken{};
    };
    help_from_ = effort_.spent() + steps_before_help + steps_per_element * engine_.factored().first_variable;
    effort_.meanwhile = [this] { help(); };
    try {
      while (lower_ < goal_.ceiling) {
        report();
        goal_.need = lower_ + 1;
        try {
          effort_.check();
          prover.raise(goal_, effort_);
          lower_ = std::max(goal_.limit(), prover.floor());
        } catch (const Overtaken&) {
          helping_ = false;
        }
      }
    } catch (const Interrupted& interrupted) {
      warning_ = interrupted.reason;
    }
  }

  void report() const {
    if (effort_.limits().progress) effort_.limits().progress(engine_.answer(lower_, *witness_, effort_));
  }

  void lower_ceiling(int weight) {
    if (weight == 0) throw Borderline{};
    goal_.ceiling = std::min(goal_.ceiling, weight);
  }

  /// Checks a set, and makes it the witness if it is lighter.
  bool adopt(std::span<const int> elements) {
    std::optional<Witness> witness = engine_.rank_test().witness_within(elements, scope_.targets, effort_);
    if (!witness || weights_.sum(*witness) >= weights_.sum(*witness_)) return false;
    scope_.witnesses.add(std::move(*witness));
    witness_ = &scope_.witnesses.all().back();
    lower_ceiling(weights_.sum(*witness_));
    if (lower_ < goal_.ceiling) report();
    return true;
  }

  /// Runs in the pauses of a long search.
  void help() {
    if (helping_ || effort_.spent() < help_from_) return;
    helping_ = true;
    if (!std::exchange(packed_bases_, true) && scope_.targets.empty()) pack_bases();
    walk();
    helping_ = false;
  }

  void pack_bases() {
    std::int64_t live = 0;
    for (int element = 0; element < engine_.factored().first_balance(); ++element) live += weights_[element];
    if (live / engine_.factored().rank <= lower_) return;
    const int bound = disjoint_bases(engine_.rank_test().tableau(), weights_.now(), goal_.ceiling, effort_);
    if (bound <= lower_) return;
    lower_ = bound;
    throw Overtaken{};
  }

  /// Takes a quarter of the effort.
  void walk() {
    if (false_leads_ > most_false_leads || RandomBases::cells(engine_.factored()) > largest_walk) return;
    if (!bases_)
      bases_.emplace(engine_.model(), engine_.factored(), weights_, scope_.variables, engine_.next_seed());
    while (4 * walked_ < effort_.spent() - help_from_ && false_leads_ <= most_false_leads) {
      const std::int64_t before = effort_.spent();
      const std::vector<int> lead = bases_->step(goal_.ceiling, effort_);
      walked_ += effort_.spent() - before;
      if (!lead.empty() && !adopt(lead)) {
        ++false_leads_;
        bases_->restart();
      }
      if (goal_.ceiling <= lower_) throw Overtaken{};
    }
  }

  Engine& engine_;
  Scope& scope_;
  const Weights& weights_;
  Effort& effort_;

  int lower_ = 1;
  const Witness* witness_ = nullptr;
  Goal goal_{.ceiling = unfailing};
  std::string warning_;

  std::int64_t help_from_ = 0;
  bool helping_ = false;
  bool packed_bases_ = false;
  std::optional<RandomBases> bases_;
  std::int64_t walked_ = 0;
  int false_leads_ = 0;
};

}  // namespace

Answer deepen(Engine& engine, Scope& scope, Effort& effort) {
  return Deepening(engine, scope, effort).run();
}

}  // namespace cogirth::detail
