#include "analysis/analysis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "base/log.hpp"
#include "base/sets.hpp"
#include "base/text.hpp"

namespace dord {

void Analysis::reconfigure(const Problem& problem) {
  plant_ = problem.plant;
  solver_.set_options(problem.options);
}

std::vector<HealthChange> Analysis::apply(std::span<const HealthChange> changes) {
  std::vector<HealthChange> applied;
  for (const HealthChange& change : changes) {
    if (solver_.is_down(change.sensor) == change.down) continue;
    set_down(change.sensor, change.down);
    applied.push_back(change);
  }
  return applied;
}

void Analysis::undo(std::span<const HealthChange> applied) {
  for (const HealthChange& change : applied) set_down(change.sensor, !change.down);
}

std::vector<int> Analysis::failed(std::size_t max_count) const {
  const auto first_device = down_.lower_bound(plant_->sensors.size());
  std::vector<int> sensors;
  for (auto next = down_.begin(); next != first_device && sensors.size() < max_count; ++next)
    sensors.push_back(*next);
  if (first_device == down_.end()) return sensors;
  for (auto device = first_device; device != down_.end(); ++device)
    std::ranges::copy(first_of(plant_->model.sensors_of(*device), max_count), std::back_inserter(sensors));
  sort_unique(sensors);
  sensors.resize(std::min(sensors.size(), max_count));
  return sensors;
}

std::vector<int> Analysis::failed_devices() const {
  std::vector<int> devices;
  const cogirth::Model& model = plant_->model;
  if (down_.lower_bound(model.sensors()) == down_.end()) return devices;
  for (int device = model.sensors(); device < model.components(); ++device) {
    if (counts_as_down(device)) devices.push_back(device);
  }
  return devices;
}

void Analysis::set_down(int component, bool down) {
  solver_.set_down(component, down);
  if (down) {
    down_.insert(component);
  } else {
    down_.erase(component);
  }
}

bool Analysis::counts_as_down(int component) const {
  const auto is_down = [this](int other) { return down_.contains(other); };
  return is_down(component) || std::ranges::any_of(plant_->model.devices_of(component), is_down);
}

void Analysis::verify(const cogirth::Answer& answer) const {
  DORD_ASSERT(-1 <= answer.dor && answer.dor <= answer.dor_max);
  DORD_ASSERT(std::ssize(answer.weakest) == answer.dor_max + 1);
  for (const int component : answer.weakest) {
    DORD_ASSERT(0 <= component && component < plant_->model.components() && !counts_as_down(component));
  }
}

const std::vector<int>& Analysis::undetermined() {
  if (!undetermined_) undetermined_ = solver_.undetermined();
  return *undetermined_;
}

std::vector<std::string> Analysis::model_warnings() {
  std::vector<std::string> warnings = plant_->warnings;
  if (undetermined().empty()) return warnings;
  warnings.push_back(printable(located(
      {plant_->file}, fmt::format("the model lacks rank: even with every sensor up, {} cannot be determined, "
                                  "and the DoR covers only what can; add a sensor or a balance",
                                  plant_->variables.listed(undetermined())))));
  return warnings;
}

std::vector<std::string> Analysis::watch_warnings(std::string_view name, cogirth::Watch watch,
                                                  cogirth::Method method, const SourceLocation& location,
                                                  const cogirth::Limits& limits) {
  const std::string subject = name.empty() ? "the watch" : "the watch " + quote(name);
  std::vector<int> never;
  std::vector<int> fixed;
  for (const int variable : watch) {
    const cogirth::Determined by = solver_.determined_within(variable, limits);
    if (by == cogirth::Determined::never) never.push_back(variable);
    if (by == cogirth::Determined::by_balances) fixed.push_back(variable);
  }
  if (!never.empty()) {
    throw InputError(location,
                     fmt::format("{} holds {}, which cannot be determined even with every sensor up", subject,
                                 plant_->variables.listed(never)),
                     "add a sensor to the model, or watch something else");
  }
  std::vector<std::string> warnings;
  if (!fixed.empty()) {
    const std::string cause =
        fmt::format("{} holds {}, which the balances alone fix, so no failure can lose it", subject,
                    plant_->variables.listed(fixed));
    if (fixed.size() == watch.size())
      throw InputError(location, cause, "watch something that needs a sensor");
    warnings.push_back(printable(located(location, cause + "; leave it out of the watch")));
  }
  if (method != cogirth::Method::automatic) {
    warnings.push_back(printable(
        located(location, fmt::format("{} is solved by the method auto; {} applies only to the whole model",
                                      subject, to_string(method)))));
  }
  return warnings;
}

void check_method(const Plant& plant, cogirth::Method method, const SourceLocation& location) {
  if (plant.devices.size() == 0 || method == cogirth::Method::automatic) return;
  // The solver refuses only once it is asked to solve, so it is asked about the smallest model with a device.
  const cogirth::Model model = cogirth::Model(1, {1, {{0, 0, 1}}}).with_devices({{0}});
  try {
    cogirth::Solver(model, {.method = method}).solve({.deadline = Clock::now()});
  } catch (const cogirth::Error& error) {
    if (error.kind() != cogirth::Error::Kind::invalid_argument) throw;
    throw InputError(location, error.what(), "");
  }
}

std::optional<std::string> nearly_lost_warning(const Plant& plant, const cogirth::Answer& answer) {
  if (!answer.nearly_lost) return {};
  constexpr std::size_t max_names = 100;
  const auto& [sensors, tolerance, unchecked] = *answer.nearly_lost;
  std::string finding = "the sensors that are up only barely determine something, so their rank may be lower";
  if (unchecked) {
    finding = "the numbers have too few digits to rule out a lower DoR";
  } else if (!sensors.empty()) {
    finding = fmt::format("the failure of {} would nearly lose something, so the DoR may be as low as {}",
                          plant.components().listed(sensors, max_names), sensors.size() - 1);
  }
  return printable(
      located({plant.file},
              fmt::format("{0}; rounding or noise in the numbers can hide a loss; to count it as one, "
                          "use --tolerance {1} ([model] tolerance = {1}), or write the numbers as fractions",
                          finding, tolerance)));
}

void WarningLog::add(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) {
    if (logged_.add(warning).second) log_warning(warning);
  }
}

void AnswerWarnings::log_new(const Outcome& outcome, Time now) {
  std::set<std::string> present;
  for (const ScopeResult& result : outcome.results) {
    if (!result.answer && !result.searching) present.insert(result.error);
    if (!result.answer) continue;
    present.insert(result.answer->warnings.begin(), result.answer->warnings.end());
    if (auto warning = nearly_lost_warning(*outcome.problem->plant, *result.answer))
      present.insert(std::move(*warning));
  }
  // A search that is still running may yet come to the same warning.
  if (std::ranges::none_of(outcome.results, &ScopeResult::searching)) {
    std::erase_if(logged_, [&](const std::string& warning) { return !present.contains(warning); });
  }
  for (const std::string& warning : present) {
    if (logged_.contains(warning)) continue;
    const auto held_back = lines_.admit(now);
    if (!held_back) return;
    log_warning(warning + held_back_note(*held_back));
    logged_.insert(warning);
  }
}

}  // namespace dord
