#pragma once

#include <pintoc/base/coefficient.h>
#include <pintoc/space/reaction.h>

#include "base/expression.h"
#include "driver/settings/plugin.h"

#include <optional>

namespace pintoc::internal
{
/// A choice of Problem/Reaction/Model. Its parameters go into Problem/Reaction.
class ReactionModel : public Plugin
{
public:
  /// The reaction of a single equation, unless coefficients() gives it. Throws ExcInput.
  virtual Reaction make(const Vocabulary &vocabulary) const = 0;

  /// One for each component, or none. By default, each of a system has that of make() by itself.
  virtual std::vector<Coefficient> coefficients(const Vocabulary &vocabulary) const;

  /// If a user has typed a single f: whether its first and second derivatives were typed too.
  virtual std::optional<std::array<bool, 2>> typed_derivatives() const { return std::nullopt; }
};
} // namespace pintoc::internal
