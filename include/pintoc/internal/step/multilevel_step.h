#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/step/fas.h>
#include <pintoc/internal/step/sweeper.h>
#include <pintoc/internal/time/pipeline.h>
#include <pintoc/time/settings.h>

#include <deque>

namespace pintoc::internal
{
/// All levels of the step that a rank is working on, and the V-cycle through them.
template <typename VectorType>
class MultilevelStep
{
public:
  /// With whom a V-cycle exchanges the values at the step's ends.
  struct Neighbours
  {
    bool previous, next;
  };

  MultilevelStep(const TimeGrid &grid, const Hierarchy<VectorType> &given,
                 const PfasstSettings &settings, const Direction direction)
    : coarse_sweeps(settings.coarse_sweeps)
  {
    const std::vector<Collocation> rules = settings.rules(given.equations.size());
    const Hierarchy<VectorType> hierarchy = completed(given, rules.size());
    for (unsigned int l = 0; l < rules.size(); ++l)
    {
      // Only IMEX sweeps are planned with the diagonal.
      const Equation<VectorType> &equation = hierarchy.equations[l];
      const bool planned = settings.integrator == Integrator::pfasst &&
                           (settings.sweeper == SweeperType::imex || !equation.explicit_function);
      levels.emplace_back(grid, planned ? equation : without_diagonal(equation),
                          Tableau(rules[l], direction), l, l + 1 == rules.size());
      sweepers.emplace_back(levels[l], settings.sweeper);
      hand_overs.emplace_back(levels[l]);
      if (l > 0)
        fas.emplace_back(levels[l - 1], levels[l], hierarchy.transfers[l - 1]);
    }
  }

  unsigned int finest_index() const { return levels.size() - 1; }
  Level<VectorType> &finest() { return levels.back(); }
  Level<VectorType> &coarsest() { return levels.front(); }
  const VectorType &end_value() { return hand_overs.back().value(); }

  std::vector<std::size_t> local_sizes() const
  {
    std::vector<std::size_t> sizes;
    for (const Level<VectorType> &level : levels)
      sizes.push_back(entry_count(level.start));
    return sizes;
  }

  void begin(const unsigned int step)
  {
    starts_are_restricted = false;
    for (Level<VectorType> &level : levels)
      level.begin_step(step);
    finest().integrate_source();
  }

  /// The cold guess: the initial value at all nodes.
  void spread_start()
  {
    begin_attempt();
    Level<VectorType> &fine = finest();
    if (fine.is_fused())
      return fine.pass_over_entries(
        false, [&](unsigned int) -> auto & { return fine.start; });
    for (unsigned int m = fine.tableau.first_unknown; m < fine.n_nodes(); ++m)
      assign(fine.values[m], fine.start);
    evaluate_guess();
  }

  /// The warm guess. It also stands in for an initial value that is not yet known.
  void load(const Trajectory<VectorType> &guess, const bool start_is_known)
  {
    begin_attempt();
    Level<VectorType> &fine = finest();
    const auto at_node = [&](const unsigned int m) -> auto &
    {
      return guess[fine.point(m)];
    };
    for (unsigned int m = 0; m < fine.n_nodes(); ++m)
      require_equal_sizes(fine.start, at_node(m));
    if (!start_is_known)
      assign(fine.start, at_node(0));
    if (fine.is_fused())
      return fine.pass_over_entries(false, at_node);
    load_unknowns(fine, guess, fine.start);
    evaluate_guess();
  }

  void store_coarsest(Trajectory<VectorType> &storage)
  {
    restrict_values();
    for (unsigned int m = 0; m < coarsest().n_nodes(); ++m)
      assign(storage[coarsest().point(m)], coarsest().values[m]);
  }

  /// The cold guess, with what the coarsest level resolves taken from @p guess.
  void load_coarsest(const Trajectory<VectorType> &guess, const bool start_is_known)
  {
    if (!start_is_known)
    {
      for (unsigned int l = finest_index(); l > 1; --l)
        fas[l - 1].transfer.restrict_solution(levels[l].start, levels[l - 1].start);
      assign(coarsest().start, guess[coarsest().point(0)]);
      for (Fas<VectorType> &link : fas)
        link.correct_start();
    }
    spread_start();
    restrict_values();
    load_unknowns(coarsest(), guess, coarsest().values[0]);
    for (Fas<VectorType> &link : fas)
      link.correct_values(false);
  }

