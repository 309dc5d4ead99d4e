#include "cogirth/solver.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>

#include "analysis/engine.hpp"
#include "analysis/queries.hpp"
#include "analysis/reference_solver.hpp"
#include "analysis/stored_cache.hpp"
#include "analysis/witness_checker.hpp"
#include "devices/queries.hpp"

namespace cogirth {

using detail::Context;
using detail::Engine;

namespace {

Error rank_unknown(const detail::Interrupted& end) {
  return {Error::Kind::rank_unknown,
          "it is not known whether anything is lost, since " +
              (end.warning.empty() ? "the rank was not found within the limits" : end.warning)};
}

}  // namespace

class Solver::State {
 public:
  State(Model given, Options chosen) : model(std::move(given)), options(chosen), down(model.sensors()) {
    if (const detail::Devices* all = detail::Access::devices(model)) health.emplace(*all);
  }

  /// Calls `ask` with the engine, which is made first if need be, and then trims the cache. Throws
  /// Interrupted only under strict limits.
  template <class Ask>
  auto with_engine(const Limits& limits, Ask ask) {
    for (int prime = 0, attempts = 0; attempts < 2; ++attempts) {
      Context context(limits, options.memory_bytes);
      try {
        if (!engine) {
          const Context::Uninterruptible uninterruptible(context);
          context.check();
          engine.emplace(detail::Access::data(model), options, down, prime, context);
          if (health) devices.emplace(*engine, *detail::Access::devices(model), *health);
        }
        auto result = ask(*engine, context);
        trim();
        return result;
      } catch (const detail::UnluckyPrime&) {
        prime = 1 - engine->factored().prime;
        drop_engine();
      } catch (const detail::Interrupted& interrupted) {
        // There were no bounds yet to answer with.
        if (limits.strict) throw;
        throw Error(Error::Kind::memory_limit, interrupted.warning);
      } catch (const Error& error) {
        if (error.kind() == Error::Kind::internal) drop_engine();
        throw;
      }
    }
    throw Error("the model's numbers are multiples of the solver's primes");
  }

  void drop_engine() {
    drop_method();
    devices.reset();
    engine.reset();
  }

  void drop_method() {
    reference_solver.reset();
    device_reference_solver.reset();
  }

  std::size_t method_bytes() const {
    return (reference_solver ? reference_solver->cache_bytes() : 0) +
           (device_reference_solver ? device_reference_solver->cache_bytes() : 0);
  }
  std::size_t device_bytes() const { return devices ? devices->cache_bytes() : 0; }

  void trim() {
    if (method_bytes() > options.cache_bytes) drop_method();
    const std::size_t spare = options.cache_bytes - method_bytes();
    if (devices) devices->trim(spare);
    if (engine) engine->trim(spare - device_bytes());
  }

  void check(int component) const {
    if (component >= 0 && component < model.components()) return;
    throw Error(std::string("the model has no sensor ") + (health ? "or device " : "") +
                std::to_string(component));
  }

  bool is_all_up() const { return std::ranges::find(down, true) == down.end(); }

  Answer solve(Watch watch, const Limits& limits) {
    if (health) return solve_with_devices(watch, limits);
    return with_engine(limits, [&](Engine& rows, Context& context) {
      detail::ScopeCache& scope = rows.scope(watch, context);
      if (!watch.empty() || options.method == Method::automatic)
        return detail::solve_scope(rows, scope, context);
      if (!reference_solver) reference_solver.emplace(model, options);
      return reference_solver->solve(rows, scope, context);
    });
  }

  /// With all up nothing can be lost, which takes no rank test.
  Answer answer_without_rank(const detail::Interrupted& end) const {
    Answer answer{.dor = 0,
                  .weakest = detail::lightest_plain_set(detail::Access::data(model)),
                  .rank = -1,
                  .full_rank = -1};
    if (const detail::Devices* all = detail::Access::devices(model))
      answer.weakest = narrowed(cover_of(answer.weakest, {}, *all), answer.weakest, *all);
    answer.dor_max = static_cast<int>(answer.weakest.size()) - 1;
    answer.termination = answer.exact() ? Termination::proved : end.reason;
    if (!end.warning.empty()) answer.warnings.push_back(end.warning);
    return answer;
  }

  Answer solve_with_devices(Watch watch, const Limits& limits) {
    const bool is_published = watch.empty() && options.method != Method::automatic;
    return with_engine(detail::without_progress(limits), [&](Engine& rows, Context& context) {
      if (is_published) {
        if (!device_reference_solver) device_reference_solver.emplace(model, options);
        return device_reference_solver->solve(*devices, limits.progress, context);
      }
      detail::ScopeCache& question = rows.scope(watch, context);
      return solve_scope(*devices, question, devices->scope(watch, context.tuning), limits.progress, context);
    });
  }

