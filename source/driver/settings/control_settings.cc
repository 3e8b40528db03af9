#include "driver/settings/control_settings.h"

#include <pintoc/internal/base/collective.h>

#include "base/refusals.h"

namespace pintoc::internal
{
namespace
{
std::vector<std::string> list_items(const std::string &list)
{
  std::vector<std::string> items = split(list, ';');
  if (items.size() > 1 && items.back().empty())
    items.pop_back();
  return items;
}
} // namespace

void ControlSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Control");
  add_selection(prm, "Type", type,
                {{"distributed", Type::distributed},
                 {"boundary", Type::boundary},
                 {"amplitudes", Type::amplitudes}},
                "The control is a source in the domain, a flux that adds to the data of Neumann "
                "and Robin boundaries (finite elements), or the amplitudes in time of the Shapes.");
  prm.add_parameter("Region", region,
                    "For distributed and boundary: a condition such as x < 0.5, outside which the "
                    "control does not act. Empty: everywhere.");
  prm.add_parameter("Boundary ids", boundary_ids,
                    "For boundary: where the control acts. Empty: on all Neumann and Robin parts.",
                    dealii::Patterns::List(dealii::Patterns::Integer(0)));
  prm.add_parameter("Shapes", shapes,
                    "For amplitudes: expressions in space, with semicolons between them.");
  prm.add_parameter(
    "Initial guess", initial_guess,
    "An expression in space and time. For amplitudes, this, the bounds and Exact take an "
    "expression in t for all, or one for each with semicolons between them.");
  initial_guess_file.add_parameters(prm);
  prm.add_parameter("Lower bound", lower_bound, "A number or an expression. Empty: none.");
  prm.add_parameter("Upper bound", upper_bound, "A number or an expression. Empty: none.");
  prm.add_parameter("Exact", exact,
                    "A known control, as an expression, against which the error is reported. A "
                    "frozen free evolution brings its own.");
  add_number(prm, "Initial fraction of exact", initial_fraction, dealii::Patterns::Double(),
             "This multiple of the exact control is added to the initial guess.");
}

void ControlSettings::check(const ObjectiveSettings &objective) const
{
  const bool amplitudes = type == Type::amplitudes;
  refuse_unused(!amplitudes && !shapes.empty(), "Control/Shapes", "Control/Type",
                "is not amplitudes");
  refuse_unused(amplitudes && !region.empty(), "Control/Region", "Control/Type", "is amplitudes");
  refuse_unused(type != Type::boundary && !boundary_ids.empty(), "Control/Boundary ids",
                "Control/Type", "is not boundary");
  initial_guess_file.check(initial_guess != "0");
  refuse_unused(amplitudes && !initial_guess_file.variable.empty(),
                "Control/Initial guess variable", "Control/Type", "is amplitudes");
  require(!amplitudes || !shapes.empty(), "Control/Shapes");
  constexpr unsigned int max_shapes = 10'000;
  AssertThrow(n_amplitudes() <= max_shapes,
              ExcInput(text("Control/Shapes: there may be at most ", max_shapes, ".")));
  refuse_unused(initial_fraction != 0 && !is_given(exact) &&
                  !(objective.frozen() && acts_everywhere()),
                "Control/Initial fraction of exact", "Control/Exact", "is not set");
}

unsigned int ControlSettings::n_amplitudes() const
{
  return list_items(shapes).size();
}

std::unique_ptr<Actuator> ControlSettings::make(const Discretization &space,
                                                const Vocabulary &vocabulary,
                                                const ObjectiveSettings &objective) const
{
  if (type == Type::amplitudes)
    return amplitude_actuator(space, parse_fields("Control/Shapes", shapes, vocabulary));
  if (acts_everywhere() && !has_bounds() && objective.sparsity_cost == 0)
    return distributed_actuator(space);
  return pointwise_actuator(space,
                            region_weights("Control/Region", region, vocabulary, space,
                                           type == Type::boundary ? &boundary_ids : nullptr));
}

std::vector<ScalarField> parse_fields(const std::string &name, const std::string &list,
                                      const Vocabulary &vocabulary)
{
  std::vector<ScalarField> fields;
  for (const std::string &formula : list_items(list))
    fields.push_back(Expression(name, formula, vocabulary).as_field());
  require(!fields.empty(), name);
  return fields;
}

std::vector<double> region_weights(const std::string &name, const std::string &condition,
                                   const Vocabulary &vocabulary, const Discretization &space,
                                   const std::vector<unsigned int> *boundary_ids)
{
  const ScalarField region =
    Expression(name, condition.empty() ? "1" : condition, vocabulary).as_field();
  AssertThrow(!region.depends_on_time, ExcInput(name + ": it must not depend on time."));
  std::vector<double> weights = boundary_ids == nullptr
                                  ? space.point_weights(region)
                                  : space.boundary_weights(*boundary_ids, region);
  const bool used =
    std::any_of(weights.begin(), weights.end(), [](const double w) { return w > 0; });
  AssertThrow(on_any_rank(space.communicator().space(), used),
              ExcInput(name + ": it holds no point of the finest level."));
  return weights;
}
} // namespace pintoc::internal
