// Input past a limit is refused, and input below it is read, under a cap on memory and processor time.
#include <fmt/core.h>

#include "base/limits.hpp"
#include "commands/program.hpp"

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define DORD_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define DORD_SANITIZED
#endif
#endif

namespace dord::test {
namespace {

#ifdef DORD_SANITIZED
/// Sanitizers reserve terabytes of addresses, and are many times slower.
constexpr bool sanitized = true;
#else
constexpr bool sanitized = false;
#endif

Outcome solve_capped(const std::string& model, int mebibytes) {
  const std::string caps = sanitized ? "" : fmt::format("ulimit -t 20; ulimit -v {}; ", mebibytes * 1024);
  return run({"sh", "-c", caps + R"(exec "$0" solve --json "$1")", DORD_BINARY, model});
}

std::string repeated(const std::string& part, std::size_t times) {
  std::string text = part;
  while (text.size() < part.size() * times) text += text;
  text.resize(part.size() * times);
  return text;
}

}  // namespace

TEST_CASE("a file that claims or has too much is refused without taking the memory") {
  const TempFolder folder;
  const auto check = [&](const char* name, const std::string& text, const std::string& message) {
    check_refused(solve_capped(folder.write(name, text), 100), message);
  };
  const std::string banner = "%%MatrixMarket matrix ";
  check("m.mtx", banner + "coordinate real general\n1000000000 1000000000 1\n1 1 1\n", "from 1 to 4000000");
  check("m.mtx", banner + "coordinate real general\n4000000 4000000 16000001\n1 1 1\n", "from 0 to 16000000");
  check("m.mtx", banner + "coordinate real general\n4000000 4000000 16000000\n1 1 1\n", "but 1 follow");
  check("m.mtx", banner + "array real general\n4000000 4000000\n1\n", "but 1 follow");
  check("m.csv", repeated("1\n", limits::sensors + 1), "limit of 4000000 sensors");
  check("m.csv", repeated(",", 2 * limits::variables), "limit of 4000000 columns");
  check("m.csv", "1\n" + repeated("7", 1'000'000), "limit of 1024 characters in a number");
  check("m.toml", repeated("a.b = 1\n", limits::toml_dotted_keys + 1), "limit of 100000 dotted keys");
  check("m.toml", "a = [" + repeated("1,", limits::toml_values) + "]", "limit of 8000000 values");

  for (const auto& [name, bytes] :
       {std::pair("big.csv", limits::file_bytes), {"big.toml", limits::toml_bytes}}) {
    const std::filesystem::path sparse = folder.write(name, "");
    std::filesystem::resize_file(sparse, bytes + 1);
    check_refused(solve_capped(sparse, 100), fmt::format("larger than the limit of {} MiB", bytes >> 20));
  }
}

TEST_CASE("a million sensors load" * doctest::skip(sanitized)) {
  std::string table = "stream,from,to,sensor\n";
  for (int sensor = 0; sensor < 1'000'000; ++sensor)
    table += fmt::format("F{},,,FT-{}\n", sensor / 4, sensor);
  const TempFolder folder;
  const Outcome outcome = solve_capped(folder.write("m.csv", table), 1024);
  CHECK(Json::parse(outcome.output)["dor"].integer() == 3);
  CHECK(Json::parse(outcome.output)["rank"].integer() == 250'000);
}

}  // namespace dord::test
