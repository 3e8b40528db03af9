#pragma once

#include <pintoc/base/communicator.h>

#include <string>

namespace pintoc::internal
{
struct CaseSettings;

/// What a run does where its parameters leave the choice to it.
struct Method
{
  /// On fewer unknowns, a step takes little longer than a message, and a run is over at once.
  static constexpr unsigned int fewest_unknowns_for_shortcuts = 1000;

  /// Why Time/Integrator = automatic has chosen as it did. Empty if the integrator was given.
  std::string reason;
  /// Whether a coarser mesh is to predict the starts of the time ranks' blocks.
  bool predicts_blocks = false;
  /// Whether the optimizer is to take its steps from the same problem on that mesh.
  bool has_coarse_model = false;
  /// Whether the line search is to take the objective as a quadratic function of the control.
  bool is_quadratic = false;
  /// Whether a factorization would be the faster linear solver, but does not fit into memory.
  bool lacks_memory_to_factor = false;
};

/// Collective. Resolves the automatic choices in @p settings, and fills in its Method.
void choose_method(CaseSettings &settings, const SpaceTimeCommunicator &ranks);
} // namespace pintoc::internal
