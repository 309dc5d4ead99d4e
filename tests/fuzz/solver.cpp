// The bytes spell a small model and a run of events. Every answer must be that of exhaustive search.
#include "cogirth/solver.hpp"

#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "solver/oracle/oracle.hpp"

namespace {

class Choices {
 public:
  Choices(const std::uint8_t* data, std::size_t size) : bytes_(data, size) {}

  bool left() const { return next_ < bytes_.size(); }
  int below(int end) { return left() ? bytes_[next_++] % end : 0; }

 private:
  std::span<const std::uint8_t> bytes_;
  std::size_t next_ = 0;
};

/// Entries this small keep every determinant below the oracle's prime.
oracle::SmallModel read_model(Choices& choices) {
  oracle::SmallModel model{1 + choices.below(7)};
  model.sensors.assign(1 + choices.below(10), oracle::Row(model.variables));
  model.balances.assign(choices.below(4), oracle::Row(model.variables));
  for (auto* rows : {&model.sensors, &model.balances}) {
    for (oracle::Row& row : *rows) {
      for (int& value : row) value = choices.below(2) == 0 ? 0 : choices.below(7) - 3;
    }
  }
  return model;
}

void check(cogirth::Solver& solver, const oracle::Oracle& truth, oracle::Set down, oracle::Set watch) {
  const std::vector<int> variables = oracle::members_of(watch);
  const cogirth::Answer answer = solver.solve(variables);
  const bool right = answer.exact() && answer.dor == truth.dor(down, watch) &&
                     answer.rank == truth.rank(down) &&
                     truth.loses(down | oracle::set_of(answer.weakest), watch) &&
                     oracle::set_of(answer.lost) == truth.lost(down, watch) &&
                     oracle::set_of(solver.advise(variables).at_risk) == truth.at_risk(down, watch);
  if (!right) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Choices choices(data, size);
  const int kind = choices.below(256);
  const oracle::SmallModel small = read_model(choices);
  const oracle::Oracle truth(small);
  if (truth.rank(0) == 0) return 0;
  oracle::Random scales(kind);
  const cogirth::Model model = kind % 2 == 0 ? small.exact() : small.scaled(scales);
  cogirth::Solver solver(model);
  oracle::Set down = 0;
  check(solver, truth, down, 0);
  for (int event = 0; event < 24 && choices.left(); ++event) {
    const int sensor = choices.below(small.size());
    down ^= oracle::Set{1} << sensor;
    solver.set_down(sensor, !solver.is_down(sensor));
    const int action = choices.below(8);
    if (action == 0 && !solver.load_cache(solver.save_cache())) std::abort();
    if (action > 1) check(solver, truth, down, action > 5 ? choices.below(128) & truth.lost(truth.all()) : 0);
  }
  return 0;
}
