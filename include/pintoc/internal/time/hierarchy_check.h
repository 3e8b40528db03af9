#pragma once

#include <pintoc/internal/equation/checks.h>
#include <pintoc/internal/equation/level_check.h>
#include <pintoc/internal/step/implicit_solves.h>
#include <pintoc/internal/step/node_transfer.h>
#include <pintoc/time/settings.h>

namespace pintoc::internal
{
/// What a check of a Hierarchy covers.
struct CheckScope
{
  bool linearization;

  /// Otherwise it leaves out the solves that the integrator never calls.
  bool all_solves;
};

/// Checks the functions of all levels in one step, and the transfers between them.
template <typename VectorType>
class HierarchyCheck
{
  using P = Probe<VectorType>;

public:
  /// Collective in space. Throws the first Mistake.
  HierarchyCheck(const TimeGrid &grid, const Hierarchy<VectorType> &given,
                 const PfasstSettings &settings, const unsigned int step, const VectorType &state,
                 const CheckScope scope)
  {
    const std::vector<Collocation> rules = settings.rules(given.equations.size());
    const Hierarchy<VectorType> hierarchy = completed(given, rules.size());
    const bool is_direct = settings.integrator == Integrator::direct,
               is_ark4 = settings.integrator == Integrator::ark4;
    const auto check_level = [&](const unsigned int l, const VectorType &at)
    {
      const Equation<VectorType> &equation = hierarchy.equations[l];
      const auto node = static_cast<unsigned int>(rules[l].size() - 1);
      const CheckPlan plan{
        {grid.time(step, rules[l].nodes()[node]), step, node, l, l + 1 == rules.size()},
        grid.step_size(step),
        grid.end_time() - grid.start_time(),
        scope.all_solves || !is_direct,
        scope.all_solves || is_direct,
        scope.linearization,
        is_ark4 || (is_direct && !equation.direct.are_approximate),
        is_ark4};
      AssertThrow(equation.implicit_diagonal || equation.implicit_function,
                  ExcMissingFunction("implicit_function"));
      auto level = std::make_unique<LevelCheck<VectorType>>(without_diagonal(equation),
                                                            grid.communicator().space(), plan, at);
      try
      {
        level->run();
      }
      catch (const Mistake &mistake)
      {
        throw Mistake(mistake.what() +
                      (plan.point.on_finest_level ? "" : text(" That is on level ", l, ".")));
      }
      point = plan.point.on_finest_level ? plan.point : point;
      return level;
    };

    finest = check_level(rules.size() - 1, state);
    std::unique_ptr<LevelCheck<VectorType>> fine;
    for (unsigned int l = given.equations.size() - 1; settings.collocates() && l-- > 0;)
    {
      LevelCheck<VectorType> &above = fine ? *fine : *finest;
      VectorType restricted = make_vector(hierarchy.equations[l].reinit_vector);
      hierarchy.transfers[l].restrict_solution(above.probe.state, restricted);
      auto coarse = check_level(l, restricted);
      check_transfer(hierarchy.transfers[l], *coarse, above,
                     bool(hierarchy.equations[l].apply_mass),
                     text(" That is between the levels ", l, " and ", l + 1, "."));
      fine = std::move(coarse);
    }
  }

  /// For further checks on that level, at that point.
  std::unique_ptr<LevelCheck<VectorType>> finest;
  TimePoint point;

private:
  /// Transfers may be rough, since they only change how fast an iteration converges.
  static void check_transfer(const Transfer<VectorType> &transfer, LevelCheck<VectorType> &coarse,
                             LevelCheck<VectorType> &fine, const bool has_mass,
                             const std::string &place)
  {
    const VectorType c = coarse.admissible(0.5);
    const VectorType prolongated = fine.probe.apply(transfer.prolongate_and_add, c);
    const double square = fine.probe.dot(prolongated, prolongated);
    if (!(coarse.probe.dot(c, c) > 0))
      return;
    if (!(square > 0))
      throw Mistake("Transfer::prolongate_and_add does nothing." + place);
    VectorType twice = prolongated;
    transfer.prolongate_and_add(c, twice);
    if (fine.probe.dot(twice, prolongated) < 1.5 * square)
      throw Mistake("Transfer::prolongate_and_add must add to its result, but overwrites it." +
                    place);

    const auto restricted =
      [&](const std::string &name, const auto &function, const VectorType &from)
    {
      VectorType result = coarse.probe.apply(function, from);
      VectorType again = result;
      function(from, again);
      if (coarse.probe.dot(again, result) > 1.5 * coarse.probe.dot(result, result))
        throw Mistake(name + " must overwrite its result, but adds to it." + place);
      return result;
    };
    const VectorType dual = fine.probe.mass(prolongated), coarse_dual = coarse.probe.mass(c);
    const double own = coarse.probe.dot(c, coarse_dual);
    const double value = coarse.probe.dot(restricted("Transfer::restrict_solution",
                                                     transfer.restrict_solution, prolongated),
                                          coarse_dual) /
                         own;
    const double load = coarse.probe.dot(
      restricted("Transfer::restrict_residual", transfer.restrict_residual, dual), c);
    // Without a mass matrix, P^T is scaled so that it keeps a constant.
    const double ratio = load / (has_mass ? fine.probe.dot(prolongated, dual) : own);
    const auto is_off = [](const double number) { return !(number > 0.55 && number < 1.6); };
    if (is_off(value) && has_mass && is_off(load / own))
      throw Mistake("Transfer::prolongate_and_add " + wrong_by(value) + "." + place);
    if (is_off(value))
      throw Mistake("Transfer::restrict_solution must undo the prolongation, but " +
                    wrong_by(value) + "." + place);
    if (is_off(ratio))
      throw Mistake("Transfer::restrict_residual must be the transpose of the prolongation, but " +
                    wrong_by(ratio) + "." + place);
  }
};
} // namespace pintoc::internal
