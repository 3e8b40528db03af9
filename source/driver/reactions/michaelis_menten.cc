#include "driver/reactions/reaction_model.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Uptake that saturates. It continues to negative states as an odd function, without a pole.
class MichaelisMentenReaction : public ReactionModel
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Maximum rate", rate, "For michaelis-menten: V, the limit of f for large y.");
    parameters.add("Half saturation", half_saturation,
                   "For michaelis-menten: K, the state at which f is half of that.",
                   positive_number());
  }

  /// @p formula takes the state, and K + |y|.
  template <typename Formula>
  Reaction::Function at_each_state(const Formula &formula) const
  {
    return
      [formula, k = half_saturation](double, const Position *, double *states, const std::size_t n)
    {
      for (std::size_t i = 0; i < n; ++i)
        states[i] = formula(states[i], k + std::abs(states[i]));
    };
  }

  Reaction make(const Vocabulary & /*vocabulary*/) const override
  {
    const double v = rate, k = half_saturation;
    Reaction reaction;
    reaction.value = at_each_state([v](const double y, const double sum) { return v * y / sum; });
    reaction.derivative =
      at_each_state([v, k](double, const double sum) { return v * k / (sum * sum); });
    reaction.second_derivative =
      at_each_state([v, k](const double y, const double sum)
                    { return -2 * v * std::copysign(k, y) / (sum * sum * sum); });
    return reaction;
  }

  double rate = 1, half_saturation = 1;
};

const Registration<ReactionModel, MichaelisMentenReaction>
  michaelis_menten_reaction("michaelis-menten", "f = V y / (K + |y|).");
} // namespace
} // namespace pintoc::internal
