#include "driver/reactions/reaction_model.h"

namespace pintoc::internal
{
namespace
{
class NagumoReaction : public ReactionModel
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Gamma", gamma, "For nagumo: the factor of the cubic term.");
  }

  Reaction make(const Vocabulary & /*vocabulary*/) const override
  {
    return Reaction::nagumo(gamma);
  }

  double gamma = 1;
};

const Registration<ReactionModel, NagumoReaction> nagumo_reaction("nagumo",
                                                                  "f = Gamma y^3 / 3 - y.");
} // namespace
} // namespace pintoc::internal
