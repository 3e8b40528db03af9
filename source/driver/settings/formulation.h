#pragma once

#include <string>

namespace pintoc::internal
{
struct CaseSettings;

/// Whether the unknown is the control, or the state.
enum class Formulation
{
  automatic,
  reduced,
  all_at_once
};

/// The first parameter whose value only the reduced formulation can follow; empty if there is none.
std::string setting_for_reduced(const CaseSettings &settings);

/// Throws ExcInput if the settings ask for both formulations.
void check_formulation(const CaseSettings &settings);
} // namespace pintoc::internal
