#include "driver/problem/coarse_problem.h"

#include "driver/problem/case.h"
#include "space/amplitude_map.h"

namespace pintoc::internal
{
namespace
{
/// B becomes P^T B. For amplitudes that is worked out once.
ControlSpace<DistributedVector> restricted_controls(const Case &problem, const Coarsening &coarse,
                                                    const DistributedVector &coarse_vector)
{
  using Vector = DistributedVector;
  const ControlSpace<Vector> &fine = problem.problem.control;
  const auto scratch = std::make_shared<Vector>(problem.grid.vector());
  ControlSpace<Vector> result{fine.reinit_vector, nullptr, nullptr, fine.inner_product,
                              fine.pointwise};
  result.action = [&fine, &coarse, scratch](const TimePoint &point, const Vector &u, Vector &load)
  {
    fine.action(point, u, *scratch);
    coarse.transfer.restrict_residual(*scratch, load);
  };
  result.adjoint_action =
    [&fine, &coarse, scratch](const TimePoint &point, const Vector &p, Vector &u)
  {
    fill(*scratch, 0);
    coarse.transfer.prolongate_and_add(p, *scratch);
    fine.adjoint_action(point, *scratch, u);
  };

  std::vector<Vector> loads(problem.settings.control.kind->n_amplitudes(), coarse_vector);
  if (loads.empty())
    return result;
  Vector unit = make_vector(fine.reinit_vector);
  for (unsigned int k = 0; k < loads.size(); ++k)
  {
    fill(unit, 0);
    if (k < unit.locally_owned_size())
      unit.local_element(k) = 1;
    result.action({}, unit, loads[k]);
  }
  const auto map =
    std::make_shared<AmplitudeMap>(std::move(loads), coarse.space->communicator().space());
  result.action = [map](const TimePoint &, const Vector &u, Vector &load) { map->apply(u, load); };
  result.adjoint_action = [map](const TimePoint &, const Vector &p, Vector &u)
  { map->apply_transposed(p, u); };
  return result;
}

/// Collective: has @p sample write a coarse vector for each node, and keeps these.
NodalData kept(const Case &problem, const Equation<DistributedVector> &coarse,
               const std::function<void(const TimePoint &, DistributedVector &)> &sample)
{
  const auto values = std::make_shared<Trajectory<DistributedVector>>(
    problem.grid.time, problem.grid.rule.size(), coarse.reinit_vector);
  problem.grid.for_each_node([&](const TimePoint &point) { sample(point, (*values)[point]); });
  return [values](const TimePoint &point) -> const DistributedVector & { return (*values)[point]; };
}

/// Dirichlet values stay those of the start.
ControlProblem<DistributedVector> restricted_equation(const Case &problem, const Coarsening &coarse)
{
  ControlProblem<DistributedVector> model{coarse.space->hierarchy(), {}, {}, {}};
  Equation<DistributedVector> &equation = model.state.equations.back();
  DistributedVector fine = problem.problem.initial_state;
  problem.space->impose_dirichlet_values(0, fine);
  model.initial_state = make_vector(equation.reinit_vector);
  coarse.transfer.restrict_solution(fine, model.initial_state);
  model.control = restricted_controls(problem, coarse, model.initial_state);

  const auto &source = problem.problem.state.equations.back().source;
  if (!source)
    return model;
  const NodalData loads = kept(problem, equation,
                               [&](const TimePoint &point, DistributedVector &load)
                               {
                                 source(point, fine);
                                 coarse.transfer.restrict_residual(fine, load);
                               });
  equation.source = [loads](const TimePoint &point, DistributedVector &load)
  { assign(load, loads(point)); };
  return model;
}
} // namespace

std::shared_ptr<Coarsening> coarsen(const Discretization &space, const unsigned int n_time_ranks)
{
  // A prediction through all blocks should take well under the time of one block's fine steps.
  return space.coarsened(std::max(16., 2. * n_time_ranks));
}

std::vector<unsigned int> nodes_with_coarse_level(const PfasstSettings &solver)
{
  const unsigned int n_nodes = solver.rules(1).back().size();
  return {n_nodes / 2 + 1, n_nodes};
}

void add_coarse_level(const Coarsening &coarse, Hierarchy<DistributedVector> &hierarchy)
{
  hierarchy.equations.insert(hierarchy.equations.begin(), coarse.space->hierarchy().equations[0]);
  hierarchy.transfers = {coarse.transfer};
}

std::unique_ptr<ReducedFunctional<DistributedVector>>
make_coarse_model(const Case &problem, const Tracking<DistributedVector> &fine_tracking,
                  const ReducedFunctionalSettings &chosen)
{
  const Coarsening &coarse = *problem.coarse;
  ControlProblem<DistributedVector> model = restricted_equation(problem, coarse);
  const Equation<DistributedVector> equation = model.state.equations.back();

  Tracking<DistributedVector> tracking;
  tracking.weight = fine_tracking.weight;
  tracking.terminal_weight = fine_tracking.terminal_weight;
  if (fine_tracking.target)
    tracking.target = kept(problem, equation,
                           [&](const TimePoint &point, DistributedVector &target) {
                             coarse.transfer.restrict_solution(fine_tracking.target(point), target);
                           });
  if (fine_tracking.terminal_target.size() > 0)
    coarse.transfer.restrict_solution(fine_tracking.terminal_target,
                                      tracking.terminal_target = model.initial_state);
  try
  {
    observe(problem.settings, *coarse.space, tracking);
  }
  catch (const ExcInput &)
  {
    // The observed region lies between the coarse points.
    return nullptr;
  }
  double cost = problem.problem.objective.control_cost;
  for (const ControlTerm<DistributedVector> &term : problem.problem.objective.control_terms)
    cost += term.convexity;
  model.objective = tracking_objective(equation, tracking, cost);

  ReducedFunctionalSettings settings = chosen;
  settings.preconditioner = Preconditioner::none;
  const unsigned int n_time_ranks = problem.grid.time.communicator().n_time_ranks();
  if (problem.settings.method.predicts_blocks &&
      coarse.space->level_sizes().back() >= Method::fewest_unknowns_for_shortcuts)
    if (const std::shared_ptr<Coarsening> coarser = coarsen(*coarse.space, n_time_ranks))
    {
      add_coarse_level(*coarser, model.state);
      settings.solver.nodes = nodes_with_coarse_level(settings.solver);
    }
  return std::make_unique<ReducedFunctional<DistributedVector>>(problem.grid.time, model, settings);
}
} // namespace pintoc::internal
