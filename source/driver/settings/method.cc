#include "driver/settings/method.h"

#include "driver/memory.h"

namespace pintoc::internal
{
namespace
{
/// The first parameter that was given a value which only sweeps make use of; empty if none was.
std::string setting_for_sweeps(const CaseSettings &settings)
{
  const ReducedFunctionalSettings &given = settings.functional, plain;
  const bool spectral = settings.space.backend == SpaceSettings::Backend::spectral;
  // Levels and a limit of iterations also serve the direct integrator, which alone can take a
  // capacity that changes.
  const bool can_sweep = !settings.traits.capacity_changes;
  const std::vector<std::pair<bool, std::string>> candidates = {
    {can_sweep && settings.space.n_levels(*settings.problem.dimension) > 1,
     spectral ? "Space/Points lists levels" : "Space lists levels"},
    {can_sweep && given.solver.nodes.size() > 1, "Time/Nodes lists levels"},
    {!settings.automatic_sweeper, "Time/Sweeper is set"},
    {given.solver.absolute_tolerance != 0, "Time/Absolute tolerance is set"},
    {can_sweep && given.solver.max_iterations != plain.solver.max_iterations,
     "Time/Maximum iterations is set"},
    {given.strategy != plain.strategy, "Optimizer/Gradient is set"}};
  for (const auto &[applies, sentence] : candidates)
    if (applies)
      return sentence;
  return "";
}

/**
 * A model pays where a fine solve costs far more than the optimizer's work on the controls and
 * their transfer to the coarse mesh. A control on the whole domain has its preconditioner instead.
 */
bool model_pays(const CaseSettings &settings, const double unknowns)
{
  const unsigned int dimension = *settings.problem.dimension;
  const auto &kind = settings.control.kind;
  if (settings.control.acts_everywhere())
    return false;
  const bool few = kind->size(unknowns, dimension) <= unknowns / 10;
  return settings.space.backend == SpaceSettings::Backend::spectral
           ? few && kind->n_amplitudes() > 0
           : few || dimension == 3;
}

void choose_linear_solver(CaseSettings &settings, const SpaceTimeCommunicator &ranks,
                          const double unknowns)
{
  LinearSolver &solver = settings.space.elements.solver;
  const unsigned int dimension = *settings.problem.dimension;
  if (solver != LinearSolver::automatic || dimension == 1 ||
      !settings.space.factors(dimension, unknowns, ranks.n_space_ranks()))
    return;
  const bool fits = fits_into_memory(expected_memory(settings, ranks), ranks.all());
  solver = fits ? LinearSolver::direct : LinearSolver::multigrid;
  settings.method.lacks_memory_to_factor = !fits;
}
} // namespace

void choose_method(CaseSettings &settings, const SpaceTimeCommunicator &ranks)
{
  Method &method = settings.method;
  PfasstSettings &solver = settings.functional.solver;
  if (settings.automatic_integrator)
  {
    method.reason = setting_for_sweeps(settings);
    solver.integrator = method.reason.empty() ? Integrator::direct : Integrator::pfasst;
    if (method.reason.empty())
      method.reason =
        settings.traits.capacity_changes ? "the capacity changes" : "no setting asks for sweeps";
  }
  settings.functional.check({ranks, 0, *settings.problem.end_time, settings.steps},
                            settings.space.n_levels(*settings.problem.dimension));

  const Vocabulary vocabulary = settings.problem.vocabulary();
  const double unknowns =
    settings.space.expected_size(settings.domain, vocabulary, ranks.n_space_ranks()).unknowns;
  const bool is_direct = solver.integrator == Integrator::direct;
  const bool takes_shortcuts = is_direct && unknowns >= Method::fewest_unknowns_for_shortcuts;
  const bool is_linear = settings.traits.is_linear;
  const bool has_one_level = settings.rules().size() == 1;
  const OptimizerSettings &optimizer = settings.optimizer;

  method.is_quadratic =
    (takes_shortcuts || settings.is_inverse()) && is_linear &&
    settings.control.kind->enters_linearly() && !settings.penalizes_state_bounds() &&
    std::none_of(settings.objective.terms.begin(), settings.objective.terms.end(),
                 [](const auto &named) { return named.second->is_active(); });
  // Lobatto nodes do not damp what the coarse mesh misses, so its predictions would not converge.
  method.predicts_blocks = takes_shortcuts && has_one_level && ranks.n_time_ranks() > 1 &&
                           (settings.steps > 1 || settings.accuracy) &&
                           solver.node_family == NodeFamily::radau;
  method.has_coarse_model =
    takes_shortcuts && has_one_level && !settings.is_inverse() &&
    optimizer.method == DescentMethod::lbfgs && optimizer.line_search == LineSearch::automatic &&
    optimizer.max_iterations > 0 && settings.functional.preconditioner != Preconditioner::none &&
    solver.node_family == NodeFamily::radau && model_pays(settings, unknowns);
  choose_linear_solver(settings, ranks, unknowns);

  const bool solves_iterate =
    !is_linear || settings.traits.solves_approximate || method.predicts_blocks ||
    (settings.space.backend == SpaceSettings::Backend::finite_element &&
     !settings.space.factors(*settings.problem.dimension, unknowns, ranks.n_space_ranks()));
  if (settings.automatic_inexact_solves)
    settings.optimizer.inexact_solves = takes_shortcuts && solves_iterate &&
                                        !settings.control.kind->is_constant_in_time() &&
                                        optimizer.method != DescentMethod::low_rank;
}
} // namespace pintoc::internal
