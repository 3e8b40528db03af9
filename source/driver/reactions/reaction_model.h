#pragma once

#include <pintoc/space/reaction.h>

#include "base/expression.h"
#include "driver/settings/plugin.h"

namespace pintoc::internal
{
/// A choice of Problem/Reaction/Model. Its parameters go into Problem/Reaction.
class ReactionModel : public Plugin
{
public:
  /// Throws ExcInput.
  virtual Reaction make(const Vocabulary &vocabulary) const = 0;

  /// f and its derivatives, if a user has typed them. DerivativeCheck then tests them.
  virtual std::vector<Expression> typed_functions(const Vocabulary & /*vocabulary*/) const
  {
    return {};
  }
};
} // namespace pintoc::internal
