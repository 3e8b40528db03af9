#pragma once

#include <pintoc/internal/step/direct_step.h>
#include <pintoc/internal/step/node_transfer.h>

namespace pintoc::internal
{
/// Crosses this rank's steps on the coarsest level of a Hierarchy, with the finest level's sources.
template <typename VectorType>
class CoarsePropagator
{
public:
  /// @p hierarchy has all its transfers. @p finest gives the nodes at which sources are sampled.
  CoarsePropagator(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
                   const Tableau &finest, const DirectSettings &settings)
    : transfers(hierarchy.transfers),
      steps(no_hooks, grid, with_source_of(hierarchy.equations.back(), hierarchy.equations.front()),
            settings),
      solution(grid, settings.tableau.size(), hierarchy.equations.front().reinit_vector)
  {
    for (std::size_t l = 0; l + 1 < hierarchy.equations.size(); ++l)
      scratch.push_back(make_vector(hierarchy.equations[l].reinit_vector));
    if (steps.sources().empty())
      return;
    sources = solution;
    restricted.assign(finest.size(), scratch[0]);
    source_restriction.emplace([this](const VectorType &from, VectorType &to)
                               { restrict_by(&Transfer<VectorType>::restrict_residual, from, to); },
                               source_projection(finest, settings.tableau), 0, restricted,
                               steps.sources());
  }

  VectorType vector() const { return scratch[0]; }

  void restrict_solution(const VectorType &fine, VectorType &coarse)
  {
    restrict_by(&Transfer<VectorType>::restrict_solution, fine, coarse);
  }

  void prolongate_and_add(const VectorType &coarse, VectorType &fine)
  {
    for (std::size_t l = 0; l < transfers.size(); ++l)
    {
      const bool is_last = l + 1 == transfers.size();
      if (!is_last)
        fill(scratch[l + 1], 0);
      transfers[l].prolongate_and_add(l == 0 ? coarse : scratch[l],
                                      is_last ? fine : scratch[l + 1]);
    }
  }

  /// Keeps what this level sees of the finest level's sources in a step.
  void take_sources(const unsigned int step, const std::vector<VectorType> &fine)
  {
    if (!source_restriction)
      return;
    source_restriction->apply(fine.data());
    swap_sources(step);
  }

  /// Has the next propagation start without the values of the last one.
  void forget() { has_guess = false; }

  /**
   * Carries @p value through the steps in @p order, and calls @p prepare before each. Where a step
   * fails, the value stays as it is: a poor prediction only costs passes on the finest level.
   */
  void propagate(const std::vector<unsigned int> &order,
                 const std::function<void(unsigned int step)> &prepare, const double tolerance,
                 VectorType &value)
  {
    // Only differences between propagations count, so each need only resolve its own change.
    steps.tolerances = {tolerance, 0, 1e-3, 1e-2};
    steps.begin_solve();
    const StepStorage<VectorType> storage{&solution, nullptr, nullptr, true};
    const bool is_warm = std::exchange(has_guess, false);
    for (const unsigned int step : order)
    {
      prepare(step);
      steps.move_to(step);
      assign(steps.nodes().start, value);
      swap_sources(step);
      const bool solved = steps.solve(is_warm ? &storage : nullptr);
      swap_sources(step);
      if (!solved)
        return;
      assign(value, steps.end_value());
      steps.keep(storage);
    }
    has_guess = true;
  }

private:
  /// The source only has to exist, since its values are swapped in.
  static Equation<VectorType> with_source_of(const Equation<VectorType> &finest,
                                             Equation<VectorType> coarsest)
  {
    coarsest.source = finest.source;
    return coarsest;
  }

  void restrict_by(typename Transfer<VectorType>::Function Transfer<VectorType>::*restriction,
                   const VectorType &fine, VectorType &coarse)
  {
    for (std::size_t l = transfers.size(); l-- > 0;)
      (transfers[l].*restriction)(l + 1 == transfers.size() ? fine : scratch[l + 1],
                                  l == 0 ? coarse : scratch[l]);
  }

  void swap_sources(const unsigned int step)
  {
    for (unsigned int m = 0; m < steps.sources().size(); ++m)
      swap_entries(steps.sources()[m], sources(step, m));
  }

  const SolverHooks<VectorType> no_hooks = {};
  const std::vector<Transfer<VectorType>> transfers;
  DirectStep<VectorType> steps;
  /// The sources' nodes are in the order of the solve.
  Trajectory<VectorType> solution, sources;
  /// One vector on each level below the finest.
  std::vector<VectorType> scratch;
  std::vector<VectorType> restricted;
  std::optional<NodeRestriction<VectorType>> source_restriction;
  bool has_guess = false;
};
} // namespace pintoc::internal
