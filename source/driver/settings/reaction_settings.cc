#include "driver/settings/problem_settings.h"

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

/**
 * The width of a difference quotient at the state 0, where there is no size to go by: the first
 * over which @p f changes by enough to leave digits.
 */
double width_at_zero(const std::function<double(double)> &f)
{
  const double centre = f(0);
  double h = 1e-40;
  while (h < 1e30 && std::abs(f(h) - centre) <= 1e-7 * std::abs(centre))
    h *= 100;
  return h;
}

/// A central difference quotient, good to about ten digits.
Reaction::Function differenced(const Expression &expression)
{
  return
    [expression](const double time, const Position *positions, double *states, const std::size_t n)
  {
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i)
      largest = std::max(largest, std::abs(states[i]));
    for (std::size_t i = 0; i < n; ++i)
    {
      const Position place = positions == nullptr ? Position{} : positions[i];
      const auto f = [&](const double state) { return expression(place, time, state); };
      const double h =
        largest > 0 ? 1e-5 * (std::abs(states[i]) + 1e-2 * largest) : width_at_zero(f);
      states[i] = (f(states[i] + h) - f(states[i] - h)) / (2 * h);
    }
  };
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
  constexpr unsigned int max_coefficients = 1000;
  AssertThrow(
    coefficients.size() <= max_coefficients,
    ExcInput(text("Problem/Reaction/Coefficients: there may be at most ", max_coefficients, ".")));
}

Reaction ReactionSettings::make(const Vocabulary &vocabulary) const
{
  if (model == Model::nagumo)
    return Reaction::nagumo(gamma);
  if (model == Model::polynomial)
    return Reaction::polynomial(coefficients);
  if (model == Model::none)
    return {};
  const std::vector<Expression> f = expressions(vocabulary);
  return {pointwise(f[0]), pointwise(f[1]),
          std::any_of(f.begin(), f.end(), std::mem_fn(&Expression::depends_on_position)),
          f.size() > 2 ? pointwise(f[2]) : differenced(f[1])};
}

std::vector<Expression> ReactionSettings::expressions(const Vocabulary &vocabulary) const
{
  if (model != Model::expression)
    return {};
  std::vector<Expression> functions = {
    {"Problem/Reaction/Expression", expression, vocabulary, true},
    {"Problem/Reaction/Derivative", derivative, vocabulary, true}};
  if (!second_derivative.empty())
    functions.emplace_back("Problem/Reaction/Second derivative", second_derivative, vocabulary,
                           true);
  return functions;
}
} // namespace pintoc::internal
