#pragma once

#include <pintoc/base/scalar_field.h>

#include "space/place_text.h"

/// Arithmetic on positions, and when two of them count as one.
namespace pintoc::internal
{
Position difference(const Position &a, const Position &b);
Position cross_product(const Position &a, const Position &b);
double dot_product(const Position &a, const Position &b);

/// The largest difference of a coordinate.
double max_distance(const Position &a, const Position &b);

/// How far rounding may move a coordinate of this point, in a file or in a few operations.
double rounding_at(const Position &position);

/**
 * How far apart two points may be and count as one, where edges have this length. @p period is the
 * distance by which one of them was moved.
 */
double matching_tolerance(const Position &position, double edge_length, double period = 0);
} // namespace pintoc::internal
