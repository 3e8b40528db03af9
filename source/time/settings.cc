#include <pintoc/base/exceptions.h>
#include <pintoc/time/settings.h>

#include <pintoc/internal/base/optional_parts.h>

#include "base/parameters.h"

#include <algorithm>

namespace pintoc
{
namespace
{
constexpr unsigned int max_substeps = 1'000'000, max_levels = 32;
} // namespace

void PfasstSettings::add_parameters(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  internal::add_selection(prm, "Node family", node_family,
                          {{"radau", NodeFamily::radau}, {"lobatto", NodeFamily::lobatto}},
                          "The collocation nodes. M Radau nodes have order 2M - 1, damp stiff "
                          "modes and give the exact gradient of the discrete objective. M Lobatto "
                          "nodes have order 2M - 2.");
  prm.add_parameter("Nodes", nodes,
                    "Nodes per step on each level, from coarse to fine. Empty: 3 on all.",
                    Patterns::List(Patterns::Integer(1, Collocation::max_nodes)));
  internal::add_selection(prm, "Sweeper", sweeper,
                          {{"imex", SweeperType::imex},
                           {"misdc lagged", SweeperType::misdc_lagged},
                           {"misdc newton", SweeperType::misdc_newton},
                           {"implicit", SweeperType::implicit}},
                          "How the non-stiff part is treated: explicitly (imex), in an implicit "
                          "solve of its own (misdc), or together with the stiff part (implicit).");
  internal::add_number(prm, "Tolerance", tolerance, internal::positive_number(),
                       "A step is solved when the root mean square of its collocation residual is "
                       "below this times that of its solution, at every node. The optimizer "
                       "tightens it where J needs that.");
  internal::add_number(prm, "Absolute tolerance", absolute_tolerance,
                       internal::nonnegative_number(),
                       "A step is also solved when that residual is below this, in the units of "
                       "the state or the adjoint. The paper's runs set it to their Tolerance.");
  prm.add_parameter("Maximum iterations", max_iterations,
                    "The most iterations that a step may take.", Patterns::Integer(1));
  prm.add_parameter("Coarse sweeps", coarse_sweeps,
                    "Sweeps per visit to the coarsest of several levels.",
                    Patterns::Integer(1, 100));
  internal::add_selection(
    prm, "Integrator", integrator,
    {{"pfasst", Integrator::pfasst},
     {"direct", Integrator::direct},
     {"imex euler", Integrator::imex_euler},
     {"ark4", Integrator::ark4}},
    "pfasst sweeps over the nodes of a step, and direct solves for all of them at once. The last "
    "two are sequential references. They run on one time rank, from "
    "node to node of the finest level, and need no guess and no other level.");
  prm.add_parameter("Substeps", substeps,
                    "A sequential reference takes steps of at most this fraction of a time step.",
                    Patterns::Integer(1, max_substeps));
}

void PfasstSettings::check(const unsigned int n_time_ranks) const
{
  AssertThrow(internal::has_sundials || integrator != Integrator::ark4,
              ExcInput("PfasstSettings::integrator: ark4 needs SUNDIALS, and this pintoc was built "
                       "with PINTOC_WITH_SUNDIALS=OFF. Use direct, or imex euler as a reference."));
  AssertThrow(tolerance > 0, ExcInput("PfasstSettings::tolerance: it must be positive."));
  AssertThrow(absolute_tolerance >= 0,
              ExcInput("PfasstSettings::absolute_tolerance: it must not be negative."));
  AssertThrow(
    substeps <= max_substeps,
    ExcInput(internal::text("PfasstSettings::substeps: there may be at most ", max_substeps, ".")));
  const bool sequential = !collocates(), sweeps = integrator == Integrator::pfasst;
  AssertThrow(sequential ? substeps > 0 : substeps == 1,
              ExcInput("PfasstSettings::substeps: it is a positive number, for "
                       "PfasstSettings::integrator other than pfasst and direct."));
  AssertThrow(
    !sequential || n_time_ranks == 1,
    ExcInput(
      "PfasstSettings::integrator: only pfasst and direct run on several time ranks. Give them to "
      "SpaceTimeCommunicator::n_space_ranks."));
  AssertThrow(
    sweeps || sweeper == SweeperType::imex,
    ExcInput(
      "PfasstSettings::sweeper: it has no effect unless PfasstSettings::integrator is pfasst."));
  AssertThrow(!sequential || max_iterations == PfasstSettings().max_iterations,
              ExcInput("PfasstSettings::max_iterations: it has no effect unless "
                       "PfasstSettings::integrator is pfasst or direct."));
  AssertThrow(sweeps || absolute_tolerance == 0,
              ExcInput("PfasstSettings::absolute_tolerance: it has no effect unless "
                       "PfasstSettings::integrator is pfasst."));
  AssertThrow(sweeps || coarse_sweeps == 1,
              ExcInput("PfasstSettings::coarse_sweeps: it has no effect unless "
                       "PfasstSettings::integrator is pfasst."));
}

std::vector<Collocation> PfasstSettings::rules(const unsigned int n_space_levels) const
{
  AssertThrow(n_space_levels > 0, ExcInput("The hierarchy has no equation."));
  std::vector<unsigned int> counts = nodes;
  if (counts.empty())
    counts.assign(n_space_levels, 3);
  AssertThrow(
    counts.size() <= max_levels,
    ExcInput(internal::text(nodes.empty() ? "Hierarchy::equations" : "PfasstSettings::nodes",
                            ": there may be at most ", max_levels, " levels.")));
  AssertThrow(n_space_levels == 1 || counts.size() == n_space_levels,
              ExcInput(internal::text("PfasstSettings::nodes: it lists ", counts.size(),
                                      " level(s), but there are ", n_space_levels, " in space.")));
  AssertThrow(
    std::is_sorted(counts.begin(), counts.end()),
    ExcInput(
      "PfasstSettings::nodes: levels run from coarse to fine, so the numbers must not fall."));
  AssertThrow(counts.size() > 1 || coarse_sweeps == 1,
              ExcInput("PfasstSettings::coarse_sweeps: it has no effect with a single level."));
  std::vector<Collocation> result;
  result.reserve(counts.size());
  for (const unsigned int count : counts)
    result.emplace_back(node_family, count);
  return result;
}
} // namespace pintoc
