#include "model/doubts.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "model/methods.hpp"

namespace dord {

std::optional<std::string> rank_warning(const Plant& plant, cogirth::Solver& solver) {
  const std::vector<int> undetermined = solver.undetermined();
  if (undetermined.empty()) return {};
  return printable(located(
      {plant.file}, fmt::format("the model lacks rank: even with every sensor up, {} cannot be determined, "
                                "and the DoR covers only what can; add a sensor or a balance",
                                plant.variables.listed(undetermined))));
}

std::vector<std::string> watch_warnings(const Plant& plant, cogirth::Solver& solver, std::string_view name,
                                        cogirth::Watch watch, cogirth::Method method, const Place& place) {
  const std::string subject = name.empty() ? "the watch" : "the watch " + quote(name);
  std::vector<int> never;
  std::vector<int> fixed;
  for (const int variable : watch) {
    const cogirth::Determined by = solver.determined(variable);
    if (by == cogirth::Determined::never) never.push_back(variable);
    if (by == cogirth::Determined::by_balances) fixed.push_back(variable);
  }
  if (!never.empty()) {
    throw InputError(place,
                     fmt::format("{} holds {}, which cannot be determined even with every sensor up", subject,
                                 plant.variables.listed(never)),
                     "add a sensor to the model, or watch something else");
  }
  std::vector<std::string> warnings;
  if (!fixed.empty()) {
    const std::string cause =
        fmt::format("{} holds {}, which the balances alone fix, so no failure can lose it", subject,
                    plant.variables.listed(fixed));
    if (fixed.size() == watch.size()) throw InputError(place, cause, "watch something that needs a sensor");
    warnings.push_back(printable(located(place, cause + "; leave it out of the watch")));
  }
  if (method != cogirth::Method::automatic) {
    warnings.push_back(printable(
        located(place, fmt::format("{} is solved by the method auto; {} applies only to the whole model",
                                   subject, name_of(method)))));
  }
  return warnings;
}

RoundingCheck::RoundingCheck(const Plant& plant, const cogirth::Options& options) : plant_(&plant) {
  if (!plant.rounding_tolerance) return;
  coarse_.emplace(plant.model.with_tolerance(*plant.rounding_tolerance),
                  cogirth::Options{.cache_bytes = options.cache_bytes, .memory_bytes = options.memory_bytes});
}

void RoundingCheck::set_down(int sensor, bool down) {
  if (coarse_) coarse_->set_down(sensor, down);
}

std::optional<std::string> RoundingCheck::warning(const cogirth::Answer& answer,
                                                  const cogirth::Limits& limits, cogirth::Watch watch) {
  if (!coarse_ || !answer.observable()) return {};
  const double tolerance = plant_->rounding_tolerance.value_or(0);
  const auto sentence = [&](std::string_view finding) {
    return printable(located(
        {plant_->file},
        fmt::format(
            "the numbers look rounded, and rounding may hide a dependence: at a tolerance of {0} {1}; use "
            "--tolerance {0} ([model] tolerance = {0}), or write the numbers in full or as fractions",
            tolerance, finding)));
  };
  for (const int variable : watch) {
    if (coarse_->determined(variable) != cogirth::Determined::never) continue;
    return sentence(quote(plant_->variables[variable]) + " cannot be determined");
  }
  // Once the coarse DoR is proved to be no lower, there is nothing more to learn.
  std::stop_source enough;
  const std::stop_callback forward(limits.stop, [&enough] { enough.request_stop(); });
  const auto progress = [&](const cogirth::Answer& bounds) {
    if (bounds.dor >= answer.dor) enough.request_stop();
  };
  cogirth::Answer coarse;
  try {
    coarse = coarse_->solve(watch, {limits.deadline, enough.get_token(), progress, limits.pulse});
  } catch (const cogirth::Error& error) {
    return sentence(error.what());
  }
  if (watch.empty() && coarse.full_rank < answer.full_rank) {
    return sentence(fmt::format("the rank is {}, not {}", coarse.full_rank, answer.full_rank));
  }
  // Only the proved figure can be too high. A witness lighter than `answer`'s may just be a better find.
  if (coarse.dor_max >= answer.dor) return {};
  return sentence(fmt::format("the DoR is {}{}, not {}{}", coarse.exact() ? "" : "at most ", coarse.dor_max,
                              answer.dor, answer.exact() ? "" : " or more"));
}

}  // namespace dord