  Model model;
  Options options;
  /// The sensors that are not live.
  std::vector<bool> down;
  std::optional<Engine> engine;
  std::optional<detail::ReferenceSolver> reference_solver;
  /// These three are only for a model with devices.
  std::optional<detail::ComponentHealth> health;
  std::optional<detail::DeviceEngine> devices;
  std::optional<detail::DeviceReferenceSolver> device_reference_solver;
};

Solver::Solver(Model model, Options options) : state_(std::make_unique<State>(std::move(model), options)) {}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

void Solver::set_down(int component, bool down) {
  State& state = *state_;
  state.check(component);
  if (state.devices) {
    state.devices->set_down(component, down);
  } else if (state.health) {
    state.health->set_down(component, down, [&](int sensor) { state.down[sensor] = down; });
  } else if (state.engine) {
    state.engine->set_down(detail::SensorId(component), down);
  } else {
    state.down[component] = down;
  }
}

bool Solver::is_down(int component) const {
  state_->check(component);
  return state_->health ? state_->health->is_down(component) : state_->down[component];
}

void Solver::set_options(const Options& options) {
  if (options == state_->options) return;
  state_->options = options;
  state_->drop_method();
  state_->trim();
}

Answer Solver::solve(const Limits& limits) {
  return solve({}, limits);
}

bool Solver::factor(const Limits& limits) {
  try {
    return state_->with_engine(limits, [](Engine& /*engine*/, Context& /*context*/) { return true; });
  } catch (const detail::Interrupted&) {
    return false;
  }
}

Answer Solver::solve(Watch watch, const Limits& limits) {
  try {
    return state_->solve(watch, limits);
  } catch (const detail::Interrupted& end) {
    if (watch.empty() && state_->is_all_up()) return state_->answer_without_rank(end);
    throw rank_unknown(end);
  }
}

Advice Solver::advise(Watch watch, const Limits& limits, std::optional<int> goal) {
  try {
    return state_->with_engine(detail::without_progress(limits), [&](Engine& engine, Context& context) {
      if (state_->devices) return detail::advise(*state_->devices, watch, goal, context);
      return detail::advise(engine, engine.scope(watch, context), goal, context);
    });
  } catch (const detail::Interrupted&) {
    return {};
  }
}

RedundancyMap Solver::map(int max_dor, const Limits& limits) {
  if (max_dor < -1) throw Error("a map cannot end below a DoR of -1");
  try {
    return state_->with_engine(detail::without_progress(limits), [&](Engine& engine, Context& context) {
      return state_->devices ? make_map(*state_->devices, max_dor, context)
                             : make_map(engine, max_dor, context);
    });
  } catch (const detail::Interrupted&) {
    return {.listed_to = state_->is_all_up() ? -1 : -2};
  }
}

std::vector<int> Solver::lost_without(int component) {
  state_->check(component);
  return state_->with_engine({}, [&](Engine& engine, Context& context) {
    if (component >= engine.model().sensors)
      return detail::lost_without(*state_->devices, component, context);
    return detail::lost_without(engine, detail::SensorId(component), context);
  });
}

Girth Solver::girth(const Limits& limits) {
  return detail::find_girth(state_->model, state_->down, state_->options, limits);
}

std::vector<int> Solver::undetermined() {
  return state_->with_engine({}, [](Engine& engine, Context& /*context*/) {
    std::vector<int> variables = detail::first_indices(engine.model().variables);
    std::erase_if(variables,
                  [&](int variable) { return engine.factored().determined[detail::VariableId(variable)]; });
    return variables;
  });
}

Determined Solver::determined(int variable) {
  return determined_within(variable, {});
}

Determined Solver::determined_within(int variable, const Limits& limits) {
  try {
    return state_->with_engine(limits, [&](Engine& engine, Context& context) {
      return engine.determined(detail::VariableId(variable), context);
    });
  } catch (const detail::Interrupted& end) {
    throw rank_unknown(end);
  }
}

void Solver::forget() {
  state_->drop_method();
  if (state_->engine) state_->engine->replace_scopes({});
  if (state_->devices) state_->devices->forget();
}

std::size_t Solver::cache_bytes() const {
  return (state_->engine ? state_->engine->cache_bytes() : 0) + state_->device_bytes() +
         state_->method_bytes();
}

std::string Solver::save_cache() const {
  detail::ByteWriter devices;
  if (state_->devices) state_->devices->save(devices);
  return detail::save_cache(state_->engine ? &*state_->engine : nullptr, state_->model.fingerprint(),
                            devices.bytes);
}

bool Solver::load_cache(std::string_view bytes) {
  return detail::cache_fits(bytes, state_->model.fingerprint()) &&
         state_->with_engine({}, [&](Engine& engine, Context& context) {
           return detail::load_cache(engine, bytes, context, [&](detail::ByteReader& in) {
             if (state_->devices) state_->devices->load(in, context);
           });
         });
}

std::string_view to_string(Method method) {
  constexpr std::array names{"auto",     "branch-and-cut", "block-branch-and-cut", "mip", "decompose",
                             "circuits", "exhaustive",     "mip-heuristic",        "l1"};
  return names.at(static_cast<std::size_t>(method));
}

std::string_view to_string(Termination termination) {
  constexpr std::array names{"proved",    "deadline",     "stop_requested", "memory_limit",
                             "undecided", "method_limit", "searching"};
  return names.at(static_cast<std::size_t>(termination));
}

}  // namespace cogirth
