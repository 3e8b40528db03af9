#pragma once

#include <string>

namespace pintoc::internal
{
class Case;

/// Which formulation a run begins with, and whether it may go over to the other.
struct FormulationChoice
{
  /// Collective. Throws ExcInput if the formulation that is needed does not fit into memory.
  explicit FormulationChoice(const Case &problem);

  bool is_all_at_once = false;
  /// Why it is, unless a parameter says so.
  std::string reason;
  bool may_change = false;
  /// The iterations after which the first formulation counts as crawling.
  unsigned int patience = 0;
};
} // namespace pintoc::internal
