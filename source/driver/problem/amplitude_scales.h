#pragma once

#include "driver/problem/case.h"

namespace pintoc::internal
{
/**
 * Optimizer::entry_scales for amplitudes whose shapes differ widely in size, as those in different
 * units do. None for all other controls. Collective.
 */
std::optional<Case::Control> amplitude_scales(const Case &problem);
} // namespace pintoc::internal
