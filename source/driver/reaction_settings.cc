#include "driver/problem_settings.h"

#include "base/collective.h"
#include "base/refusals.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
Reaction::Function pointwise(const Expression &expression)
{
  return
    [expression](const double time, const Position *positions, double *states, const std::size_t n)
  {
    for (std::size_t i = 0; i < n; ++i)
      states[i] = expression(positions == nullptr ? Position{} : positions[i], time, states[i]);
  };
}

/// f, and the derivatives that were given.
std::vector<Expression> parsed(const ReactionSettings &settings, const Vocabulary &vocabulary)
{
  std::vector<Expression> functions = {
    {"Problem/Reaction/Expression", settings.expression, vocabulary, true},
    {"Problem/Reaction/Derivative", settings.derivative, vocabulary, true}};
  if (!settings.second_derivative.empty())
    functions.emplace_back("Problem/Reaction/Second derivative", settings.second_derivative,
                           vocabulary, true);
  return functions;
}

/// A central difference quotient, good to about ten digits.
Reaction::Function differenced(const Expression &f)
{
  return [f](const double time, const Position *positions, double *states, const std::size_t n)
  {
    for (std::size_t i = 0; i < n; ++i)
    {
      const Position place = positions == nullptr ? Position{} : positions[i];
      const double h = 1e-5 * (std::abs(states[i]) + 1e-2);
      states[i] = (f(place, time, states[i] + h) - f(place, time, states[i] - h)) / (2 * h);
    }
  };
}

/// False where f is undefined or too rough to tell. Throws if the derivative is wrong.
bool verify_derivative(const std::string &name, const Expression &f, const Expression &derivative,
                       const Position &place, const double time, const double state)
{
  const auto quotient = [&](const double h)
  { return (f(place, time, state + h) - f(place, time, state - h)) / (2 * h); };
  const double h = 1e-5 * std::abs(state);
  const double measured = quotient(h), claimed = derivative(place, time, state);
  const double allowed = 10 * std::abs(measured - quotient(2 * h)) + 1e-6 * std::abs(measured) +
                         1e-13 * (1 + std::abs(f(place, time, state))) / h;
  if (!std::isfinite(allowed))
    return false;
  AssertThrow(std::abs(claimed - measured) <= allowed,
              ExcInput(text("Problem/Reaction/", name, ": at state = ", state, " it is ", claimed,
                            ", but difference quotients give ", measured, ".")));
  return true;
}
} // namespace

void ReactionSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Reaction");
  add_selection(prm, "Model", model,
                {{"none", Model::none},
                 {"nagumo", Model::nagumo},
                 {"polynomial", Model::polynomial},
                 {"expression", Model::expression}},
                "The reaction f(y), which stands on the left side of the equation.");
  add_number(prm, "Gamma", gamma, dealii::Patterns::Double(), "For nagumo: f = Gamma y^3 / 3 - y.");
  prm.add_parameter("Coefficients", coefficients, "For polynomial: those of f, from degree 0.",
                    dealii::Patterns::List(dealii::Patterns::Double()));
  prm.add_parameter("Expression", expression,
                    "For expression: f in the variable 'state'. It may also use space and time.");
  prm.add_parameter("Derivative", derivative,
                    "For expression: the derivative of f with respect to 'state'. It is checked "
                    "against difference quotients.");
  prm.add_parameter(
    "Second derivative", second_derivative,
    "For expression, optional. Without it, Hessians take difference quotients of the Derivative.");
}

void ReactionSettings::check() const
{
  const auto belongs_to = [&](const Model owner, const std::string &owner_name,
                              const std::string &name, const bool changed)
  {
    refuse_unused(changed && model != owner, "Problem/Reaction/" + name, "Problem/Reaction/Model",
                  "is not " + owner_name);
  };
  belongs_to(Model::nagumo, "nagumo", "Gamma", gamma != ReactionSettings().gamma);
  belongs_to(Model::polynomial, "polynomial", "Coefficients", !coefficients.empty());
  belongs_to(Model::expression, "expression", "Expression", !expression.empty());
  belongs_to(Model::expression, "expression", "Derivative", !derivative.empty());
  belongs_to(Model::expression, "expression", "Second derivative", !second_derivative.empty());
  AssertThrow(model != Model::polynomial || !coefficients.empty(),
              ExcInput("Problem/Reaction/Coefficients: a polynomial needs at least one."));
}

Reaction ReactionSettings::make(const Vocabulary &vocabulary) const
{
  if (model == Model::nagumo)
    return Reaction::nagumo(gamma);
  if (model == Model::polynomial)
    return Reaction::polynomial(coefficients);
  if (model == Model::none)
    return {};
  const std::vector<Expression> f = parsed(*this, vocabulary);
  return {pointwise(f[0]), pointwise(f[1]),
          std::any_of(f.begin(), f.end(), std::mem_fn(&Expression::depends_on_position)),
          f.size() > 2 ? pointwise(f[2]) : differenced(f[1])};
}

void ReactionSettings::verify(const Vocabulary &vocabulary, const Discretization &space,
                              MPI_Comm communicator, const double end_time,
                              const ScalarField &initial_state) const
{
  if (model != Model::expression)
    return;
  const std::vector<Expression> f = parsed(*this, vocabulary);
  // Interpolation shows where the backend evaluates the reaction. Some dozen of those places do.
  const std::uint64_t stride = space.level_sizes().back() / 23 + 1;
  std::uint64_t visits = 0;
  bool verified = false;
  ScalarField probe;
  probe.value = [&](const Position &place, double)
  {
    if (visits++ % stride != 0)
      return 0.;
    const double time = end_time * std::fmod(0.6180339887 * static_cast<double>(visits), 1.);
    const double typical = initial_state(place, 0);
    // Uneven numbers stay clear of the kinks that people put at round ones.
    for (const double state : {0.0731, 0.4139, 0.8713, 1.9177, 4.3391, -0.0613, -0.5927, -2.2319,
                               0.9871 * typical, 1.3137 * typical})
    {
      verified = verify_derivative("Derivative", f[0], f[1], place, time, state) || verified;
      if (f.size() > 2)
        verify_derivative("Second derivative", f[1], f[2], place, time, state);
    }
    return 0.;
  };
  DistributedVector unused;
  space.interpolate(probe, 0, unused);
  AssertThrow(on_any_rank(communicator, verified),
              ExcInput("Problem/Reaction/Expression: it is not finite at any of the states that "
                       "were tried, those near the initial state included."));
}
} // namespace pintoc::internal
