#include "driver/reactions/reaction_model.h"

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

class TypedReaction : public ReactionModel
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Expression", expression,
                   "For expression: f in the variable 'state'. It may also use space and time.");
    parameters.add("Derivative", derivative,
                   "For expression: the derivative of f with respect to 'state'. It is checked "
                   "against difference quotients.");
    parameters.add("Second derivative", second_derivative,
                   "For expression, optional. Without it, Hessians take difference quotients of "
                   "the Derivative.");
  }

  Reaction make(const Vocabulary &vocabulary) const override
  {
    const std::vector<Expression> f = typed_functions(vocabulary);
    return {pointwise(f[0]), pointwise(f[1]),
            std::any_of(f.begin(), f.end(), std::mem_fn(&Expression::depends_on_position)),
            f.size() > 2 ? pointwise(f[2]) : differenced(f[1])};
  }

  std::vector<Expression> typed_functions(const Vocabulary &vocabulary) const override
  {
    std::vector<Expression> functions = {
      {"Problem/Reaction/Expression", expression, vocabulary, true},
      {"Problem/Reaction/Derivative", derivative, vocabulary, true}};
    if (!second_derivative.empty())
      functions.emplace_back("Problem/Reaction/Second derivative", second_derivative, vocabulary,
                             true);
    return functions;
  }

  std::string expression, derivative, second_derivative;
};

const Registration<ReactionModel, TypedReaction> typed_reaction("expression",
                                                                "f is the Expression.");
} // namespace
} // namespace pintoc::internal