  void sweep(const unsigned int level) { sweepers[level].sweep(solve_tolerance, solve_failure); }

  void send(Pipeline &pipeline, const unsigned int level)
  {
    if (!pipeline.awaits(level))
      return;
    pack(hand_overs[level].value(), pipeline.send_buffer(level));
    pipeline.send(level);
  }

  /// Takes the previous step's finest value as the initial value. See Level::replace_start().
  double receive_start(Pipeline &pipeline)
  {
    starts_are_restricted = false;
    return finest().replace_start(pipeline.receive(finest_index()));
  }

  /**
   * The part of a V-cycle between two sweeps on the finest level. Only the coarsest level waits for
   * the previous step; the other values travel while the levels below them work. The predictor is
   * the same cycle without sweeps on the way down.
   */
  void correct_from_coarse_levels(Pipeline &pipeline, const Neighbours with, const bool predictor)
  {
    if (finest_index() == 0)
      return;

    finest().compute_residuals();
    for (unsigned int l = finest_index() - 1; l > 0; --l)
    {
      restrict_to(l);
      if (!predictor)
      {
        sweep(l);
        levels[l].compute_residuals();
      }
      if (with.next)
        send(pipeline, l);
    }

    restrict_to(0);
    starts_are_restricted = !with.previous;
    if (with.previous)
      receive(pipeline, 0);
    for (unsigned int k = 0; k < coarse_sweeps; ++k)
      sweep(0);
    if (with.next)
      send(pipeline, 0);

    for (unsigned int l = 1; l <= finest_index(); ++l)
    {
      fas[l - 1].correct_values(!predictor);
      if (with.previous)
        receive(pipeline, l);
      if (l < finest_index())
        sweep(l);
    }
  }

  /// How far an iterative implicit solve needs to go.
  double solve_tolerance = 0;
  /// Why an implicit solve gave up; empty if none did.
  std::string solve_failure;

private:
  /// Takes the previous step's value as the initial value, with the newer coarse one mixed in.
  void receive(Pipeline &pipeline, const unsigned int level)
  {
    unpack(pipeline.receive(level), levels[level].start);
    if (level > 0)
      fas[level - 1].correct_start();
    levels[level].evaluate_start();
  }

  /**
   * Where node 0 holds the initial value, all nodes move with it to @p new_start. If it jumped
   * alone, the error would be too rough in time for the coarse levels.
   */
  static void load_unknowns(Level<VectorType> &level, const Trajectory<VectorType> &guess,
                            const VectorType &new_start)
  {
    const unsigned int first = level.tableau.first_unknown;
    VectorType &shift = level.work[0];
    if (first == 1)
      assign(shift, 1, new_start, -1, guess[level.point(0)]);
    for (unsigned int m = first; m < level.n_nodes(); ++m)
      assign(level.values[m], 1, guess[level.point(m)], first, shift);
  }

  void begin_attempt()
  {
    solve_failure.clear();
    starts_are_restricted = false;
  }

  void evaluate_guess()
  {
    finest().evaluate_start();
    finest().evaluate_unknowns();
  }

  void restrict_values()
  {
    for (unsigned int l = finest_index(); l-- > 0;)
      fas[l].restrict_values();
  }

  void restrict_to(const unsigned int level)
  {
    if (!starts_are_restricted)
      fas[level].restrict_start();
    fas[level].restrict_problem();
    hand_overs[level].match(hand_overs[level + 1], fas[level].transfer);
  }

  unsigned int coarse_sweeps;
  /// Whether the coarse initial values, and their F, still belong to the finest one.
  bool starts_are_restricted = false;
  // Deques keep their elements in place, as the planned combinations require.
  std::deque<Level<VectorType>> levels;
  std::deque<Sweeper<VectorType>> sweepers;
  std::deque<HandOver<VectorType>> hand_overs;
  std::deque<Fas<VectorType>> fas;
};
} // namespace pintoc::internal
