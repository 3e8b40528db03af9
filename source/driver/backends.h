#pragma once

#include "driver/case_settings.h"

#include <memory>

namespace pintoc::internal
{
/// The unknowns of the finest level, known before anything is allocated.
double expected_unknowns(const CaseSettings &settings);

/// The backend that the settings choose. Collective.
std::unique_ptr<Discretization> make_discretization(const CaseSettings &settings,
                                                    const SpaceTimeCommunicator &communicator);
} // namespace pintoc::internal
