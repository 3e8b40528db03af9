#include "driver/estimates/sampled_problem.h"

#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/equation/mass.h>

namespace pintoc::internal
{
SampledProblem::SampledProblem(const Case &problem, const Discretization &space,
                               const Actuator &actuator)
  : space(space), actuator(actuator), grid{space, space.hierarchy().equations.back(),
                                           problem.grid.time, problem.grid.rule},
    further(TermContext(problem.settings, grid, actuator, TermContext::Times::any).make_sum()),
    source(grid.on_demand(problem.given.source, &Discretization::integrate)),
    target(grid.on_demand(problem.given.target)), term(grid.vector())
{
  observe(problem.settings, space, tracking);
}

void SampledProblem::mass(const DistributedVector &y, DistributedVector &result) const
{
  times_mass(grid.equation.apply_mass, y, result);
}

void SampledProblem::mass(const double time, const DistributedVector &state,
                          const DistributedVector &v, DistributedVector &result) const
{
  if (!grid.equation.varying_mass.apply)
    return mass(v, result);
  grid.equation.varying_mass.apply({time, 0, TimePoint::between_nodes}, state, v, result);
}

void SampledProblem::diffusion(const double time, const DistributedVector &state,
                               const DistributedVector &z, DistributedVector &result) const
{
  if (!grid.equation.implicit_diagonal)
    return grid.equation.linearization.implicit_product({time, 0, TimePoint::between_nodes}, state,
                                                        z, result);
  assign(result, z);
  result.scale(*grid.equation.implicit_diagonal);
}

void SampledProblem::defect(const double time, const DistributedVector &y,
                            const DistributedVector &rate, DistributedVector &result)
{
  const TimePoint point{time, 0, TimePoint::between_nodes};
  const auto subtract_term = [&] { assign(result, 1, result, -1, term); };
  mass(time, y, rate, result);
  if (source)
    assign(result, 1, result, -1, source(point));
  if (grid.equation.implicit_function)
    grid.equation.implicit_function(point, y, term);
  else
    diffusion(time, y, y, term);
  subtract_term();
  if (grid.equation.explicit_function)
  {
    grid.equation.explicit_function(point, y, term);
    subtract_term();
  }
  if (grid.equation.source)
  {
    grid.equation.source(point, term);
    subtract_term();
  }
}

void SampledProblem::subtract_target(const double time, DistributedVector &y) const
{
  if (target)
    assign(y, 1, y, -1, target({time, 0, TimePoint::between_nodes}));
}
} // namespace pintoc::internal
