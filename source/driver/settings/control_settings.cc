#include "driver/settings/control_settings.h"

#include <pintoc/internal/base/collective.h>

#include "base/refusals.h"

namespace pintoc::internal
{
void ControlSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Control");
  kind.add_parameters(prm, "What the control is.");
  prm.add_parameter("Region", region,
                    "For a control that is a function of space: a condition such as x < 0.5, "
                    "outside which it does not act. Empty: everywhere.");
  prm.add_parameter("Components", components,
                    "Those of a system on which the control acts. Empty: all.");
  prm.add_parameter(
    "Initial guess", initial_guess,
    "An expression in space and time. For amplitudes, this, the bounds and Exact take an "
    "expression in t for all, or one for each with semicolons between them.");
  initial_guess_file.add_parameters(prm);
  prm.add_parameter("Lower bound", lower_bound,
                    "A number or an expression. Empty: none. For parameters, it is one for all, or "
                    "one for each with semicolons between them, and an entry may be none.");
  prm.add_parameter("Upper bound", upper_bound, "The same from above.");
  prm.add_parameter("Exact", exact,
                    "A known control, as an expression, against which the error is reported. A "
                    "frozen free evolution brings its own.");
  add_number(prm, "Initial fraction of exact", initial_fraction, dealii::Patterns::Double(),
             "This multiple of the exact control is added to the initial guess.");
}

void ControlSettings::check(const ObjectiveSettings &objective) const
{
  const std::string is_kind = "is " + kind.name();
  refuse_unused(!kind->takes_region() && !region.empty(), "Control/Region", "Control/Type",
                is_kind);
  kind.check();
  initial_guess_file.check(initial_guess != "0");
  refuse_unused(kind->n_amplitudes() > 0 && !initial_guess_file.variable.empty(),
                "Control/Initial guess variable", "Control/Type", is_kind);
  refuse_unused(initial_fraction != 0 && !is_given(exact) &&
                  !(objective.frozen() && acts_everywhere()),
                "Control/Initial fraction of exact", "Control/Exact", "is not set");
}

std::unique_ptr<Actuator> ControlSettings::make(const Discretization &space,
                                                const Vocabulary &vocabulary,
                                                const ObjectiveSettings &objective) const
{
  const bool needs_point_values = has_bounds() || objective.sparsity_cost != 0 ||
                                  objective.smoothness_cost > 0 ||
                                  (objective.has_state_bounds() && !acts_everywhere());
  return kind->make(space, {vocabulary, region, needs_point_values, controlled(vocabulary)});
}

std::vector<double> ControlSettings::weights(const Discretization &space,
                                             const Vocabulary &vocabulary) const
{
  return kind->weights(space, {vocabulary, region, true, controlled(vocabulary)});
}

std::vector<ScalarField> ControlSettings::fields(const std::string &name, const std::string &list,
                                                 const Vocabulary &vocabulary) const
{
  if (kind->n_amplitudes() > 0 || vocabulary.n_components() == 1)
    return parse_fields(name, list, vocabulary);
  return {parse_field(name, list, vocabulary, controlled(vocabulary))};
}

Region make_region(const std::string &name, const ControlRequest &request,
                   const Discretization &space, const std::vector<unsigned int> *boundary_ids)
{
  std::vector<ScalarField> parts;
  for (const std::string &condition :
       by_component(name, list_items(request.region.empty() ? "1" : request.region),
                    request.vocabulary, request.components))
    parts.push_back(
      Expression(name, request.components[parts.size()] ? condition : "0", request.vocabulary)
        .as_field());
  const ScalarField region = joined_field(parts);
  AssertThrow(!region.depends_on_time, ExcInput(name + ": it must not depend on time."));
  const std::vector<double> weights = boundary_ids == nullptr
                                        ? space.point_weights(region)
                                        : space.boundary_weights(*boundary_ids, region);
  const bool used =
    std::any_of(weights.begin(), weights.end(), [](const double w) { return w > 0; });
  AssertThrow(on_any_rank(space.communicator().space(), used),
              ExcInput(name + ": it holds no point of the finest level."));
  return {weights, request.needs_point_values ? nullptr : space.region_mass(region, boundary_ids)};
}
} // namespace pintoc::internal
