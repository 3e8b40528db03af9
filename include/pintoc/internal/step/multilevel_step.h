#pragma once

#include <pintoc/internal/step/fas.h>
#include <pintoc/internal/step/fused_sweeper.h>
#include <pintoc/internal/step/planned_sweeper.h>

#include <deque>
#include <memory>

namespace pintoc::internal
{
/// The levels of a step, and how they are swept.
struct SweepSettings
{
  /// For each level, from coarse to fine.
  std::vector<Collocation> rules;
  Direction direction;
  SweeperType type;
  unsigned int coarse_sweeps, max_iterations;
};

/// How a V-cycle trades the coarse levels' end values with the neighbouring steps, if it does.
template <typename VectorType>
struct LevelExchange
{
  std::function<void(unsigned int level, VectorType &start)> receive;
  std::function<void(unsigned int level, const VectorType &end_value)> send;
};

/// All levels of the step that a rank is working on, and the V-cycle through them.
template <typename VectorType>
class MultilevelStep
{
public:
  MultilevelStep(const TimeGrid &grid, const Hierarchy<VectorType> &given,
                 const SweepSettings &settings)
    : coarse_sweeps(settings.coarse_sweeps)
  {
    const std::vector<Collocation> &rules = settings.rules;
    const Hierarchy<VectorType> hierarchy = completed(given, rules.size());
    for (unsigned int l = 0; l < rules.size(); ++l)
    {
      // Only IMEX sweeps are planned with the diagonal.
      const Equation<VectorType> &equation = hierarchy.equations[l];
      const bool is_imex = settings.type == SweeperType::imex || !equation.explicit_function;
      Level<VectorType> &level =
        levels.emplace_back(grid, is_imex ? equation : without_diagonal(equation),
                            Tableau(rules[l], settings.direction), l, l + 1 == rules.size());
      if (FusedSweeper<VectorType>::applies(level))
        sweepers.push_back(std::make_unique<FusedSweeper<VectorType>>(level));
      else
        sweepers.push_back(std::make_unique<PlannedSweeper<VectorType>>(level, settings.type));
      hand_overs.emplace_back(level.nodes);
      if (l == 0)
        continue;
      fas.emplace_back(levels[l - 1], level, hierarchy.transfers[l - 1]);
      sweepers[l]->expect_reads(hierarchy.transfers[l - 1].restricted_entries);
    }
  }

  unsigned int finest_index() const { return levels.size() - 1; }
  Level<VectorType> &finest() { return levels.back(); }
  Level<VectorType> &coarsest() { return levels.front(); }
  Sweeper<VectorType> &finest_sweeper() { return *sweepers.back(); }
  const VectorType &end_value() { return hand_overs.back().value(); }

  std::vector<std::size_t> local_sizes() const
  {
    std::vector<std::size_t> sizes;
    for (const Level<VectorType> &level : levels)
      sizes.push_back(entry_count(level.nodes.start));
    return sizes;
  }

  void begin(const unsigned int step)
  {
    starts_are_restricted = false;
    for (const auto &sweeper : sweepers)
      sweeper->begin_step(step);
  }

  /// The cold guess: the initial value at all nodes.
  void spread_start()
  {
    begin_attempt();
    finest_sweeper().take_guess([this](unsigned int) -> const VectorType &
                                { return finest().nodes.start; });
  }

  /// The warm guess. It also stands in for an initial value that is not yet known.
  void load(const Trajectory<VectorType> &guess, const bool start_is_known)
  {
    begin_attempt();
    StepValues<VectorType> &nodes = finest().nodes;
    for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
      require_equal_sizes(nodes.start, guess[nodes.point(m)]);
    if (!start_is_known)
      assign(nodes.start, guess[nodes.point(0)]);
    finest_sweeper().take_guess([&](const unsigned int m) -> const VectorType &
                                { return guess[nodes.point(m)]; });
  }

  void store_coarsest(Trajectory<VectorType> &storage)
  {
    restrict_values();
    store_step(coarsest().nodes, storage);
  }

  /// The cold guess, with what the coarsest level resolves taken from @p guess.
  void load_coarsest(const Trajectory<VectorType> &guess, const bool start_is_known)
  {
    StepValues<VectorType> &nodes = coarsest().nodes;
    if (!start_is_known)
    {
      for (unsigned int l = finest_index(); l > 1; --l)
        fas[l - 1].transfer.restrict_solution(levels[l].nodes.start, levels[l - 1].nodes.start);
      assign(nodes.start, guess[nodes.point(0)]);
      for (Fas<VectorType> &link : fas)
        link.correct_start();
    }
    spread_start();
    restrict_values();
    nodes.load_unknowns([&](const unsigned int m) -> const VectorType &
                        { return guess[nodes.point(m)]; },
                        nodes.values[0]);
    for (Fas<VectorType> &link : fas)
      link.correct_values(false);
  }

  void sweep(const unsigned int level) { sweepers[level]->sweep(solve_tolerance, solve_failure); }

  /// Takes the previous step's finest value as the initial value. See Sweeper::replace_start().
  double replace_start(const std::vector<double> &packed)
  {
    starts_are_restricted = false;
    return finest_sweeper().replace_start(packed);
  }

  /**
   * The part of a V-cycle between two sweeps on the finest level. Only the coarsest level waits for
   * the previous step; the other values travel while the levels below them work. The predictor is
   * the same cycle without sweeps on the way down.
   */
  void correct_from_coarse_levels(const LevelExchange<VectorType> &exchange, const bool predictor)
  {
    if (finest_index() == 0)
      return;

    finest_sweeper().compute_residuals();
    for (unsigned int l = finest_index() - 1; l > 0; --l)
    {
      restrict_to(l);
      if (!predictor)
      {
        sweep(l);
        sweepers[l]->compute_residuals();
      }
      send(exchange, l);
    }

    restrict_to(0);
    starts_are_restricted = !exchange.receive;
    receive(exchange, 0);
    for (unsigned int k = 0; k < coarse_sweeps; ++k)
      sweep(0);
    send(exchange, 0);

    for (unsigned int l = 1; l <= finest_index(); ++l)
    {
      fas[l - 1].correct_values(!predictor);
      receive(exchange, l);
      if (l < finest_index())
        sweep(l);
    }
  }

  /// How far an iterative implicit solve needs to go.
  double solve_tolerance = 0;
  /// Why an implicit solve gave up; empty if none did.
  std::string solve_failure;

private:
  void send(const LevelExchange<VectorType> &exchange, const unsigned int level)
  {
    if (exchange.send)
      exchange.send(level, hand_overs[level].value());
  }

  /// Takes the previous step's value as the initial value, with the newer coarse one mixed in.
  void receive(const LevelExchange<VectorType> &exchange, const unsigned int level)
  {
    if (!exchange.receive)
      return;
    exchange.receive(level, levels[level].nodes.start);
    if (level > 0)
      fas[level - 1].correct_start();
    levels[level].evaluate_start();
  }

  void begin_attempt()
  {
    solve_failure.clear();
    starts_are_restricted = false;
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
  std::vector<std::unique_ptr<Sweeper<VectorType>>> sweepers;
  std::deque<HandOver<VectorType>> hand_overs;
  std::deque<Fas<VectorType>> fas;
};
} // namespace pintoc::internal
