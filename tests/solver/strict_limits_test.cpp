// Limits that also cut short the factoring and the rank test.
#include "solver/checks.hpp"

using namespace oracle;

TEST_CASE("under strict limits an answer is true or is withheld, wherever it is stopped") {
  int without_rank = 0;
  int withheld = 0;
  for (int seed = 0; seed < 1500; ++seed) {
    Case test = seed % 3 == 0 ? Case(seed, 9, 3) : Case(seed, 12);
    cogirth::Solver solver(test.either_kind());
    if (seed % 2 == 0) test.change_health(solver);
    const Set watch = seed % 5 == 0 ? test.random_watch() : 0;
    INFO("seed ", seed, " down ", test.down, " watch ", watch, test.model.text());
    std::stop_source stop;
    int pulses = test.random.between(0, 3);
    const cogirth::Limits limits{
        .stop = stop.get_token(), .pulse = [&] { pulses-- > 0 || stop.request_stop(); }, .strict = true};
    try {
      cogirth::Answer answer = solver.solve(members_of(watch), limits);
      if (answer.rank < 0) {
        ++without_rank;
        REQUIRE((answer.dor == 0 && answer.full_rank < 0));
        answer.rank = answer.full_rank = test.truth.rank(0);
      }
      check_honest(answer, test.truth, test.down, watch);
    } catch (const cogirth::Error& error) {
      ++withheld;
      REQUIRE(error.kind() == cogirth::Error::Kind::rank_unknown);
      REQUIRE((test.down != 0 || watch != 0));
    }
    check_map(solver.map(2, limits), 2, test.truth, test.down);
    REQUIRE((set_of(solver.advise(members_of(watch), limits).at_risk) &
             ~test.truth.at_risk(test.down, watch)) == 0);
    if (test.model.devices.empty()) {
      const cogirth::Girth girth = solver.girth(limits);
      const Set circuit = set_of(girth.circuit);
      REQUIRE((test.truth.girth(test.down) == 0 || girth.at_least <= test.truth.girth(test.down)));
      REQUIRE((circuit == 0 || test.truth.rank(test.truth.all() ^ circuit) < std::ssize(girth.circuit)));
    }
    check_exact(solver.solve(members_of(watch)), test.truth, test.down, watch);
  }
  CHECK(without_rank > 50);
  CHECK(withheld > 50);
}

TEST_CASE("under strict limits what determines a variable is told or withheld, and is told afterwards") {
  using enum cogirth::Determined;
  // A meter reads the first variable, a balance fixes the second, and nothing sees the third.
  cogirth::Solver solver(SmallModel{3, {{1, 0, 0}}, {{0, 1, 0}}}.exact());
  std::stop_source stop;
  stop.request_stop();
  std::optional<cogirth::Error::Kind> kind;
  try {
    solver.determined_within(0, {.stop = stop.get_token(), .strict = true});
  } catch (const cogirth::Error& error) {
    kind = error.kind();
  }
  CHECK(kind == cogirth::Error::Kind::rank_unknown);
  CHECK(solver.determined_within(0, {.stop = stop.get_token()}) == by_sensors);
  CHECK(solver.determined_within(1, {.strict = true}) == by_balances);
  CHECK(solver.determined_within(2, {.strict = true}) == never);
}

TEST_CASE("without strict limits the rank is found whatever they say") {
  cogirth::Solver solver(SmallModel{2, {{1, 0}, {0, 1}, {1, 1}}}.exact());
  CHECK(!solver.factor({.deadline = {}, .strict = true}));
  solver.set_down(0);
  CHECK(solver.solve({.deadline = {}}).rank == 2);
}

TEST_CASE("long pipelines and large units take work in proportion to their size") {
  const auto steps_for = [](int streams, bool is_pipeline) {
    cogirth::Rows meters{streams, {}};
    cogirth::Rows balances{is_pipeline ? streams - 1 : 1, {}};
    std::vector<int> all;
    for (int stream = 0; stream < streams; ++stream) {
      all.push_back(stream);
      meters.entries.push_back({stream, stream, 1});
      if (!is_pipeline) balances.entries.push_back({0, stream, stream % 2 == 0 ? 1 : -1});
      if (is_pipeline && stream > 0)
        balances.entries.insert(balances.entries.end(),
                                {{stream - 1, stream - 1, 1}, {stream - 1, stream, -1}});
    }
    // A sign of life comes after a fixed number of steps, so it counts work without a clock.
    int pulses = 0;
    const cogirth::Limits limits{.pulse = [&] { ++pulses; }};
    const cogirth::Model model(streams, meters, balances);
    CHECK(cogirth::Solver(model).advise({}, limits).at_risk == all);
    CHECK(cogirth::Solver(model).solve(all, limits).dor == (is_pipeline ? streams - 1 : 1));
    return pulses;
  };
  for (const bool is_pipeline : {true, false})
    CHECK(steps_for(4000, is_pipeline) < 16 * steps_for(500, is_pipeline));
}
