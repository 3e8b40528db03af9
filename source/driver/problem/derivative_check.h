#pragma once

#include "driver/problem/nodal_data.h"
#include "driver/settings/problem_settings.h"

namespace pintoc::internal
{
/**
 * Compares the derivatives that a user has typed for the reaction with difference quotients. It
 * tries states of the problem's own size, so that units can neither hide an error nor feign one.
 * The functions are collective, and throw ExcInput.
 */
class DerivativeCheck
{
public:
  DerivativeCheck(const ProblemSettings &problem, const SpaceTimeGrid &grid);

  /// Before any solve. @p hints are functions of the state's size, such as its target.
  void near_data(const ScalarField &initial_state, const std::vector<ScalarField> &hints) const;

  /// At values that the solution really takes, which data need not have shown.
  void along(const NodalData &state) const;

private:
  /// The indices of some dozen of this rank's @p n points.
  static std::vector<std::size_t> spread(std::size_t n);

  /// False where the reaction is not finite.
  bool verify(const Site &place, double time, double state) const;

  const SpaceTimeGrid &grid;

  /// None unless the reaction is a single expression.
  std::optional<std::array<bool, 2>> is_typed;
  Coefficient reaction;
};
} // namespace pintoc::internal
