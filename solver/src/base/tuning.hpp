// The numbers that choose between paths of the default method. They change the time and no proved
// figure, so the tests lower them until brute force can check every path on small models.
//
// A step is about one multiplication. docs/developing.md says how these values were checked.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cogirth::detail {

struct Tuning {
  /// The clock is read, and a sign of life given, after so many steps.
  std::int64_t steps_between_checks = 10'000;
  /// The heuristics join a search once it has taken the first of these, and the second for each class.
  std::int64_t steps_before_heuristics = 20'000'000;
  std::int64_t steps_per_class_before_heuristics = 2000;
  /// With few digits, the first search for nearly lost sets ends after so many steps, plus so many for each
  /// entry of the model. The answer then warns that it was given up.
  double wide_margin_steps = 2e7;
  double wide_margin_steps_per_entry = 1000;

  /// The walk over random bases keeps a dense tableau of at most so many numbers. It ends after so many sets
  /// that lose nothing, which mean that doubles are too coarse for the model.
  double max_walk_cells = 2e6;
  int max_false_leads = 32;

  /// A cut that takes more pivots than this is first looked for without tracking.
  std::size_t max_tracked_pivots = 64;
  /// A column's list of filled rows is cleared of stale ones only from this length on.
  int min_fill_to_clean = 256;
  /// A tableau frees its buffers between searches if they have grown beyond this.
  std::size_t max_idle_tableau_bytes = std::size_t{2} << 20;

  /// Dense enumeration is tried up to so many columns, and one sweep may hold so many numbers.
  int max_dense_columns = 1200;
  double max_sweep_cells = 6e6;
  /// An exact sweep of at most so many numbers treats the rows that must be zero like all others.
  double max_plain_sweep_cells = 4000;
  /// A round of sweeps is shared among threads only if it is foreseen to take so many steps.
  double min_steps_for_threads = 2e7;
  /// Until its factorisation is planned, the exact sieve is taken to cost so many steps, plus so many for
  /// each entry.
  double sieve_steps = 2.5e5;
  double sieve_steps_per_entry = 250;
  /// The columns of the small and of the large patch, and the nodes after which the small one gives up.
  int small_patch_columns = 16;
  int large_patch_columns = 56;
  std::int64_t max_small_patch_nodes = 300;
  /// The cost of a patch around one failed row, which the rank test weighs against factoring again.
  std::int64_t patch_steps = 2000;
  /// The steps that checked cuts get at first on a watch of decimals, beyond those of one least-squares fit.
  double first_cut_steps = 1e5;
  /// Beyond so many sets of blocks, the matrix is searched whole.
  std::size_t max_block_sets = 4096;

  /// A watch gets so many steps for each entry of the model before the whole model has its first turn.
  double first_watch_steps_per_entry = 100;
  /// Where the flow from a watched potential falls short: how many nodes around it are tried as anchors, and
  /// the steps that the search among those gets.
  int max_anchor_tries = 48;
  double anchored_steps = 3e7;

  /// With devices: the first turn of each of the two searches, and the least that one set of devices costs.
  double first_device_steps = 2e6;
  double steps_per_device_set = 300;
  /// So many sets get a rank test of their own before signatures are made to clear them.
  int sets_before_signatures = 8;

  /// The first turn of each of the two ways to map the variables above a DoR of 1.
  double first_map_steps = 1e6;
  /// From this size on, a critical set takes one rank test, and not one search for each of its sensors.
  int min_set_to_fail_whole = 32;

  /// With fewer roots than this, looking at all of them after an event is cheaper than an index.
  int min_indexed_roots = 17;
  int max_cuts_per_root = 24;
  std::size_t max_witnesses = 128;

  /// Turns on COGIRTH_COSTLY_ASSERT.
  bool costly_checks = false;
};

inline constexpr Tuning default_tuning;

}  // namespace cogirth::detail
