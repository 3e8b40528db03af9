#pragma once

#include "fem/operators.h"

namespace pintoc::internal
{
/// Empty matrices in the pattern of @p operators, whose terms change, to be filled by freeze().
std::unique_ptr<Operators> make_frozen(const Operators &operators);

/**
 * Sets M and K of @p frozen to those with the coefficients at one time and state. K leaves out what
 * would make it indefinite, or less symmetric than the flow does. @p rates, if any, are a
 * reaction's.
 */
void freeze(const Operators &operators, const TermSum::At &at, const DistributedVector *rates,
            Operators &frozen);
} // namespace pintoc::internal
