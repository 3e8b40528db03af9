#include "driver/settings/formulation.h"

#include "base/refusals.h"
#include "driver/settings/case_settings.h"

namespace pintoc::internal
{
std::string setting_for_reduced(const CaseSettings &settings)
{
  const ReducedFunctionalSettings &given = settings.functional, plain;
  const OptimizerSettings &optimizer = settings.optimizer, usual;
  const std::vector<std::pair<bool, std::string>> candidates = {
    {settings.objective.sensors.is_set(), "Objective/Sensor file"},
    {settings.objective.smoothness_cost > 0, "Objective/Smoothness cost"},
    {settings.is_inverse(), "Control/Type"},
    {settings.formulation == Formulation::reduced, "Optimizer/Formulation"},
    {given.solver.node_family != NodeFamily::radau, "Time/Node family"},
    {!given.solver.collocates(), "Time/Integrator"},
    {given.quadrature != plain.quadrature, "Objective/Time quadrature"},
    {given.warm_start != plain.warm_start, "Time/Warm start"},
    {given.extrapolate != plain.extrapolate, "Time/Warm start extrapolation"},
    {given.storage != plain.storage, "Time/Warm start storage"},
    {given.strategy != plain.strategy, "Optimizer/Gradient"},
    {given.preconditioner != plain.preconditioner, "Optimizer/Preconditioner"},
    {optimizer.method != usual.method, "Optimizer/Method"},
    {optimizer.line_search != usual.line_search, "Optimizer/Line search"},
    {optimizer.lbfgs_memory != usual.lbfgs_memory, "Optimizer/L-BFGS memory"},
    {!settings.automatic_inexact_solves, "Optimizer/Inexact solves"}};
  for (const auto &[applies, name] : candidates)
    if (applies)
      return name;
  return "";
}

void check_formulation(const CaseSettings &settings)
{
  const std::string name = setting_for_reduced(settings);
  AssertThrow(!settings.is_inverse() || settings.formulation != Formulation::all_at_once,
              ExcInput("Optimizer/Formulation: all at once cannot take this " + name + "."));
  AssertThrow(name.empty() || settings.is_inverse() || !settings.objective.has_state_bounds(),
              ExcInput(name + ": its value needs the reduced formulation, which takes no bounds on "
                              "the state. Leave it at its default."));
  refuse_unused(!name.empty() && settings.formulation == Formulation::all_at_once, name,
                "Optimizer/Formulation", "is all at once");
  const std::vector<std::string> &fields = settings.output.fields;
  AssertThrow(settings.objective.has_state_bounds() ||
                std::count(fields.begin(), fields.end(), "multiplier") == 0,
              ExcInput("Output/Fields: there is a multiplier only with Objective/State lower bound "
                       "or State upper bound."));
}
} // namespace pintoc::internal
