#include "driver/problem/term_context.h"

#include <pintoc/internal/control/completed_space.h>

namespace pintoc::internal
{
TermContext::TermContext(const CaseSettings &settings, const SpaceTimeGrid &grid,
                         const Actuator &actuator, const Times times)
  : grid(grid), controls(completed(actuator.control_space(), grid.equation)), settings(settings),
    actuator(actuator), times(times)
{
}

NodalData TermContext::state_data(const std::string &name, const std::string &formula) const
{
  const ScalarField field = parse_field(name, formula, settings.problem.vocabulary());
  if (field.is_zero())
    return [zero = grid.vector()](const TimePoint &) -> const DistributedVector & { return zero; };
  return times == Times::nodes ? grid.stored(field) : grid.on_demand(field);
}

NodalData TermContext::control_data(const std::string &name, const std::string &list) const
{
  const std::vector<ScalarField> fields =
    settings.control.fields(name, list, settings.problem.vocabulary());
  NodalData data = grid.on_demand(actuator, fields, make_vector(controls.reinit_vector));
  if (times == Times::any || !depend_on_time(fields))
    return data;
  const auto kept = std::make_shared<Trajectory<DistributedVector>>(grid.time, grid.rule.size(),
                                                                    controls.reinit_vector);
  grid.for_each_node([&](const TimePoint &point) { assign((*kept)[point], data(point)); });
  return [kept](const TimePoint &point) -> const DistributedVector & { return (*kept)[point]; };
}

std::vector<std::pair<std::string, Objective<DistributedVector>>> TermContext::make_terms() const
{
  std::vector<std::pair<std::string, Objective<DistributedVector>>> made;
  for (const auto &[name, term] : settings.objective.terms)
    if (term->is_active())
      made.emplace_back(name, term->make(*this));
  return made;
}

SummedObjective<DistributedVector> TermContext::make_sum() const
{
  Objective<DistributedVector> sum;
  for (const auto &named : make_terms())
    sum += named.second;
  return {sum, grid.equation.reinit_vector, controls.reinit_vector};
}
} // namespace pintoc::internal
