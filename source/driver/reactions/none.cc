#include "driver/reactions/reaction_model.h"

namespace pintoc::internal
{
namespace
{
class NoReaction : public ReactionModel
{
  Reaction make(const Vocabulary & /*vocabulary*/) const override { return {}; }
};

const Registration<ReactionModel, NoReaction> no_reaction("none", "f = 0.");
} // namespace
} // namespace pintoc::internal
