// The long checks. Each seed has three parts: a simulated year, kills of the real daemon, and decimal twins.
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <thread>

#include "campaign/kills.hpp"
#include "campaign/model/base.hpp"
#include "campaign/simulation/year.hpp"
#include "twins/campaign/compare.hpp"

namespace campaign {
namespace {

struct Settings {
  std::pair<std::uint64_t, std::uint64_t> seeds{1, 100};
  int days = 365;
  int kills = 10;
  int twins = 60;
  bool trace = false;
};

struct Part {
  /// The flags that run this part alone.
  std::string flags;
  std::function<void(Counts&)> run;
};

void compare_twins(std::uint64_t seed, int models, Counts& counts) {
  std::vector<std::string> faults;
  for (int model = 1; model <= models; ++model) {
    const twins::Trial trial((std::max<std::uint64_t>(seed, 1) - 1) * models + model,
                             twins::long_run_variables);
    counts[Count::twin_answers] += trial.run(twins::long_run_time_limit, faults).answers();
    ++counts[Count::twin_models];
  }
  if (!faults.empty()) throw Fault("{}", fmt::join(faults, "\n"));
}

std::vector<Part> parts_of(const Settings& settings) {
  std::vector<Part> parts;
  for (std::uint64_t seed = settings.seeds.first; seed <= settings.seeds.second; ++seed) {
    const auto add = [&](int days, int kills, int twins, std::function<void(Counts&)> run) {
      if (days + kills + twins == 0) return;
      parts.push_back(
          {fmt::format("--seeds {0}-{0} --days {1} --kills {2} --twins {3}", seed, days, kills, twins),
           std::move(run)});
    };
    add(settings.days, 0, 0, [=](Counts& counts) { simulate(seed, settings.days, settings.trace, counts); });
    add(0, settings.kills, 0,
        [=](Counts& counts) { kill_repeatedly(seed, settings.kills, settings.trace, counts); });
    add(0, 0, settings.twins, [=](Counts& counts) { compare_twins(seed, settings.twins, counts); });
  }
  return parts;
}

[[noreturn]] void run_in_child(const Part& part, bool trace, Counts& counts) {
  // This hides the log of the simulated daemon, but not the report of a sanitizer.
  if (std::FILE* nowhere = trace ? nullptr : std::fopen("/dev/null", "we")) stderr = nowhere;
  int status = 0;
  try {
    part.run(counts);
  } catch (const std::exception& error) {
    fmt::print("{}: {}\n", part.flags, error.what());
    status = 1;
  }
  std::exit(status);
}

/// Each part has a process of its own, so that even one which crashes is named.
Counts run_parts(const std::vector<Part>& parts, bool trace, const char* program) {
  void* const memory = mmap(nullptr, (parts.size() + 1) * sizeof(Counts), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "cannot map memory");
  auto* const counts = static_cast<Counts*>(memory);
  const std::size_t max_running = trace ? 1 : std::max(1U, std::thread::hardware_concurrency());
  Counts total;
  std::map<pid_t, std::size_t> running;
  for (std::size_t next = 0; next < parts.size() || !running.empty();) {
    if (next < parts.size() && running.size() < max_running) {
      std::fflush(stdout);
      const pid_t child = fork();
      if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
      if (child == 0) run_in_child(parts[next], trace, counts[next]);
      running[child] = next++;
      continue;
    }
    int status = 0;
    const auto ended = running.extract(wait(&status));
    if (!ended) continue;
    for (std::size_t kind = 0; kind < count_names.size(); ++kind)
      total.values[kind] += counts[ended.mapped()].values[kind];
    if (status == 0) continue;
    ++total[Count::faults];
    fmt::print("FAULT{}. To replay it: {} {} --trace\n",
               WIFSIGNALED(status) ? fmt::format(", signal {}", WTERMSIG(status)) : "", program,
               parts[ended.mapped()].flags);
  }
  return total;
}

/// Whether the run is so long that it must have met this kind.
bool must_occur(Count kind, Counts& total) {
  if (kind < Count::kills) return total[Count::days] >= 40;
  // On a disk in memory, few kills are quick enough.
  if (kind == Count::kills_while_writing) return total[Count::kills] >= 100;
  if (kind == Count::slow_kills) return false;
  if (kind < Count::twin_models) return total[Count::kills] >= 10;
  return kind != Count::faults && total[Count::twin_models] > 0;
}

int run(const Settings& settings, const char* program) {
  // The simulated daemon must not report to a systemd that runs this program.
  for (const char* name : {"NOTIFY_SOCKET", "WATCHDOG_USEC"}) unsetenv(name);
  Counts total = run_parts(parts_of(settings), settings.trace, program);
  const bool complete = total[Count::faults] == 0;
  // A daemon that delayed its alerts would have each kill excused as one after a slow write.
  if (total[Count::kills] >= 100 && total[Count::slow_kills] > total[Count::kills] / 10) {
    ++total[Count::faults];
    fmt::print(
        "FAULT: over a tenth of the kills came after a slow write, and so were not checked for lost "
        "alerts.\n");
  }
  std::string line = fmt::format("Seeds {}-{}:", settings.seeds.first, settings.seeds.second);
  for (std::size_t kind = 0; kind + 1 < count_names.size(); ++kind) {
    if (total.values[kind] > 0) {
      line += fmt::format(" {} {},", total.values[kind], count_names[kind]);
    } else if (complete && must_occur(static_cast<Count>(kind), total)) {
      ++total[Count::faults];
      fmt::print("FAULT: there were no {}, so the campaign has not tested them.\n", count_names[kind]);
    }
  }
  fmt::print("{} {} faults.\n", line, total[Count::faults]);
  return total[Count::faults] == 0 ? 0 : 1;
}

template <class Number>
bool parse_number(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() && !text.starts_with('-');
}

std::optional<Settings> parse(std::span<char*> arguments) {
  Settings settings;
  const std::map<std::string_view, int*> amounts{
      {"--days", &settings.days}, {"--kills", &settings.kills}, {"--twins", &settings.twins}};
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    const std::string_view flag = arguments[at];
    if (flag == "--trace") {
      settings.trace = true;
      continue;
    }
    const std::string_view value = ++at < arguments.size() ? arguments[at] : "";
    if (flag == "--seeds") {
      auto& [first, last] = settings.seeds;
      const std::size_t dash = value.find('-');
      if (!parse_number(value.substr(0, dash), first) || !parse_number(value.substr(dash + 1), last) ||
          first > last)
        return std::nullopt;
    } else if (!amounts.contains(flag) || !parse_number(value, *amounts.at(flag))) {
      return std::nullopt;
    }
  }
  return settings;
}

}  // namespace
}  // namespace campaign

int main(int count, char** values) {
  if (const auto settings = campaign::parse(std::span(values, count).subspan(1)))
    return campaign::run(*settings, values[0]);
  std::fputs(
      "Usage: campaign [--seeds FIRST-LAST] [--days N] [--kills N] [--twins N] [--trace]\n"
      "By default, each of the seeds 1-100 has 365 simulated days, 10 kills and 60 decimal models.\n"
      "--trace shows every event and message, and the daemon's log.\n",
      stderr);
  return 2;
}
