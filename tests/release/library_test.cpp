// A program that uses all of the release's headers. Aggregates are filled both by name and by position, since
// a new field in the middle would break only the second.
#include <doctest/doctest.h>

#include <cogirth/eigen.hpp>
#include <cogirth/model.hpp>
#include <cogirth/solver.hpp>
#include <functional>
#include <limits>

namespace released_program {

using namespace cogirth;
using Indices = std::vector<int>;

enum Variable { feed, left, right };
enum Sensor { feed_1, feed_2, on_left, on_right };

/// A splitter with two meters on its feed and one on each branch. Only the two on the branches are a pair
/// whose failure loses something.
Model splitter() {
  const Rows sensors{4, {{feed_1, feed, 1}, {feed_2, feed, 1}, {on_left, left, 1}, {on_right, right, 1}}};
  const Rows balances{
      .count = 1,
      .entries = {{0, feed, 1}, {0, left, -Number(1)}, {.row = 0, .variable = right, .value = -1}}};
  return {3, sensors, balances};
}

/// Any four rows of a Vandermonde matrix are independent, so the DoR is 12 - 4, and only a search proves it.
Model vandermonde() {
  Rows rows;
  for (; rows.count < 12; ++rows.count) {
    for (int column = 0, power = 1; column < 4; ++column, power *= rows.count + 1)
      rows.entries.push_back(Entry{rows.count, column, power});
  }
  return {4, rows};
}

TEST_CASE("numbers and errors") {
  CHECK(Number().value() == 0);
  CHECK(Number(3).exact());
  CHECK_FALSE(Number(0.5).exact());
  const Number quarter = -Number::fraction("-1", "4");
  CHECK((quarter.exact() && quarter.value() == 0.25));
  CHECK(Number::fraction("100000000000000000001").exact());
  CHECK_THROWS_AS(Number::fraction("1", "0"), Error);
  CHECK_THROWS_AS(Number{std::numeric_limits<double>::infinity()}, Error);
  CHECK_THROWS_WITH_AS(throw Error("mine"), "mine", std::runtime_error);
  CHECK_THROWS_WITH_AS(throw Error(std::string("mine")), "mine", std::runtime_error);
}

TEST_CASE("models") {
  const Model model = splitter();
  CHECK((model.sensors() == 4 && model.variables() == 3 && model.exact()));
  CHECK(default_tolerance == 1e-9);
  CHECK(model.tolerance() == default_tolerance);
  CHECK(model.fingerprint() == 7487753955025683546U);
  CHECK_THROWS_AS(Model(1, Rows{1, {{0, 1, 1}}}), Error);

  // The two rows differ by 1e-6, so the tolerance decides whether they are one row twice.
  const Model close(2, {2, {{0, 0, 1}, {0, 1, 1}, {1, 0, 1}, {1, 1, 1.000001}}}, {}, 1e-12);
  const Model coarse = close.with_tolerance(1e-3);
  CHECK((!close.exact() && close.tolerance() == 1e-12 && coarse.tolerance() == 1e-3));
  CHECK(Solver(close).solve().full_rank == 2);
  CHECK(Solver(coarse).solve().full_rank == 1);
  CHECK(close.fingerprint() == 3969722161686978981U);

  const Model noisy(2, {3, {{0, 0, 1.5}, {1, 1, 1}, {2, 0, 1e-17}, {2, 1, -2e-17}}});
  const std::span<const int> noise = noisy.noise_sensors();
  CHECK(Indices(noise.begin(), noise.end()) == Indices{2});
}

TEST_CASE("models from Eigen") {
  const Eigen::MatrixXd meters{{1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  const Eigen::RowVector3i balance{1, -1, -1};
  const Eigen::SparseMatrix<double> sparse = meters.sparseView();
  CHECK(make_model(meters, balance).fingerprint() == splitter().fingerprint());
  CHECK(make_model(sparse, balance, 1e-6).fingerprint() == splitter().fingerprint());
  CHECK(Solver(make_model(meters)).solve().dor == 0);
  CHECK_THROWS_AS(make_model(meters, Eigen::RowVector2d(1, 1)), Error);
}

TEST_CASE("aggregates keep their order and their defaults") {
  CHECK(Options{} == Options{Method::automatic, 64 << 20, 256 << 20, 10000, 5});
  CHECK(Options{Method::mip, 1, 2, 3, 4} ==
        Options{.method = Method::mip, .cache_bytes = 1, .memory_bytes = 2, .max_cuts = 3, .heuristic_k = 4});
  CHECK(Options{.max_cuts = 1} != Options{});

  const Answer answer{1, 2, {3}, {4}, 5, 6, Work{7, 8, 9}, {"why"}};
  CHECK(Indices{answer.dor, answer.dor_max, answer.weakest[0], answer.lost[0], answer.rank,
                answer.full_rank} == Indices{1, 2, 3, 4, 5, 6});
  CHECK((answer.work.nodes == 7 && answer.work.new_cuts == 8 && answer.work.cached_cuts == 9));
  CHECK((answer.warnings[0] == "why" && !answer.exact() && answer.observable()));
  CHECK_FALSE(Answer{}.observable());

  const Advice advice{{1}, {2}, {3}, 4, true};
  CHECK(Indices{advice.at_risk[0], advice.repair[0], advice.together[0], advice.together_dor} ==
        Indices{1, 2, 3, 4});
  CHECK((advice.complete && !Advice{}.complete));
  const Girth girth{1, {2}};
  CHECK(Indices{girth.at_least, girth.circuit[0]} == Indices{1, 2});
}

TEST_CASE("a solver follows failures and repairs") {
  Solver solver(splitter());
  Answer answer = solver.solve();
  CHECK((answer.dor == 1 && answer.dor_max == 1 && answer.exact() && answer.warnings.empty()));
  CHECK(answer.weakest == Indices{on_left, on_right});
  const Indices watched{feed};
  CHECK(solver.solve(watched).dor == 2);
  CHECK(solver.solve(Watch{}, Limits{}).dor == 1);
  CHECK(solver.girth().at_least == 2);
  CHECK(solver.girth(Limits{}).circuit == Indices{feed_1, feed_2});

  solver.set_down(on_left);
  solver.set_down(on_right, true);
  answer = solver.solve();
  CHECK((answer.dor == -1 && !answer.observable() && answer.rank == 1 && answer.full_rank == 2));
  CHECK(answer.lost == Indices{left, right});
  CHECK_THROWS_AS(solver.set_down(4), Error);

  solver.set_down(on_right, false);
  Solver moved(std::move(solver));
  solver = std::move(moved);
  CHECK((solver.is_down(on_left) && !solver.is_down(on_right)));
  const Advice advice = solver.advise();
  CHECK(advice.at_risk == Indices{on_right});
  CHECK(advice.repair == Indices{on_left});
  CHECK((advice.together.empty() && advice.complete));

  solver.set_down(feed_1);
  const Advice for_feed = solver.advise(watched, {}, 2);
  CHECK(for_feed.together == Indices{feed_1, on_left});
  CHECK(for_feed.together_dor == 2);
}

TEST_CASE("every method finds the weakest set") {
  int number = 0;
  for (const Method method :
       {Method::automatic, Method::branch_and_cut, Method::block_branch_and_cut, Method::mip,
        Method::decompose, Method::circuits, Method::exhaustive, Method::mip_heuristic, Method::l1}) {
    CAPTURE(number);
    CHECK(static_cast<int>(method) == number++);
    CHECK(Solver(splitter(), {.method = method}).solve().weakest == Indices{on_left, on_right});
  }
  Solver solver(vandermonde());
  solver.set_options({.method = Method::l1});
  CHECK_FALSE(solver.solve().exact());
}

TEST_CASE("what determines a variable") {
  Solver solver(Model(3, {1, {{0, 0, 1}}}, {1, {{0, 1, 1}}}));
  CHECK(solver.determined(0) == Determined::by_sensors);
  CHECK(solver.determined(1) == Determined::by_balances);
  CHECK(solver.determined(2) == Determined::never);
  CHECK(solver.undetermined() == Indices{2});
  CHECK_THROWS_AS(solver.solve(Indices{2}), Error);
}

// An overload or a further default argument would break these, though every plain call still compiled.
TEST_CASE("member functions can be passed by address") {
  const Model model = splitter();
  CHECK(std::invoke(&Model::sensors, model) == 4);
  CHECK(std::invoke(&Model::variables, model) == 3);
  CHECK(std::invoke(&Model::exact, model));
  Solver solver(model);
  std::invoke(&Solver::set_options, solver, Options());
  std::invoke(&Solver::set_down, solver, on_left, true);
  std::invoke(&Solver::forget, solver);
  CHECK(std::invoke(&Solver::is_down, solver, on_left));
  CHECK(std::invoke(&Solver::determined, solver, left) == Determined::by_sensors);
  CHECK(std::invoke(&Solver::undetermined, solver).empty());
  CHECK(std::invoke(&Solver::advise, solver, Indices(), Limits(), std::nullopt).repair == Indices{on_left});
  CHECK(std::invoke(&Solver::girth, solver, Limits()).circuit == Indices{feed_1, feed_2});
}

TEST_CASE("limits end a search with true bounds, and callbacks see it") {
  const std::stop_source source;
  source.request_stop();
  for (const Limits& limits :
       {Limits{.deadline = std::chrono::steady_clock::now()}, Limits{.stop = source.get_token()}}) {
    const Answer bounds = Solver(vandermonde()).solve(limits);
    CHECK((bounds.dor >= 0 && bounds.dor < 8 && bounds.dor_max >= 8 && bounds.rank == 4));
    CHECK(std::ssize(bounds.weakest) == bounds.dor_max + 1);
  }

  Solver solver(vandermonde());
  CHECK_THROWS_AS(solver.solve({.pulse = [] { throw std::domain_error("abandoned"); }}), std::domain_error);
  int reports = 0;
  int pulses = 0;
  const auto progress = [&](const Answer& bounds) {
    ++reports;
    CHECK((bounds.dor <= 8 && bounds.dor_max >= 8));
  };
  const Limits limits{std::chrono::steady_clock::time_point::max(), {}, progress, [&] { ++pulses; }};
  CHECK(solver.solve(limits).dor == 8);
  CHECK((reports > 0 && pulses > 0));
}

TEST_CASE("the cache is saved, loaded and forgotten") {
  Solver first(vandermonde());
  CHECK(first.solve().work.nodes > 0);
  const std::size_t size = first.cache_bytes();
  const std::string bytes = first.save_cache();
  first.forget();
  CHECK(first.cache_bytes() < size);

  Solver second(vandermonde());
  CHECK(second.load_cache(bytes));
  const Answer answer = second.solve();
  CHECK((answer.dor == 8 && answer.work.nodes == 0));
  CHECK_FALSE(second.load_cache("damaged"));
  CHECK_FALSE(Solver(splitter()).load_cache(bytes));
}

}  // namespace released_program
